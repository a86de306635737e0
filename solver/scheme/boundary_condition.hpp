#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/scheme/fields.hpp"

namespace hmm {

enum class BoundaryType : std::uint8_t { wall, inflow, outflow, pressure };

/// The fluid beside one facet of a boundary, at the start of a run.
template <int dim>
struct StartingFacet {
  Vector<dim> centroid;
  CellPhase phase;
  Conserved<dim> state;
};

/// What a boundary of the type `pressure` holds.
struct HeldPressure {
  double pressure = 0;                    ///< Pa
  std::optional<double> mole_fraction{};  ///< of species 0 in what enters; by default, that of the start

  /// Of what enters where `start` was. Throws StateError, with the limit, if `phase` does not exist at this pressure.
  [[nodiscard]] PerSpecies density(const PcSaft& eos, CellPhase phase, const PerSpecies& start) const;
};

struct HeldState {
  double pressure;
  PerSpecies density;  ///< of what enters
};

/// What viscosity and surface tension need to know of a wall.
template <int dim>
struct Wall {
  double slip_length = HUGE_VAL;  ///< m
  Vector<dim> velocity{};
  /// If set, it takes the place of `velocity`. It is asked by one thread, and throws InputError where it has no value.
  std::function<Vector<dim>(const Vector<dim>& place, double time)> velocity_at{};
  bool changes_in_time = false;
  double contact_cosine = 0;  ///< of the angle through the liquid
};

template <int dim>
struct BoundaryCondition {
  BoundaryType type = BoundaryType::wall;
  FluidState<dim> inflow{};
  HeldPressure held{};
  std::vector<StartingFacet<dim>> start{};  ///< needed if it `continues_start`

  /// If set, these take the place of `inflow` and `held`. They are asked for each facet, by one thread, with the phase
  /// beside it, and throw InputError where they have no state. The same arguments must give the same bits.
  std::function<FluidState<dim>(const Vector<dim>& place, double time, CellPhase)> inflow_at{};
  std::function<HeldState(const Vector<dim>& place, double time, CellPhase, const PerSpecies& start)> held_at{};
  bool changes_in_time = false;  ///< or else a facet is asked only when it has moved

  /// The one phase of an inflow. Without it, `inflow` tells its own, and `inflow_at` serves either.
  std::optional<CellPhase> lets_in{};

  Wall<dim> wall{};

  /// Whether the state outside follows from the one that the run began with.
  [[nodiscard]] bool continues_start() const { return type == BoundaryType::outflow || type == BoundaryType::pressure; }
};

/// The facets of the boundary `name`, and what `fields` holds beside them.
template <int dim>
[[nodiscard]] std::vector<StartingFacet<dim>> starting_facets(const Mesh<dim>& mesh, const Fields<dim>& fields,
                                                              std::string_view name) {
  const auto id = std::ranges::find(mesh.boundary_names(), name) - mesh.boundary_names().begin();
  std::vector<StartingFacet<dim>> facets;
  for (const Index facet : mesh.boundary_facets()) {
    if (mesh.boundary_id(facet) != id) continue;
    const Index cell = mesh.facet_cells()[facet].inner;
    facets.push_back({mesh.facet_centroids()[facet], mesh.phases()[cell], fields[cell]});
  }
  return facets;
}

[[nodiscard]] inline FluidPhase fluid_phase(CellPhase phase) {
  return phase == CellPhase::liquid ? FluidPhase::liquid : FluidPhase::vapor;
}

}  // namespace hmm
