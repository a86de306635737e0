#include "hmm/solver/run/setup.hpp"

namespace hmm {

InitialState initial_state(const Case& input) {
  const std::vector<PhaseRegion> places = phase_regions(input);
  FittedMesh fitted = input.mesh_file.empty()
                          ? fit_interface(box_domain(input.dimension, input.box, input.cell_size), places)
                          : fit_interface(input.mesh, places);

  const int dimension = input.dimension;
  InitialState start{.flow = {std::move(fitted.mesh), std::vector<std::vector<double>>(field_count(dimension))},
                     .unused_regions = {},
                     .mesh_notices = std::move(fitted.notices)};
  std::vector<bool> used(input.regions.size());
  for (const Index region : fitted.cell_regions) {
    used[region] = true;
    const auto state = Conserved<3>::from(input.regions[region].state);
    for (const auto a : each_species) start.flow.fields[a].push_back(state.density[a]);
    for (int axis = 0; axis < dimension; ++axis) {
      start.flow.fields[momentum_field(axis)].push_back(state.momentum[axis]);
      start.flow.fields[diffusion_field(dimension, axis)].push_back(state.diffusion[axis]);
    }
  }
  for (std::size_t region = 0; region < used.size(); ++region) {
    if (!used[region]) start.unused_regions.push_back(region);
  }
  return start;
}

}  // namespace hmm
