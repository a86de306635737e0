#pragma once

#include <vector>

#include "hmm/solver/case/case_file.hpp"

namespace hmm {

/// Mesh and fields in plain arrays, for any dimension.
struct FlowState {
  MeshState mesh;
  MeshWear wear{};
  std::vector<std::vector<double>> fields;  ///< as Fields::arrays
  std::optional<double> real_tension{};     ///< N/m, if the case leaves it to the liquid at the start
  BodyNumbers bodies{};
  std::vector<double> pressures{};  ///< as Simulation::solved_pressures
};

struct InitialState {
  FlowState flow;
  std::vector<std::size_t> unused_regions;  ///< those that fill no cell
  std::vector<MeshNotice> mesh_notices;     ///< what fitting has changed
};

/// Fits the mesh to the regions and fills it.
InitialState initial_state(const Case& input);

/// Throws InputError if a boundary's values do not suit the phase next to it, now or at some times up to the end.
template <int dim>
Simulation<dim> make_simulation(const Case& input, FlowState flow, InterfaceSolver& solver, const Tally& tally = {});

template <int dim>
FlowState flow_state(const Simulation<dim>& simulation) {
  const auto& arrays = simulation.fields().arrays();
  const SchemeSettings& settings = simulation.settings();
  return {simulation.mesh().state(),
          simulation.moving_mesh().wear(),
          {arrays.begin(), arrays.end()},
          settings.real.surface_tension ? std::optional(settings.surface_tension) : std::nullopt,
          simulation.moving_mesh().bodies().numbers(),
          simulation.solved_pressures()};
}

}  // namespace hmm
