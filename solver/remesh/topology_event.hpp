#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// A change of the interface that remeshing alone cannot make.
struct TopologyEvent {
  /// The last two change no topology: a thin edge or a sliver is cut off, or a contact line passes a corner.
  enum class Kind : std::uint8_t { merge, break_up, rupture, vanish, wet, dry, reach, leave, enter, trim, corner };
  /// Of each kind, as `events.csv` spells it.
  static constexpr std::array<std::string_view, 11> names{"merge", "break", "rupture", "vanish", "wet",   "dry",
                                                          "reach", "leave", "enter",   "trim",   "corner"};

  Kind kind = Kind::trim;
  Vector<3> place{};
  CellPhase phase = CellPhase::liquid;  ///< of the bodies
  std::vector<Index> before{};          ///< the bodies' numbers
  std::vector<Index> after{};
  std::vector<double> moved{};    ///< per density, what the cells held that changed their phase
  std::vector<double> outflow{};  ///< per conserved field, what left the domain
  double bulk_energy = 0;         ///< the gain
  double surface = 0;             ///< the gain of the interface's area, less that of cosine x wetted area

  [[nodiscard]] bool changes_topology() const { return kind < Kind::trim; }
};

[[nodiscard]] inline std::string_view name(TopologyEvent::Kind kind) {
  return TopologyEvent::names[static_cast<std::size_t>(kind)];
}

/// What an event needs to know of the fluid. A cell's values are in the order of the FieldArrays.
template <int dim>
struct EventPhysics {
  /// Per volume. If unset, events add none.
  std::function<double(std::span<const double> values, const Vector<dim>& place)> energy{};
  /// What an inflow lets in. If unset, the cells keep their values.
  std::function<std::vector<double>(Index boundary_id, const Vector<dim>& place)> entering{};
  /// Later, the other phase may be on its way out through an inflow, which then does not open.
  bool at_start = true;
};

}  // namespace hmm
