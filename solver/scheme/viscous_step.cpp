#include "hmm/solver/scheme/viscous_step.hpp"

#include <numeric>

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/scheme/tile_loop.hpp"
#include "hmm/solver/scheme/viscous_stress.hpp"

namespace hmm {
namespace {

/// A cell with two facets has too few neighbors. A tetrahedron with one has just enough, and its centroid lies one
/// width off the plane of theirs if it is regular. Much closer, its own velocity would feed on the gradient and run
/// away.
template <int dim>
bool lacks_a_gradient(const Mesh<dim>& mesh, Index cell) {
  constexpr double least_height = 0.75;
  simplex::FacetCorners<dim> neighbors;
  int count = 0;
  for (const Link link : mesh.cell_links()[cell]) {
    if (link.in_bulk()) neighbors[count++] = mesh.centroids()[link.cell()];
  }
  if (count < dim || dim < 3) return count < dim;
  const Vector<dim> normal = simplex::area_normal(neighbors);
  const double height = dot(mesh.centroids()[cell] - neighbors[0], normal) / (least_height * mesh.widths()[cell]);
  return height * height < dot(normal, normal);
}

}  // namespace

/// Regular cells of width w lie dim w apart, and are stable up to 3/8 dim rho w^2 / eta. Half of that leaves room for
/// poor ones.
template <int dim>
double ViscousStep<dim>::stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields,
                                     std::span<const double> viscosities) const {
  const std::array fluidity{1 / viscosity_[0], 1 / viscosity_[1]};
  double least = HUGE_VAL;
#pragma omp parallel for reduction(min : least) if (mesh.widths().size() > worth_threads)
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const double width = mesh.widths()[cell];
    const double density = fields.density(0)[cell] + fields.density(1)[cell];
    const double own = viscosities.empty() ? fluidity[static_cast<int>(mesh.phases()[cell])] : 1 / viscosities[cell];
    least = std::min(least, density * width * width * own);
  }
  return 3.0 / 16 * dim * least;
}

template <int dim>
Vector<dim> ViscousStep<dim>::add_to(Fields<dim>& next, const BulkStep<dim>& step, const MotionPlan<dim>& plan,
                                     const Walls<dim>& walls) {
  const Mesh<dim>& mesh = step.mesh;
  shears_.resize(padded(mesh.cell_count()));
  const ShearPass<dim> shear{step, viscosity_, shears_.span()};
  for_each_tile(step.tiling, [&](auto on, const Tile<dim>& tile, int /*thread*/) { shear.over(on, tile); });
  mend_corners(mesh);

  impulses_.resize(mesh.facet_count());
  block_sums_.resize(block_count(mesh.facet_count()));
  for_each_block(mesh.facet_count(), [&](Index begin, Index end) {
    Vector<dim> from_boundary{};
    for (Index facet = begin; facet < end; ++facet) {
      impulses_[facet] = step.dt * mesh.areas()[facet] * traction(mesh, walls, facet);
      if (facet >= mesh.interface_facet_count()) from_boundary += impulses_[facet];
    }
    block_sums_[begin / block_size] = from_boundary;
  });

  const FrictionPass<dim> friction{step, plan, shears_.span(), impulses_, next};
  for_each_tile(step.tiling, [&](auto on, const Tile<dim>& tile, int /*thread*/) { friction.over(on, tile); });
  return -std::accumulate(block_sums_.begin(), block_sums_.end(), Vector<dim>{});
}

/// A cell without a sound gradient takes the mean of its neighbors that have one.
template <int dim>
void ViscousStep<dim>::mend_corners(const Mesh<dim>& mesh) {
  const auto is_corner = [&](Index cell) { return mesh.has_facet(cell) && lacks_a_gradient(mesh, cell); };
  const auto mend = [&](Index cell, Index facet) {
    const auto& links = mesh.cell_links()[cell];
    // Only its first facet mends it, so no two threads do.
    if (!is_corner(cell) || std::ranges::find_if_not(links, &Link::in_bulk)->facet() != facet) return;
    std::array<Vector<dim>, dim> sum{};
    double count = 0;
    for (const Link link : links) {
      if (!link.in_bulk() || is_corner(link.cell())) continue;
      for (int axis = 0; axis < dim; ++axis) sum[axis] += shears_[link.cell()].slopes[axis];
      ++count;
    }
    if (count == 0 && dim < 3) return;
    for (int axis = 0; axis < dim; ++axis) shears_[cell].slopes[axis] = sum[axis] / std::max(count, 1.0);
  };
  for_each_index(mesh.facet_count(), [&](Index facet) {
    const auto [inner, outer] = mesh.facet_cells()[facet];
    mend(inner, facet);
    if (outer != no_cell) mend(outer, facet);
  });
}

template <int dim>
Vector<dim> ViscousStep<dim>::traction(const Mesh<dim>& mesh, const Walls<dim>& walls, Index facet) const {
  const auto [inner, outer] = mesh.facet_cells()[facet];
  const Vector<dim>& place = mesh.facet_centroids()[facet];
  const Vector<dim>& normal = mesh.normals()[facet];
  if (outer != no_cell) return interface_traction(shears_[inner], shears_[outer], place, normal);
  const Wall<dim>* wall = walls.at(mesh, facet);
  if (wall == nullptr) return open_traction(shears_[inner], normal);
  return wall_traction(shears_[inner], place, normal, walls.velocity(mesh, facet, *wall), wall->slip_length);
}

template class ViscousStep<1>;
template class ViscousStep<2>;
template class ViscousStep<3>;

}  // namespace hmm
