#pragma once

#include <optional>
#include <string>

#include "hmm/solver/case/case_state.hpp"
#include "hmm/solver/case/case_wall.hpp"
#include "hmm/solver/scheme/simulation.hpp"

namespace hmm {

/// One entry of a case's [boundary] table.
struct CaseBoundary {
  /// The part of a box's side at which a formula is negative.
  struct Patch {
    std::string side;
    Quantity inside;
    std::string where;
  };

  std::string name;
  BoundaryType type = BoundaryType::wall;
  std::optional<Patch> patch{};
  CaseState inflow{};
  std::optional<CellPhase> phase{};         ///< of the inflow, if the case says so
  Quantity pressure{};                      ///< that is held
  std::optional<Quantity> mole_fraction{};  ///< of what enters at that pressure
  CaseWall wall{};
  std::string where{};  ///< in the case file, for messages; empty for a wall by default

  [[nodiscard]] HeldPressure held_at(const Site& site) const {
    return {pressure.at(site), mole_fraction ? std::optional(mole_fraction->at(site)) : std::nullopt};
  }
};

/// A wall if `value` is absent. It is a patch of one of `sides`, unless there are none.
CaseBoundary read_boundary(const std::string& name, const TomlValue& value, int dimension, const PcSaft& eos,
                           const SchemeSettings& physics, const std::vector<std::string>& sides = {});

/// The word that a case file uses for it.
std::string_view name(BoundaryType type);

/// Its line in a case file.
std::string boundary_text(const CaseBoundary& boundary, int dimension, const Mixture& mixture);

/// Says so if the species slip so freely that the open boundaries send back more than about 1% of a wave.
template <int dim>
std::optional<std::string> open_boundary_warning(const Simulation<dim>& simulation);

}  // namespace hmm
