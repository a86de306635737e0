#include "hmm/core/error.hpp"
#include "hmm/core/thermo/state_at_pressure.hpp"
#include "hmm/solver/case/setup.hpp"
#include "hmm/solver/case/state_maker.hpp"

namespace hmm {
namespace {

const Case::Boundary& boundary_named(const Case& input, const std::string& name) {
  const auto found = std::ranges::find(input.boundaries, name, &Case::Boundary::name);
  if (found == input.boundaries.end()) throw InputError("the case's domain has no boundary \"{}\"", name);
  return *found;
}

template <int dim>
BoundaryCondition<dim> inflow_condition(const CaseState& state, const PcSaft& eos) {
  BoundaryCondition<dim> condition{.type = BoundaryType::inflow};
  condition.changes_in_time = state.uses_time();
  condition.inflow_at = [maker = StateMaker(state, eos, StateMaker::Role::inflow), changes = state.uses_time()](
                            const Vector<dim>& place, double time, CellPhase phase) mutable {
    return resized<dim>(maker.at(fluid_phase(phase), Site::at(place, time, changes)));
  };
  return condition;
}

template <int dim>
BoundaryCondition<dim> held_condition(const Case::Boundary& boundary, const PcSaft& eos) {
  BoundaryCondition<dim> condition{.type = BoundaryType::pressure};
  condition.changes_in_time =
      boundary.pressure.uses_time() || (boundary.mole_fraction && boundary.mole_fraction->uses_time());
  condition.held_at = [boundary, eos, changes = condition.changes_in_time](const Vector<dim>& place, double time,
                                                                           CellPhase phase, const PerSpecies& start) {
    const Site site = Site::at(place, time, changes);
    const HeldPressure held = boundary.held_at(site);
    try {
      return HeldState{held.pressure, held.density(eos, phase, start)};
    } catch (const StateError& error) {
      throw InputError("{} holds a pressure that the phase next to it cannot have{}; {}", boundary.where, site.text(),
                       error.what());
    }
  };
  return condition;
}

template <int dim>
void try_out(const BoundaryCondition<dim>& condition, std::span<const StartingFacet<dim>> facets, double from,
             double to) {
  for (const double time : trial_times(condition.changes_in_time, from, to)) {
    for (const auto& [centroid, phase, state] : facets) {
      if (condition.inflow_at) condition.inflow_at(centroid, time, phase);
      if (condition.held_at) condition.held_at(centroid, time, phase, state.density);
    }
  }
}

/// Values that are the same everywhere and always cost a step nothing.
template <int dim>
void settle_if_fixed(BoundaryCondition<dim>& condition, const Case::Boundary& boundary, const PcSaft& eos) {
  if (condition.inflow_at && boundary.inflow.is_fixed()) {
    condition.inflow = resized<dim>(StateMaker(boundary.inflow, eos, StateMaker::Role::inflow).at(std::nullopt, {}));
    condition.inflow_at = nullptr;
  }
  if (condition.held_at && boundary.pressure.is_constant() &&
      boundary.mole_fraction.value_or(Quantity()).is_constant()) {
    condition.held = boundary.held_at({});
    condition.held_at = nullptr;
  }
}

template <int dim>
struct Flow {
  explicit Flow(FlowState flow) : mesh(flow.mesh) { std::ranges::move(flow.fields, fields.arrays().begin()); }

