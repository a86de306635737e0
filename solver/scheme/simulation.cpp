#include "hmm/solver/scheme/simulation.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cassert>
#include <limits>

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/scheme/parallel.hpp"

namespace hmm {

template <int dim>
Simulation<dim>::Simulation(Mesh<dim> mesh, Fields<dim> fields, std::span<const BoundaryCondition<dim>> boundaries,
                            const SchemeSettings& settings, InterfaceSolver& interface_solver, const Tally& tally)
    : mesh_(std::move(mesh)),
      fields_(std::move(fields)),
      settings_(settings),
      interface_solver_(&interface_solver),
      eos_(interface_solver.mixture()),
      fluid_(eos_, settings.diffusivity),
      boundaries_(boundaries, eos_, fluid_),
      tally_(tally),
      interface_(settings.surface_tension) {
  assert(boundaries.size() == mesh_.boundary_names().size());
  for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
    if (!fluid_.physical(fields_[cell]))
      throw StateError("outside the physical range: " + describe(cell, fields_[cell]));
  }
  if (const auto stop = boundaries_.follow(mesh_, fields_, true)) throw StateError("not valid: " + stop->message);
  // Room for a repair's cells, taken now so that the first one leaves no holes in the heap.
  for (std::vector<double>& array : fields_.arrays()) array.reserve(array.size() + array.size() / 10);
  mesh_.set_threads(settings_.threads);
  list_interface_cells();
  evaluate_cells();
}

template <int dim>
template <class Plan>
std::optional<Stop> Simulation<dim>::step(double time, const Plan& plan_motion) {
  const double dt = time - tally_.time;
  Stopwatch watch;
  if (second_order()) {
    profiles_.resize(mesh_.cell_count());
    for_each_block(std::ssize(interface_cells_), settings_.threads, [&, bulk = kernels()](Index begin, Index end) {
      bulk.reconstruct_in_place(std::span(interface_cells_).subspan(begin, end - begin), dt);
    });
  }
  watch.lap(tally_.bulk_seconds);

  try {
    solve_interface(second_order(), dt);
  } catch (const StateError& error) {
    return Stop{Stop::Kind::unphysical_state, error.what()};
  }
  watch.lap(tally_.model_seconds);

  if (!plan_motion(dt)) return mesh_.failed_plan();
  watch.lap(tally_.mesh_seconds);

  if (second_order()) {
    for_each_block(mesh_.cell_count(), settings_.threads,
                   [&, bulk = kernels()](Index begin, Index end) { bulk.reconstruct(begin, end, dt); });
  }
  if (auto stop = update_cells(dt)) return stop;
  book_step(time);
  watch.lap(tally_.bulk_seconds);

  auto topology_change = move_mesh();
  watch.lap(tally_.mesh_seconds);

  evaluate_cells();
  watch.lap(tally_.bulk_seconds);
  return topology_change;
}

template <int dim>
std::optional<Stop> Simulation<dim>::advance_to(double time) {
  return step(time, [&](double dt) { return mesh_.plan_motion(interface_.speeds(), dt); });
}

template <int dim>
std::optional<Stop> Simulation<dim>::advance_to(double time, std::span<const Vector<dim>> displacements) {
  return step(time, [&](double) { return mesh_.plan_displacements(displacements); });
}

template <int dim>
const InterfaceCoupling<dim>& Simulation<dim>::present_interface() {
  solve_interface(false, 0);
  return interface_;
}

template <int dim>
void Simulation<dim>::release_scratch() {
  profiles_.release();
  next_ = Fields<dim>();
}

template <int dim>
void Simulation<dim>::list_interface_cells() {
  interface_cells_.clear();
  for (const Index facet : mesh_.interface_facets()) {
    interface_cells_.push_back(mesh_.facet_cells()[facet].inner);
    interface_cells_.push_back(mesh_.facet_cells()[facet].outer);
  }
  sort_unique(interface_cells_);
}

