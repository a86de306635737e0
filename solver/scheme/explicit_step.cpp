#include "hmm/solver/scheme/explicit_step.hpp"

#include <atomic>

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/scheme/tile_loop.hpp"

namespace hmm {
namespace {

template <int dim>
int side_on(const Mesh<dim>& mesh, Index cell, Index facet) {
  const auto& links = mesh.cell_links()[cell];
  return static_cast<int>(std::ranges::find(links, Link::to_facet(facet)) - links.begin());
}

/// Marks the cells that are unphysical in `next`, and their neighbors. Returns whether any mark is new.
template <int dim>
bool mark_failures(const StepStart<dim>& start, const Fields<dim>& next, std::vector<std::uint8_t>& marks) {
  const Mesh<dim>& mesh = start.moving.mesh();
  marks.resize(mesh.cell_count());
  bool any = false;
  const auto mark = [&](Index cell) { any |= std::exchange(marks[cell], 1) == 0; };
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (start.fluid.physical(next[cell])) continue;
    mark(cell);
    for (const Link link : mesh.cell_links()[cell]) {
      if (link.in_bulk()) mark(link.cell());
    }
  }
  return any;
}

}  // namespace

template <int dim>
ExplicitStep<dim>::ExplicitStep(const SchemeSettings& settings, bool axisymmetric)
    : second_order_(settings.order == 2),
      with_profiles_(settings.needs_profiles(axisymmetric)),
      // In one dimension all slow flow is sound, which needs its full damping.
      least_damping_(dim > 1 && second_order_ && settings.low_mach_correction ? low_mach_damping : 1),
      tiling_(with_profiles_),
      gravity_(resized<dim>(settings.gravity)) {
  if (settings.viscous()) viscous_.emplace(settings.viscosity.value_or(std::array{1.0, 1.0}));
}

template <int dim>
double ExplicitStep<dim>::stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields, const CellStates<dim>& cells,
                                      const Boundaries<dim>& boundaries) const {
  const double limit = std::min(cells.crossing_time(), boundaries.stable_step(mesh));
  // At the limit itself a checkerboard of pressures is only just stable, and the slopes tip it over.
  const double inviscid = dim > 1 && second_order_ ? 0.9 * limit : limit;
  return viscous_ ? 1 / (1 / inviscid + 1 / viscous_->stable_step(mesh, fields, cells.viscosities())) : inviscid;
}

template <int dim>
BulkStep<dim> ExplicitStep<dim>::bulk_step(const StepStart<dim>& start) {
  tiling_.refresh(start.moving.mesh(), start.moving.zone());
  return {
      .mesh = start.moving.mesh(),
      .zone = start.moving.zone(),
      .tiling = tiling_,
      .fluid = start.fluid,
      .states = start.cells.states(),
      .responses = start.cells.responses(),
      .viscosities = start.cells.viscosities(),
      .diffusivities = start.cells.diffusivities(),
      .dt = start.dt,
      .least_damping = least_damping_,
      .shear_damping = second_order_ && start.moving.mesh().axisymmetric() ? ring_shear_damping * least_damping_ : 0,
      .second_order = second_order_,
      .has_gravity = gravity_ != Vector<dim>{},
      .gravity = gravity_,
      .walls = viscous_ || start.moving.mesh().axisymmetric() ? &start.boundaries.walls() : nullptr};
}

template <int dim>
InterfaceSides<dim> ExplicitStep<dim>::interface_sides(const StepStart<dim>& start) {
  const BulkStep<dim> step = bulk_step(start);
  const Mesh<dim>& mesh = step.mesh;
  sides_.resize(mesh.interface_facet_count());
  for_each_block(2 * mesh.interface_facet_count(), [&](Index begin, Index end) {
    std::array<Link, block_size> sides;
    std::array<LocalState<dim>, block_size> states;
    for (Index i = begin; i < end; ++i) {
      const auto [liquid, vapor] = mesh.facet_cells()[i / 2];
      const Index cell = i % 2 == 0 ? liquid : vapor;
      sides[i - begin] = Link::to_cell(cell, side_on(mesh, cell, i / 2));
      states[i - begin] = start.cells[cell];
    }
    if (with_profiles_) {
      on_simd_target([&](auto on) { step.predict_sides(on, sides.data(), end - begin, states.data()); });
    }
    for (Index i = begin; i < end; i += 2) sides_[i / 2] = {states[i - begin], states[i - begin + 1]};
  });
  return {sides_, second_order_ ? start.dt / 2 : 0};
}