  Mesh<dim> mesh;
  Fields<dim> fields;
};

/// Under gravity a facet sees another state than its cell's centroid.
template <int dim>
void level_with_facets(std::span<StartingFacet<dim>> facets, const Mesh<dim>& mesh, Index id, const Case& input,
                       const PcSaft& eos) {
  auto next = facets.begin();
  for (const Index facet : mesh.boundary_facets()) {
    if (mesh.boundary_id(facet) != id) continue;
    const Vector<dim> offset = next->centroid - mesh.centroids()[mesh.facet_cells()[facet].inner];
    FluidState<dim> state = next->state.fluid_state();
    try {
      state.density = barometric(eos, state.density, dot(input.scheme.gravity, resized<3>(offset)));
    } catch (const StateError& error) {
      throw InputError("physics.gravity is too strong for the state{}: {}", Site::at(next->centroid, 0, false).text(),
                       error.what());
    }
    (next++)->state = Conserved<dim>::from(state);
  }
}

/// The axis takes no condition. A wall may run along it in part.
template <int dim>
void check_axis(const Case::Boundary& boundary, const Mesh<dim>& mesh, Index id) {
  bool on_axis = false;
  bool elsewhere = false;
  for (const Index facet : mesh.boundary_facets()) {
    if (mesh.boundary_id(facet) == id) (mesh.on_axis(facet) ? on_axis : elsewhere) = true;
  }
  const bool is_plain = boundary.type == BoundaryType::wall && (elsewhere || wall_text(boundary.wall, dim).empty());
  if (on_axis && !is_plain)
    throw InputError("{} lies on the axis of symmetry, which takes no condition", boundary.where);
}

/// A cell's linear profile cannot follow a vapor that thins out within it.
template <int dim>
void check_gravity(const Case& input, const Mesh<dim>& mesh) {
  if (!input.scheme.has_gravity()) return;
  const double scale_height = std::ranges::min(PcSaft(input.mixture).specific_rt()) / norm(input.scheme.gravity);
  if (const double size = std::ranges::max(mesh.sizes()); size > 0.25 * scale_height) {
    throw InputError(
        "physics.gravity thins a vapor by a factor e over {:.3g} m. That needs four cells or more, but they are up to "
        "{:.3g} m wide",
        scale_height, size);
  }
}

/// With changes of topology, either phase may come to lie on an inflow, so it must know its own. Empty if the start has
/// both beside it.
template <int dim>
std::optional<CellPhase> phase_let_in(const CaseState& state, std::span<const StartingFacet<dim>> start,
                                      const PcSaft& eos) {
  if (state.is_fixed()) {
    const PerSpecies density = StateMaker(state, eos, StateMaker::Role::inflow).density(std::nullopt, {});
    return phase_of(eos, density) == FluidPhase::liquid ? CellPhase::liquid : CellPhase::vapor;
  }
  const auto liquid = std::ranges::count(start, CellPhase::liquid, &StartingFacet<dim>::phase);
  if (liquid > 0 && liquid < std::ssize(start)) return std::nullopt;
  return liquid > 0 ? CellPhase::liquid : CellPhase::vapor;
}

/// A checkpoint does not hold the start, so a run that is under way makes it again from its case.
template <int dim>
std::vector<BoundaryCondition<dim>> conditions_of(const Case& input, const Flow<dim>& flow, const Tally& tally) {
  const PcSaft eos(input.mixture);
  std::optional<Flow<dim>> remade;
  const auto start_of_run = [&]() -> const Flow<dim>& {
    if (tally.steps > 0 && !remade) remade.emplace(initial_state(input).flow);
    return remade ? *remade : flow;
  };
  std::vector<BoundaryCondition<dim>> conditions;
  for (const std::string& side : flow.mesh.boundary_names()) {
    const Case::Boundary& boundary = boundary_named(input, side);
    const auto id = static_cast<Index>(conditions.size());
    if (input.axisymmetric) check_axis(boundary, flow.mesh, id);
    BoundaryCondition<dim> condition{.type = boundary.type};
    if (boundary.type == BoundaryType::inflow) {
      condition = inflow_condition<dim>(boundary.inflow, eos);
      condition.lets_in = boundary.phase;
      if (input.topology.changes && !boundary.phase) {
        const Flow<dim>& start = start_of_run();
        condition.lets_in = phase_let_in<dim>(boundary.inflow, starting_facets(start.mesh, start.fields, side), eos);
      }
      auto facets = starting_facets(flow.mesh, flow.fields, side);
      for (StartingFacet<dim>& facet : facets) {
        if (input.topology.changes) facet.phase = condition.lets_in.value_or(facet.phase);
      }
      try_out<dim>(condition, facets, tally.time, input.end);
    }
    if (boundary.type == BoundaryType::pressure) condition = held_condition<dim>(boundary, eos);
    if (condition.continues_start()) {
      const Flow<dim>& start = start_of_run();
      condition.start = starting_facets(start.mesh, start.fields, side);
      if (input.scheme.has_gravity()) level_with_facets<dim>(condition.start, start.mesh, id, input, eos);
      try_out<dim>(condition, condition.start, tally.time, input.end);
    }
    condition.wall = make_wall(boundary.wall, flow.mesh, id, tally.time, input.end);
    settle_if_fixed(condition, boundary, eos);
    conditions.push_back(std::move(condition));
  }
  return conditions;
}

template <int dim>
std::optional<Grading<dim>> grading_of(const Case& input) {
  if (!input.refinement && !input.topology.changes) return std::nullopt;
  const double coarsest = input.mesh_file.empty() ? input.cell_size : std::ranges::max(input.mesh.mesh.sizes);
  const double size = input.refinement ? input.refinement->interface_size : coarsest;
  return input.mesh_file.empty() ? Grading<dim>(size, input.cell_size) : Grading<dim>(size, input.mesh.mesh);
}

template <int dim>
Upkeep<dim> upkeep_of(const Case& input, const Mesh<dim>& mesh, std::span<const BoundaryCondition<dim>> conditions,
                      const BodyNumbers& bodies) {
  Upkeep<dim> upkeep{.rules = input.topology, .bodies = bodies};
  if (input.scheme.implicit) upkeep.moving = MovingVertices::with_bodies;
  for (const BoundaryCondition<dim>& condition : conditions) {
    upkeep.rules.boundaries.push_back(
        {condition.type != BoundaryType::wall, condition.wall.contact_cosine, condition.lets_in});
  }
  if (!mesh.curved_boundaries().empty()) upkeep.curved_walls = std::make_shared<CurvedWalls<dim>>(input.mesh.mesh);
  return upkeep;
}

}  // namespace

template <int dim>
Simulation<dim> make_simulation(const Case& input, FlowState flow, InterfaceSolver& solver, const Tally& tally) {
  const MeshWear wear = flow.wear;
  SchemeSettings settings = input.scheme;
  if (flow.mesh.axisymmetric != input.axisymmetric || flow.real_tension.has_value() != settings.real.surface_tension) {
    throw InputError("the checkpoint is damaged: its symmetry or its surface tension is not as the case has them");
  }
  if (flow.pressures.empty() ? settings.implicit && tally.steps > 0 : !settings.implicit) {
    throw InputError("the checkpoint is damaged: its steps are not of the kind that scheme.acoustics says");
  }
  settings.surface_tension = flow.real_tension.value_or(settings.surface_tension);
  // A checkpoint leaves the curves to its case.
  if (flow.mesh.boundary_names == input.mesh.mesh.boundary_names) {
    flow.mesh.curved_boundaries = input.mesh.mesh.curved_boundaries;
  }
  const BodyNumbers bodies = std::move(flow.bodies);
  std::vector<double> pressures = std::move(flow.pressures);
  Flow<dim> now(std::move(flow));
  check_gravity(input, now.mesh);
  const auto conditions = conditions_of(input, now, tally);
  Upkeep<dim> upkeep = upkeep_of<dim>(input, now.mesh, conditions, bodies);
  try {
    return {MovingMesh<dim>(std::move(now.mesh), wear, grading_of<dim>(input), std::move(upkeep)),
            std::move(now.fields),
            conditions,
            settings,
            solver,
            tally,
            std::move(pressures)};
  } catch (const StateError& error) {
    throw InputError("the state to start from, in the case or its checkpoint, is {}", error.what());
  }
}

template Simulation<1> make_simulation(const Case&, FlowState, InterfaceSolver&, const Tally&);
template Simulation<2> make_simulation(const Case&, FlowState, InterfaceSolver&, const Tally&);
template Simulation<3> make_simulation(const Case&, FlowState, InterfaceSolver&, const Tally&);

}  // namespace hmm
