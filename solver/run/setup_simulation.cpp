#include "hmm/core/error.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/solver/run/setup.hpp"

namespace hmm {
namespace {

template <int dim>
FluidState<dim> in_dimension(const FluidState<3>& state) {
  return {state.density, {resized<dim>(state.velocity[0]), resized<dim>(state.velocity[1])}};
}

const Case::Boundary& boundary_named(const Case& input, const std::string& name) {
  const auto found = std::ranges::find(input.boundaries, name, &Case::Boundary::name);
  if (found == input.boundaries.end()) throw InputError("the case's domain has no boundary \"{}\"", name);
  return *found;
}

template <int dim>
void check_inflow_phases(const Case& input, const Mesh<dim>& mesh) {
  const PcSaft eos(input.mixture);
  for (const Index facet : mesh.boundary_facets()) {
    const Case::Boundary& boundary = boundary_named(input, mesh.boundary_names()[mesh.boundary_id(facet)]);
    if (boundary.condition.type != BoundaryType::inflow) continue;
    const FluidPhase inflow = phase_of(eos, boundary.condition.inflow.density);
    const FluidPhase inside =
        mesh.phases()[mesh.facet_cells()[facet].inner] == CellPhase::liquid ? FluidPhase::liquid : FluidPhase::vapor;
    if (inflow != inside) {
      throw InputError("{} lets in a {} state, but the phase next to it is {}", boundary.where, name(inflow),
                       name(inside));
    }
  }
}

}  // namespace

template <int dim>
Simulation<dim> make_simulation(const Case& input, FlowState flow, InterfaceSolver& solver, const Tally& tally) {
  Mesh<dim> mesh(flow.mesh);
  flow.mesh = {};
  check_inflow_phases(input, mesh);
  std::vector<BoundaryCondition<dim>> conditions;
  for (const std::string& side : mesh.boundary_names()) {
    const BoundaryCondition<3>& condition = boundary_named(input, side).condition;
    conditions.push_back({condition.type, in_dimension<dim>(condition.inflow)});
  }
  Fields<dim> fields;
  std::ranges::move(flow.fields, fields.arrays().begin());
  try {
    return {std::move(mesh), std::move(fields), conditions, input.scheme, solver, tally};
  } catch (const StateError& error) {
    throw InputError("the state to start from, in the case or its checkpoint, is {}", error.what());
  }
}

template Simulation<1> make_simulation(const Case&, FlowState, InterfaceSolver&, const Tally&);
template Simulation<2> make_simulation(const Case&, FlowState, InterfaceSolver&, const Tally&);
template Simulation<3> make_simulation(const Case&, FlowState, InterfaceSolver&, const Tally&);

}  // namespace hmm
