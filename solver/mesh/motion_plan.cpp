#include "hmm/solver/mesh/motion_plan.hpp"

#include "hmm/solver/base/place.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {
namespace {

/// A step that leaves a cell less than this share of its volume crushes it.
constexpr double crushed = 0.1;

}  // namespace

template <int dim>
MotionPlan<dim>::MotionPlan(const Mesh<dim>& mesh) {
  resize_gently(vertices, mesh.vertex_count());
  resize_gently(volumes, mesh.cell_count());
  std::ranges::copy(mesh.vertices(), vertices.begin());
  std::ranges::copy(mesh.volumes(), volumes.begin());
  rest_facets(mesh);
}

template <int dim>
void MotionPlan<dim>::catch_up(const Mesh<dim>& mesh, const MeshPatch<dim>& patch) {
  resize_gently(vertices, mesh.vertex_count());
  resize_gently(volumes, mesh.cell_count());
  for (const auto& vertex : patch.vertices) vertices[vertex.number] = vertex.position;
  for (const auto& cell : patch.cells) volumes[cell.number] = mesh.volumes()[cell.number];
  rest_facets(mesh);
}

template <int dim>
void MotionPlan<dim>::rest_facets(const Mesh<dim>& mesh) {
  swept_volumes.assign(mesh.facet_count(), 0);
  mean_area_normals.resize(mesh.facet_count());
  for (Index facet = 0; facet < mesh.facet_count(); ++facet) {
    mean_area_normals[facet] = mesh.areas()[facet] * mesh.normals()[facet];
  }
}

template <int dim>
void MotionPlan<dim>::measure(const Mesh<dim>& mesh, const MovingZone& zone) {
  const Metric metric = mesh.metric();
  const auto sweep = [&](Index facet) {
    const auto from = simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]);
    const auto to = simplex::gather(vertices, mesh.facet_vertices()[facet]);
    const auto swept = metric.sweep<dim>(from, to);
    if constexpr (dim > 1) mean_area_normals[facet] = swept.mean_area_normal;
    // Vertices slide within a flat boundary; anything else would be round-off.
    if (facet >= mesh.interface_facet_count() && !mesh.is_curved(mesh.boundary_id(facet))) return;
    swept_volumes[facet] = dim > 1 ? swept.volume : mean_area_normals[facet][0] * swept.volume;
  };
  double farthest_squared = 0;
  double loss = 0;
  Index first_crushed = mesh.cell_count();
#pragma omp parallel if (zone.cells.size() > worth_threads)
  {
#pragma omp for reduction(max : farthest_squared) nowait
    for (const Index vertex : zone.vertices) {
      const Vector<dim> step = (vertices[vertex] - mesh.vertices()[vertex]) * (1 / mesh.sizes()[vertex]);
      farthest_squared = std::max(farthest_squared, dot(step, step));
    }
#pragma omp for nowait
    for (const Index facet : zone.facets) sweep(facet);
#pragma omp for reduction(max : loss) reduction(min : first_crushed)
    for (const Index cell : zone.cells) {
      volumes[cell] = metric.volume<dim>(simplex::gather(vertices, mesh.cell_vertices()[cell]));
      loss = std::max(loss, 1 - volumes[cell] / mesh.volumes()[cell]);
      if (!(volumes[cell] > crushed * mesh.volumes()[cell])) first_crushed = std::min(first_crushed, cell);
    }
  }
  farthest_move = std::sqrt(farthest_squared);
  largest_loss = loss;

  failure.reset();
  if (first_crushed < mesh.cell_count()) {
    failure = Stop{Stop::Kind::distortion, "the interface's motion in one step would crush a cell near " +
                                               describe_place(mesh.centroids()[first_crushed])};
  }
}

template struct MotionPlan<1>;
template struct MotionPlan<2>;
template struct MotionPlan<3>;

}  // namespace hmm