template <int dim>
void Simulation<dim>::evaluate_cells() {
  const Index cells = mesh_.cell_count();
  states_.resize(cells);
  responses_.resize(second_order() ? cells : 0);
  reports_.resize(block_count(cells));
  for_each_block(cells, settings_.threads, [&, bulk = kernels()](Index begin, Index end) {
    reports_[begin / block_size] = bulk.evaluate(begin, end);
  });

  stable_step_ = std::numeric_limits<double>::infinity();
  spinodal_cells_ = 0;
  for (const BlockReport& report : reports_) {
    stable_step_ = std::min(stable_step_, report.stable_step);
    spinodal_cells_ += report.counted;
  }
  stable_step_ = std::min(stable_step_, boundaries_.stable_step(mesh_));
  // At the limit itself a checkerboard of pressures is only just stable, and the slopes tip it over.
  if (dim > 1 && second_order()) stable_step_ *= 0.9;
  stable_step_ = std::min(stable_step_, interface_.stable_step(mesh_, fields_));
}

template <int dim>
LocalState<dim> Simulation<dim>::state_at(Index cell, Index facet, bool halfway) const {
  if (!halfway) return states_[cell].local;
  const auto& links = mesh_.cell_links()[cell];
  const Profile<dim>& profile = profiles_[cell];
  return profile.center.with(profile.sides[std::ranges::find(links, Link::to_facet(facet)) - links.begin()]);
}

template <int dim>
void Simulation<dim>::solve_interface(bool reconstructed, double dt) {
  const auto sides = interface_.sides(mesh_);
  for_each_index(mesh_.interface_facet_count(), settings_.threads, [&](Index facet) {
    const auto [liquid, vapor] = mesh_.facet_cells()[facet];
    sides[facet] = {state_at(liquid, facet, reconstructed), state_at(vapor, facet, reconstructed)};
  });
  const DefaultThreads threads(settings_.threads);
  interface_.solve(mesh_, *interface_solver_, reconstructed ? dt / 2 : 0);
}

template <int dim>
void Simulation<dim>::store_boundary_fluxes(double dt) {
  const FacetRange facets = mesh_.boundary_facets();
  const double time = tally_.time + (second_order() ? dt / 2 : 0);
  std::atomic<Index> spinodal_facets = 0;
  for_each_index(static_cast<Index>(facets.size()), settings_.threads, [&](Index i) {
    const Index facet = facets[i];
    const double area = norm(mesh_.mean_area_normals()[facet]);
    const Vector<dim> normal = mesh_.mean_area_normals()[facet] * (1 / area);
    const LocalState<dim> inner = state_at(mesh_.facet_cells()[facet].inner, facet, second_order());
    const auto [flux, beyond_spinodal] = boundaries_.crossing(mesh_, facet, inner, normal, time);
    fluxes_[facet] = flux.scaled(area * dt);
    if (beyond_spinodal) ++spinodal_facets;
  });
  spinodal_facets_ = spinodal_facets;
}

template <int dim>
std::optional<Stop> Simulation<dim>::update_cells(double dt) {
  fluxes_.resize(mesh_.facet_count() + mesh_.interface_facet_count());
  // Left to itself, a vector would double. The room is that of `fields_`, with which it trades places.
  for (int i = 0; i < Fields<dim>::count; ++i) next_.arrays()[i].reserve(fields_.arrays()[i].capacity());
  next_.resize(mesh_.cell_count());
  interface_.store_fluxes(mesh_, dt, fluxes_);
  // In one dimension all slow flow is sound, which needs its full viscosity.
  const double min_viscosity = dim > 1 && second_order() && settings_.low_mach_correction ? low_mach_viscosity : 1;
  while (true) {
    store_boundary_fluxes(dt);
    for_each_block(mesh_.cell_count(), settings_.threads, [&, bulk = kernels()](Index begin, Index end) {
      reports_[begin / block_size] = bulk.update(begin, end, dt, min_viscosity);
    });

    if (std::ranges::all_of(reports_, &BlockReport::physical)) return std::nullopt;
    if (second_order() && fall_back_to_first_order()) continue;
    Index cell = 0;
    while (cell + 1 < mesh_.cell_count() && fluid_.physical(next_[cell])) ++cell;
    return Stop{Stop::Kind::unphysical_state,
                "the next step would leave the physical range: " + describe(cell, next_[cell])};
  }
}

