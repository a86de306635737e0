#include "hmm/solver/scheme/simulation.hpp"

#include <fmt/format.h>

#include <cassert>

#include "hmm/solver/scheme/free_energy.hpp"
#include "hmm/solver/scheme/local_properties.hpp"

namespace hmm {

template <int dim>
Simulation<dim>::Simulation(MovingMesh<dim> mesh, Fields<dim> fields,
                            std::span<const BoundaryCondition<dim>> boundaries, const SchemeSettings& settings,
                            InterfaceSolver& model, const Tally& tally)
    : moving_(std::move(mesh)),
      fields_(std::move(fields)),
      tally_(tally),
      settings_(settings),
      eos_(model.mixture()),
      fluid_(eos_, settings.diffusivity),
      properties_(settings.real.follow_the_state() ? std::make_shared<LocalProperties>(eos_, settings.real.coefficients)
                                                   : nullptr),
      boundaries_(boundaries, eos_, fluid_, settings.real.diffusivity ? properties_.get() : nullptr,
                  moving_.rules().changes),
      cells_(settings.needs_profiles(moving_.mesh().axisymmetric()), settings.real, properties_.get()),
      bulk_(settings, moving_.mesh().axisymmetric()),
      riemann_(model, settings, boundaries) {
  assert(boundaries.size() == moving_.mesh().boundary_names().size());
  for (Index cell = 0; cell < moving_.mesh().cell_count(); ++cell) {
    if (!fluid_.physical(fields_[cell]))
      throw StateError("outside the physical range: " + describe(cell, fields_[cell]));
  }
  if (const auto stop = boundaries_.follow(moving_.mesh(), moving_.zone(), fields_, true, tally_.time)) {
    throw StateError("not valid: " + stop->message);
  }
  // Room for a repair's cells, taken now so that the first one leaves no holes in the heap.
  for (std::vector<double>& array : fields_.arrays()) array.reserve(array.size() + array.size() / 10);
  evaluate();
}

/// Sides -> waves -> plan of motion -> fluxes and new fields -> mesh events. The state changes only once nothing can
/// refuse the step any more.
template <int dim>
template <class Planner>
StepReport Simulation<dim>::step(double time, const Planner& plan_motion) {
  const StepStart<dim> start{moving_, fields_, cells_, fluid_, boundaries_, tally_.time, time - tally_.time};
  Stopwatch watch;

  if (settings_.order == 2) {
    if (auto stop = boundaries_.look_ahead(mesh(), start.time + start.dt / 2)) return {std::move(stop)};
  }
  const InterfaceSides<dim> sides = bulk_.interface_sides(start);
  watch.lap(tally_.bulk_seconds);

  const InterfaceWaves& waves = riemann_.solve(mesh(), moving_.interface(), sides);
  if (waves.failure) return {waves.failure};
  watch.lap(tally_.model_seconds);

  const MotionPlan<dim>& plan = plan_motion(waves, start.dt);
  if (plan.failure) return {plan.failure};
  watch.lap(tally_.mesh_seconds);

  const InterfaceFluxes<dim>& fluxes = crossing_.fluxes(mesh(), moving_.interface(), sides, waves, plan, start.dt);
  const CellUpdate<dim> update = bulk_.update(start, plan, fluxes);
  tally_.first_order_cell_steps += update.first_order_cells;
  if (const auto cell = update.unphysical_cell) {
    return {Stop{Stop::Kind::unphysical_state,
                 "the next step would leave the physical range: " + describe(*cell, update.fields[*cell])}};
  }
  book(time, waves, fluxes, update);
  StepReport report{.stop = {}, .problems = waves.problems};
  for (const Index facet : mesh().interface_facets()) {
    for (const auto a : each_species) report.evaporated[a] += fluxes.vapor[facet].mass[a];
    report.interface_area += mesh().areas()[facet];
  }
  std::swap(fields_, update.fields);
  watch.lap(tally_.bulk_seconds);

  moving_.move(plan);
  inspect_mesh(report);
  watch.lap(tally_.mesh_seconds);

  evaluate();
  watch.lap(tally_.bulk_seconds);
  return report;
}

template <int dim>
StepReport Simulation<dim>::advance_to(double time) {
  return step(time, [&](const InterfaceWaves& waves, double dt) -> auto& {
    return moving_.plan(waves.speeds, dt, riemann_.liquid_velocities());
  });
}

template <int dim>
StepReport Simulation<dim>::advance_to(double time, std::span<const Vector<dim>> displacements) {
  return step(time, [&](const InterfaceWaves&, double) -> auto& { return moving_.plan(displacements); });
}

template <int dim>
InterfaceWaves Simulation<dim>::present_waves() const {
  std::vector<FacetSides<dim>> sides;
  for (const Index facet : mesh().interface_facets()) {
    const auto [liquid, vapor] = mesh().facet_cells()[facet];
    sides.push_back({cells_[liquid], cells_[vapor]});
  }
  InterfaceRiemannSolver<dim> riemann = riemann_;
  return riemann.solve(mesh(), moving_.interface(), {sides});
}

template <int dim>
void Simulation<dim>::book(double time, const InterfaceWaves& waves, const InterfaceFluxes<dim>& fluxes,
                           const CellUpdate<dim>& update) {
  tally_.time = time;
  ++tally_.steps;
  tally_.cell_steps += mesh().cell_count();
  tally_.spinodal_cell_steps += cells_.spinodal_cells() + update.spinodal_boundary_facets;
  tally_.clamped_viscosity_cell_steps += cells_.clamped_cells();
  tally_.slip_limited_cell_steps += update.slip_limited_cells;
  for (const InterfaceAnswer& answer : waves.answers) {
    ++tally_.interface_states;
    tally_.out_of_range_states += answer.outside_training_range;
  }
  for (const Flux<dim>& flux : update.boundary_fluxes) book_outflow(flux.mass, flux.total_momentum());
  book_outflow({}, fluxes.boundary_impulse + update.lost_momentum);
}

template <int dim>
void Simulation<dim>::book_outflow(const PerSpecies& mass, const Vector<dim>& momentum) {
  for (const auto a : each_species) tally_.mass_outflow[a].add(mass[a]);
  const Vector<dim> lost = mesh().metric().of_whole_body(momentum);
  for (int axis = 0; axis < dim; ++axis) tally_.momentum_outflow[axis].add(lost[axis]);
}

template <int dim>
EventPhysics<dim> Simulation<dim>::event_physics() const {
  const auto energy = [this](std::span<const double> values, const Vector<dim>& place) {
    Conserved<dim> state;
    Conserved<dim>::for_each_field(state, [&](const FieldId& field, double& x) { x = values[field.index]; });
    if (!eos_.in_range(state.density)) return 0.0;
    const EosState eos = eos_.state(state.density);
    return free_energy_density(eos_, state.fluid_state(), eos.pressure, eos.mu_residual,
                               dot(settings_.gravity, resized<3>(mesh().metric().of_whole_body(place))));
  };
  const auto entering = [this](Index boundary_id, const Vector<dim>& place) {
    const Conserved<dim> state = boundaries_.inflow(boundary_id, place, tally_.time);
    std::vector<double> values;
    Conserved<dim>::for_each_field(state, [&](const FieldId& /*field*/, double x) { values.push_back(x); });
    return values;
  };
  return {energy, entering, tally_.steps == 0};
}

template <int dim>
StepReport Simulation<dim>::settle() {
  StepReport report;
  if (!moving_.wear().inspection_is_due()) return report;
  Stopwatch watch;
  inspect_mesh(report);
  watch.lap(tally_.mesh_seconds);
  evaluate();
  return report;
}

template <int dim>
void Simulation<dim>::inspect_mesh(StepReport& report) {
  MeshEvents events = moving_.inspect({fields_.arrays(), species_count, dim}, event_physics());
  tally_.remesh_operations += events.operations;
  tally_.event_seconds += events.event_seconds;
  tally_.mesh_seconds -= events.event_seconds;
  for (const TopologyEvent& event : events.events) {
    tally_.trimmed_places += event.kind == TopologyEvent::Kind::trim;
    if (event.outflow.empty()) continue;
    book_outflow({event.outflow[0], event.outflow[1]},
                 Vector<dim>::of([&](int axis) { return event.outflow[species_count + axis]; }));
  }
  report.events = std::move(events.events);
  const auto stranded = boundaries_.follow(mesh(), moving_.zone(), fields_, events.operations > 0, tally_.time);
  bulk_.remeshed(events.changed_cells, events.renumbered);
  report.stop = events.stop ? events.stop : stranded;
}

template <int dim>
void Simulation<dim>::evaluate() {
  cells_.evaluate(mesh(), fields_, eos_, fluid_);
  stable_step_ =
      std::min(bulk_.stable_step(mesh(), fields_, cells_, boundaries_), riemann_.stable_step(mesh(), fields_));
}

template <int dim>
std::string Simulation<dim>::describe(Index cell, const Conserved<dim>& state) const {
  const auto& species = eos_.mixture().species;
  return fmt::format("the {} at ({:.6g}) m has {:.6g} kg/m^3 of {}, {:.6g} kg/m^3 of {} and the velocity ({:.6g}) m/s",
                     mesh().phases()[cell] == CellPhase::liquid ? "liquid" : "vapor",
                     fmt::join(mesh().centroids()[cell].components, ", "), state.density[0], species[0].name,
                     state.density[1], species[1].name, fmt::join(state.velocity().components, ", "));
}

template class Simulation<1>;
template class Simulation<2>;
template class Simulation<3>;

}  // namespace hmm
