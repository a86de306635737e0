#include "hmm/solver/scheme/simulation.hpp"

#include <fmt/format.h>

#include <cassert>

#include "hmm/solver/scheme/free_energy.hpp"
#include "hmm/solver/scheme/implicit/limits.hpp"
#include "hmm/solver/scheme/implicit_step.hpp"
#include "hmm/solver/scheme/local_properties.hpp"

namespace hmm {

template <int dim>
Simulation<dim>::Simulation(MovingMesh<dim> mesh, Fields<dim> fields,
                            std::span<const BoundaryCondition<dim>> boundaries, const SchemeSettings& settings,
                            InterfaceSolver& model, const Tally& tally, std::vector<double> pressures)
    : moving_(std::move(mesh)),
      fields_(std::move(fields)),
      pressures_(std::move(pressures)),
      tally_(tally),
      settings_(settings),
      eos_(model.mixture()),
      fluid_(eos_, settings.diffusivity),
      properties_(settings.real.follow_the_state() ? std::make_shared<LocalProperties>(eos_, settings.real.coefficients)
                                                   : nullptr),
      boundaries_(boundaries, eos_, fluid_, settings.real.diffusivity ? properties_.get() : nullptr,
                  moving_.rules().changes),
      cells_(settings, moving_.mesh().axisymmetric(), properties_.get()),
      bulk_(settings, moving_.mesh().axisymmetric()),
      riemann_(model, settings, boundaries),
      implicit_(settings.implicit ? std::make_unique<ImplicitStep<dim>>(settings, model) : nullptr) {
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
  if (implicit_ && pressures_.empty()) take_pressures_from_states();
}

template <int dim>
void Simulation<dim>::take_pressures_from_states() {
  pressures_.resize(mesh().cell_count());
  for_each_index(mesh().cell_count(), [&](Index cell) { pressures_[cell] = cells_[cell].primitives.pressure(); });
}

template <int dim>
Simulation<dim>::Simulation(Simulation&&) noexcept = default;
template <int dim>
Simulation<dim>& Simulation<dim>::operator=(Simulation&&) noexcept = default;
template <int dim>
Simulation<dim>::~Simulation() = default;

/// The state changes only once nothing can refuse the step any more.
template <int dim>
template <class Planner>
StepReport Simulation<dim>::step(double time, bool is_implicit, const Planner& plan_motion) {
  if (settings_.order == 2) {
    if (auto stop = boundaries_.look_ahead(mesh(), tally_.time + (time - tally_.time) / 2)) return {std::move(stop)};
  }
  return is_implicit ? implicit_step(time, plan_motion) : explicit_step(time, plan_motion);
}

/// Sides -> waves -> plan of motion -> fluxes and new fields -> mesh events.
template <int dim>
template <class Planner>
StepReport Simulation<dim>::explicit_step(double time, const Planner& plan_motion) {
  const StepStart<dim> start = start_of_step(time - tally_.time);
  Stopwatch watch;
  const InterfaceSides<dim> sides = bulk_.interface_sides(start);
  watch.lap(tally_.bulk_seconds);

  const InterfaceWaves& waves = riemann_.solve(mesh(), moving_.interface(), sides);
  if (waves.failure) return {waves.failure};
  watch.lap(tally_.model_seconds);

  const MotionPlan<dim>& plan = plan_motion(waves.speeds, riemann_.liquid_velocities());
  if (plan.failure) return {plan.failure};
  watch.lap(tally_.mesh_seconds);

  const InterfaceFluxes<dim>& fluxes = crossing_.fluxes(mesh(), moving_.interface(), sides, waves, plan, start.dt);
  CellUpdate<dim> update = bulk_.update(start, plan, fluxes);
  tally_.first_order_cell_steps += update.first_order_cells;
  if (auto stop = refusal(update)) return {std::move(stop)};
  update.lost_momentum += fluxes.boundary_impulse;
  StepReport report{.stop = {}, .problems = waves.problems};
  for (const Index facet : mesh().interface_facets()) {
    for (const auto a : each_species) report.evaporated[a] += fluxes.vapor[facet].mass[a];
  }
  if (implicit_) {
    ++tally_.explicit_steps;
    tally_.last_step = 0;
    tally_.accurate_step = implicit::accurate_step_after(start, update.fields);
  }
  commit(time, plan, waves.answers, update, report, watch);
  if (implicit_) take_pressures_from_states();
  return report;
}

template <int dim>
template <class Planner>
StepReport Simulation<dim>::implicit_step(double time, const Planner& plan_motion) {
  const StepStart<dim> start = start_of_step(time - tally_.time);
  Stopwatch watch;
  const auto timed_plan = [&](std::span<const double> speeds, std::span<const Vector<dim>> velocities) -> auto& {
    watch.lap(tally_.bulk_seconds);
    const MotionPlan<dim>& plan = plan_motion(speeds, velocities);
    watch.lap(tally_.mesh_seconds);
    return plan;
  };
  const ImplicitUpdate<dim> update = implicit_->update(
      start, {pressures_, tally_.last_step, riemann_.laplace_jumps(mesh(), moving_.interface())}, timed_plan);
  watch.lap(tally_.bulk_seconds);
  tally_.bulk_seconds -= update.model_seconds;
  tally_.model_seconds += update.model_seconds;
  if (auto stop = update.failure ? update.failure : refusal(*update.cells)) return {std::move(stop)};

  std::swap(pressures_, *update.pressures);
  tally_.last_step = start.dt;
  tally_.accurate_step = update.accurate_step;
  tally_.pressure_iterations += update.iterations;
  StepReport report{.stop = {}, .problems = update.problems, .evaporated = update.evaporated};
  commit(time, *update.plan, update.answers, *update.cells, report, watch);
  return report;
}

template <int dim>
std::optional<Stop> Simulation<dim>::refusal(const CellUpdate<dim>& update) const {
  const auto cell = update.unphysical_cell;
  if (!cell) return std::nullopt;
  return Stop{Stop::Kind::unphysical_state,
              "the next step would leave the physical range: " + describe(*cell, update.fields[*cell])};
}

template <int dim>
void Simulation<dim>::commit(double time, const MotionPlan<dim>& plan, std::span<const InterfaceAnswer> answers,
                             const CellUpdate<dim>& update, StepReport& report, Stopwatch& watch) {
  book(time, answers, update);
  for (const Index facet : mesh().interface_facets()) report.interface_area += mesh().areas()[facet];
  std::swap(fields_, update.fields);
  watch.lap(tally_.bulk_seconds);

  moving_.move(plan);
  inspect_mesh(report);
  watch.lap(tally_.mesh_seconds);

  evaluate();
  watch.lap(tally_.bulk_seconds);
}

template <int dim>
auto Simulation<dim>::planner(double time) {
  return [this, dt = time - tally_.time](std::span<const double> speeds,
                                         std::span<const Vector<dim>> velocities) -> auto& {
    return moving_.plan(speeds, dt, velocities);
  };
}

template <int dim>
StepReport Simulation<dim>::advance_to(double time) {
  return step(time, settings_.implicit, planner(time));
}

template <int dim>
StepReport Simulation<dim>::advance_explicitly_to(double time) {
  return step(time, false, planner(time));
}

template <int dim>
StepReport Simulation<dim>::advance_to(double time, std::span<const Vector<dim>> displacements) {
  return step(time, settings_.implicit,
              [&](const auto& /*speeds*/, const auto& /*velocities*/) -> auto& { return moving_.plan(displacements); });
}

template <int dim>
InterfaceWaves Simulation<dim>::present_waves() const {
  InterfaceRiemannSolver<dim> riemann = riemann_;
  if (tally_.last_step > 0) {
    const auto jumps = riemann.laplace_jumps(mesh(), moving_.interface());
    return implicit_->waves(start_of_step(crossing_time()), {pressures_, tally_.last_step, jumps});
  }
  std::vector<FacetSides<dim>> sides;
  for (const Index facet : mesh().interface_facets()) {
    const auto [liquid, vapor] = mesh().facet_cells()[facet];
    sides.push_back({cells_[liquid], cells_[vapor]});
  }
  return riemann.solve(mesh(), moving_.interface(), {sides});
}

template <int dim>
void Simulation<dim>::book(double time, std::span<const InterfaceAnswer> answers, const CellUpdate<dim>& update) {
  tally_.time = time;
  ++tally_.steps;
  tally_.cell_steps += mesh().cell_count();
  tally_.spinodal_cell_steps += cells_.spinodal_cells() + update.spinodal_boundary_facets;
  tally_.clamped_viscosity_cell_steps += cells_.clamped_cells();
  tally_.slip_limited_cell_steps += update.slip_limited_cells;
  tally_.clipped_cell_steps += update.clipped_cells;
  for (const InterfaceAnswer& answer : answers) {
    ++tally_.interface_states;
    tally_.out_of_range_states += answer.outside_training_range;
  }
  for (const Flux<dim>& flux : update.boundary_fluxes) book_outflow(flux.mass, flux.total_momentum());
  book_outflow({}, update.lost_momentum);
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
    if (implicit_) values.push_back(eos_.pressure(state.density));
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
  // The solved pressures are lent to the mesh along with the fields.
  std::array<std::vector<double>, Fields<dim>::count + 1> arrays;
  const auto trade = [&] {
    std::ranges::swap_ranges(fields_.arrays(), arrays);
    std::swap(pressures_, arrays.back());
  };
  const std::size_t potentials = implicit_ ? 1 : 0;
  trade();
  MeshEvents events = moving_.inspect(
      {std::span(arrays).first(Fields<dim>::count + potentials), species_count, dim, potentials}, event_physics());
  trade();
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
  if (implicit_ && events.operations > 0) implicit_->remeshed();
  report.stop = events.stop ? events.stop : stranded;
}

template <int dim>
void Simulation<dim>::evaluate() {
  cells_.evaluate(mesh(), fields_, eos_, fluid_);
  stable_step_ = implicit_ ? implicit_limit() : explicit_limit();
}

template <int dim>
double Simulation<dim>::explicit_limit() const {
  return std::min(bulk_.stable_step(mesh(), fields_, cells_, boundaries_), riemann_.stable_step(mesh(), fields_));
}

template <int dim>
double Simulation<dim>::implicit_limit() const {
  return implicit::stable_step(mesh(), cells_, settings_);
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
