#include "hmm/solver/scheme/explicit_step.hpp"

#include <atomic>

#include "hmm/solver/base/threads.hpp"

namespace hmm {
namespace {

/// The state that a cell shows one of its facets: from its profile if there are any, or else its present one.
template <int dim>
LocalState<dim> state_at(const StepStart<dim>& start, std::span<const Profile<dim>> profiles, Index cell, Index facet) {
  if (profiles.empty()) return start.cells[cell];
  const auto& links = start.moving.mesh().cell_links()[cell];
  const Profile<dim>& profile = profiles[cell];
  return profile.center.with(profile.sides[std::ranges::find(links, Link::to_facet(facet)) - links.begin()]);
}

/// Returns how many facets saw a state beyond the spinodal.
template <int dim>
Index cross_boundary(const StepStart<dim>& start, const MotionPlan<dim>& plan, std::span<const Profile<dim>> profiles,
                     std::span<Flux<dim>> fluxes) {
  const Mesh<dim>& mesh = start.moving.mesh();
  const FacetRange facets = mesh.boundary_facets();
  const double time = start.time + (profiles.empty() ? 0 : start.dt / 2);
  std::atomic<Index> spinodal_facets = 0;
  for_each_index(static_cast<Index>(facets.size()), [&](Index i) {
    const Index facet = facets[i];
    const double area = norm(plan.mean_area_normals[facet]);
    const Vector<dim> normal = plan.mean_area_normals[facet] * (1 / area);
    const LocalState<dim> inner = state_at(start, profiles, mesh.facet_cells()[facet].inner, facet);
    const auto [flux, beyond_spinodal] = start.boundaries.crossing(mesh, facet, inner, normal, time);
    fluxes[i] = flux.scaled(area * start.dt);
    if (beyond_spinodal) ++spinodal_facets;
  });
  return spinodal_facets;
}

/// Flattens the profiles in and around the cells that are unphysical in `next`. Returns how many were not flat before.
template <int dim>
Index flatten_failures(const StepStart<dim>& start, const Fields<dim>& next, std::span<Profile<dim>> profiles) {
  const Mesh<dim>& mesh = start.moving.mesh();
  Index flattened = 0;
  const auto flatten = [&](Index cell) {
    const Profile<dim> flat = Profile<dim>::flat(start.cells[cell], profiles[cell].center.centroid);
    if (std::ranges::equal(profiles[cell].sides, flat.sides, {}, &Primitives<dim>::values, &Primitives<dim>::values)) {
      return;
    }
    profiles[cell] = flat;
    ++flattened;
  };
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (start.fluid.physical(next[cell])) continue;
    flatten(cell);
    for (const Link link : mesh.cell_links()[cell]) {
      if (link.in_bulk()) flatten(link.cell());
    }
  }
  return flattened;
}

}  // namespace

template <int dim>
ExplicitStep<dim>::ExplicitStep(const SchemeSettings& settings)
    : second_order_(settings.order == 2),
      // In one dimension all slow flow is sound, which needs its full damping.
      least_damping_(dim > 1 && second_order_ && settings.low_mach_correction ? low_mach_damping : 1) {}

template <int dim>
double ExplicitStep<dim>::stable_step(const Mesh<dim>& mesh, const CellStates<dim>& cells,
                                      const Boundaries<dim>& boundaries) const {
  const double limit = std::min(cells.crossing_time(), boundaries.stable_step(mesh));
  // At the limit itself a checkerboard of pressures is only just stable, and the slopes tip it over.
  return dim > 1 && second_order_ ? 0.9 * limit : limit;
}

template <int dim>
ReconstructionPass<dim> ExplicitStep<dim>::reconstruction(const StepStart<dim>& start) {
  const Mesh<dim>& mesh = start.moving.mesh();
  profiles_.resize(mesh.cell_count());
  return {mesh, start.fluid, start.cells.states(), start.cells.responses(), start.dt, profiles_.span()};
}

template <int dim>
InterfaceSides<dim> ExplicitStep<dim>::interface_sides(const StepStart<dim>& start) {
  if (second_order_) {
    const std::span<const Index> cells = start.moving.interface().graph().cells;
    for_each_block(std::ssize(cells), [&, pass = reconstruction(start)](Index begin, Index end) {
      pass.in_place(cells.subspan(begin, end - begin));
    });
  }
  const Mesh<dim>& mesh = start.moving.mesh();
  sides_.resize(mesh.interface_facet_count());
  for_each_index(mesh.interface_facet_count(), [&](Index facet) {
    const auto [liquid, vapor] = mesh.facet_cells()[facet];
    sides_[facet] = {state_at<dim>(start, profiles_.span(), liquid, facet),
                     state_at<dim>(start, profiles_.span(), vapor, facet)};
  });
  return {sides_, second_order_ ? start.dt / 2 : 0};
}

template <int dim>
CellUpdate<dim> ExplicitStep<dim>::update(const StepStart<dim>& start, const MotionPlan<dim>& plan,
                                          const InterfaceFluxes<dim>& interface) {
  const Mesh<dim>& mesh = start.moving.mesh();
  const Index cells = mesh.cell_count();
  if (second_order_) {
    for_each_block(cells, [&, pass = reconstruction(start)](Index begin, Index end) {
      pass.over(begin, end, start.moving.zone(), plan);
    });
  }
  // Left to itself, a vector would double. The room is that of the fields with which these trade places.
  for (int i = 0; i < Fields<dim>::count; ++i) next_.arrays()[i].reserve(start.fields.arrays()[i].capacity());
  next_.resize(cells);
  boundary_fluxes_.resize(mesh.boundary_facets().size());
  blocks_.resize(block_count(cells));

  const UpdatePass<dim> pass{.mesh = mesh,
                             .zone = start.moving.zone(),
                             .plan = plan,
                             .fluid = start.fluid,
                             .fields = start.fields,
                             .states = start.cells.states(),
                             .profiles = profiles_.span(),
                             .fluxes = {interface.liquid, interface.vapor, boundary_fluxes_},
                             .dt = start.dt,
                             .least_damping = least_damping_,
                             .next = next_};
  CellUpdate<dim> result{.fields = next_, .boundary_fluxes = boundary_fluxes_};
  while (true) {
    result.spinodal_boundary_facets = cross_boundary<dim>(start, plan, pass.profiles, boundary_fluxes_);
    for_each_block(cells, [&](Index begin, Index end) { blocks_[begin / block_size] = pass.over(begin, end); });
    if (std::ranges::all_of(blocks_, &UpdatePass<dim>::Report::physical)) break;

    const Index flattened = second_order_ ? flatten_failures(start, next_, profiles_.span()) : 0;
    if (flattened == 0) {
      Index cell = 0;
      while (cell + 1 < cells && start.fluid.physical(next_[cell])) ++cell;
      result.unphysical_cell = cell;
      break;
    }
    result.first_order_cells += flattened;
  }
  for (const auto& block : blocks_) result.slip_limited_cells += block.slip_limited_cells;
  return result;
}

template <int dim>
void ExplicitStep<dim>::release_memory() {
  profiles_.release();
  next_ = Fields<dim>();
}

template class ExplicitStep<1>;
template class ExplicitStep<2>;
template class ExplicitStep<3>;

}  // namespace hmm