/// Flattens the profiles in and around the cells that failed. Returns false if all of them were flat already.
template <int dim>
bool Simulation<dim>::fall_back_to_first_order() {
  const std::int64_t before = tally_.first_order_cell_steps;
  const auto flatten = [&](Index cell) {
    const Profile<dim> flat = Profile<dim>::flat(states_[cell].local, profiles_[cell].center.centroid);
    if (std::ranges::equal(profiles_[cell].sides, flat.sides, {}, &Primitives<dim>::values, &Primitives<dim>::values)) {
      return;
    }
    profiles_[cell] = flat;
    ++tally_.first_order_cell_steps;
  };
  for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
    if (fluid_.physical(next_[cell])) continue;
    flatten(cell);
    for (const Link link : mesh_.cell_links()[cell]) {
      if (link.in_bulk()) flatten(link.cell());
    }
  }
  return tally_.first_order_cell_steps > before;
}

template <int dim>
void Simulation<dim>::book_step(double time) {
  tally_.time = time;
  ++tally_.steps;
  tally_.cell_steps += mesh_.cell_count();
  tally_.spinodal_cell_steps += spinodal_cells_ + spinodal_facets_;
  for (const BlockReport& report : reports_) tally_.slip_limited_cell_steps += report.counted;
  for (const InterfaceAnswer& answer : interface_.answers()) {
    ++tally_.interface_states;
    tally_.out_of_range_states += answer.outside_training_range;
  }
  for (const Index facet : mesh_.boundary_facets()) {
    for (const auto a : each_species) tally_.mass_outflow[a].add(fluxes_[facet].mass[a]);
    for (int axis = 0; axis < dim; ++axis) tally_.momentum_outflow[axis].add(fluxes_[facet].total_momentum()[axis]);
  }
  for (int axis = 0; axis < dim; ++axis) tally_.momentum_outflow[axis].add(interface_.boundary_impulse()[axis]);
}

template <int dim>
std::optional<Stop> Simulation<dim>::move_mesh() {
  std::swap(fields_, next_);
  mesh_.move();
  std::array<std::vector<double>*, Fields<dim>::count> arrays;
  for (int i = 0; i < Fields<dim>::count; ++i) arrays[i] = &fields_.arrays()[i];
  const RemeshReport report = mesh_.remesh(arrays);
  tally_.remesh_operations += report.operations;
  if (report.operations > 0) list_interface_cells();
  const auto stranded = boundaries_.follow(mesh_, fields_, report.operations > 0);
  return report.stop ? report.stop : stranded;
}

template <int dim>
BulkKernels<dim> Simulation<dim>::kernels() {
  return {mesh_, eos_, fluid_, fields_, next_, states_.span(), responses_.span(), profiles_.span(), fluxes_};
}

template <int dim>
std::string Simulation<dim>::describe(Index cell, const Conserved<dim>& state) const {
  const auto& species = eos_.mixture().species;
  return fmt::format("the {} at ({:.6g}) m has {:.6g} kg/m^3 of {}, {:.6g} kg/m^3 of {} and the velocity ({:.6g}) m/s",
                     mesh_.phases()[cell] == CellPhase::liquid ? "liquid" : "vapor",
                     fmt::join(mesh_.centroids()[cell].components, ", "), state.density[0], species[0].name,
                     state.density[1], species[1].name, fmt::join(state.velocity().components, ", "));
}

template class Simulation<1>;
template class Simulation<2>;
template class Simulation<3>;

}  // namespace hmm