template <int dim>
CellUpdate<dim> ExplicitStep<dim>::update(const StepStart<dim>& start, const MotionPlan<dim>& plan,
                                          const InterfaceFluxes<dim>& interface) {
  const BulkStep<dim> step = bulk_step(start);
  const Halfway<dim> halfway = make_room(start);
  const UpdatePass<dim> update{step, plan, start.fields, halfway, {interface.liquid, interface.vapor, boundary_fluxes_},
                               next_};
  CellUpdate<dim> result{.fields = next_, .boundary_fluxes = boundary_sums_};
  std::vector<std::uint8_t> flat;
  while (true) {
    if (with_profiles_) {
      const ReconstructionPass<dim> reconstruction{step, plan, flat, halfway};
      for_each_tile([&](auto on, const Tile<dim>& tile, TileRoom<dim>& room, TileReport& report) {
        report.flattened_cells = reconstruction.over(on, tile, room);
      });
    }
    result.spinodal_boundary_facets = cross_boundary(start, plan);
    for_each_tile([&](auto on, const Tile<dim>& tile, TileRoom<dim>& room, TileReport& report) {
      report.update = update.over(on, tile, room);
    });
    if (std::ranges::all_of(reports_, [](const TileReport& report) { return report.update.physical; })) break;

    if (!second_order_ || !mark_failures(start, next_, flat)) {
      Index cell = 0;
      while (cell + 1 < step.mesh.cell_count() && start.fluid.physical(next_[cell])) ++cell;
      result.unphysical_cell = cell;
      break;
    }
  }
  for (const TileReport& report : reports_) {
    result.first_order_cells += report.flattened_cells;
    result.slip_limited_cells += report.update.slip_limited_cells;
  }
  if (result.unphysical_cell) return result;
  if (viscous_) result.lost_momentum = viscous_->add_to(next_, step, plan, start.boundaries.walls());
  if (step.has_gravity)
    result.lost_momentum -= weight_.add_to(next_, start.fields, step.mesh, plan, start.dt * gravity_);
  return result;
}

template <int dim>
Halfway<dim> ExplicitStep<dim>::make_room(const StepStart<dim>& start) {
  const Mesh<dim>& mesh = start.moving.mesh();
  next_.resize_like(start.fields);
  boundary_fluxes_.resize(mesh.boundary_facets().size());
  boundary_sums_.resize(block_count(static_cast<Index>(boundary_fluxes_.size())));
  reports_.resize(tiling_.tiles().size());
  rooms_.resize(thread_count());
  if (!with_profiles_) return {};
  const Index cells = padded(mesh.cell_count());
  gains_.resize(cells);
  compositions_.resize(cells);
  centroids_.resize(cells);
  rim_.resize(tiling_.rim_size());
  return {gains_.span(), compositions_.span(), centroids_.span(), rim_.span()};
}

template <int dim>
Index ExplicitStep<dim>::cross_boundary(const StepStart<dim>& start, const MotionPlan<dim>& plan) {
  const Mesh<dim>& mesh = start.moving.mesh();
  const FacetRange facets = mesh.boundary_facets();
  const double time = start.time + (second_order_ ? start.dt / 2 : 0);
  std::atomic<Index> spinodal_facets = 0;
  for_each_block(static_cast<Index>(facets.size()), [&](Index begin, Index end) {
    // Fetched in a loop of their own, many of these scattered states are under way at once.
    std::array<LocalState<dim>, block_size> inner;
    for (Index i = begin; i < end; ++i) {
      const Index cell = mesh.facet_cells()[facets[i]].inner;
      inner[i - begin] =
          with_profiles_ ? rim_[tiling_.place_on_rim(cell, side_on(mesh, cell, facets[i]))] : start.cells[cell];
    }
    Flux<dim> sum;
    for (Index i = begin; i < end; ++i) {
      const Index facet = facets[i];
      const double area = norm(plan.mean_area_normals[facet]);
      // A facet on the axis has no area.
      const Vector<dim> normal = area > 0 ? plan.mean_area_normals[facet] * (1 / area) : mesh.normals()[facet];
      const auto [flux, beyond_spinodal] = start.boundaries.crossing(mesh, facet, inner[i - begin], normal, time);
      boundary_fluxes_[i] = flux.scaled(area * start.dt);
      // A curved wall gives way a little where a contact line takes its vertices along.
      if (const double swept = plan.swept_volumes[facet]; swept != 0 && start.boundaries.walls().at(mesh, facet)) {
        boundary_fluxes_[i].pressure -= inner[i - begin].impedance * swept * normal;
      }
      sum.add(1, boundary_fluxes_[i]);
      if (beyond_spinodal) ++spinodal_facets;
    }
    boundary_sums_[begin / block_size] = sum;
  });
  return spinodal_facets;
}

template <int dim>
void ExplicitStep<dim>::for_each_tile(const auto& work) {
  hmm::for_each_tile(tiling_, [&](auto on, const Tile<dim>& tile, int thread) {
    work(on, tile, rooms_[thread], reports_[tile.begin / tile_size]);
  });
}

template <int dim>
void ExplicitStep<dim>::remeshed(std::span<const Index> changed_cells, bool renumbered) {
  if (renumbered) {
    tiling_.forget_all();
  } else {
    tiling_.forget(changed_cells);
  }
}

template <int dim>
void ExplicitStep<dim>::release_memory() {
  tiling_ = Tiling<dim>(with_profiles_);
  gains_.release();
  compositions_.release();
  centroids_.release();
  rim_.release();
  next_ = Fields<dim>();
  if (viscous_) viscous_->release_memory();
}

template class ExplicitStep<1>;
template class ExplicitStep<2>;
template class ExplicitStep<3>;

}  // namespace hmm
