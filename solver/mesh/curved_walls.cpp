#include "hmm/solver/mesh/curved_walls.hpp"

#include <map>

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/freedom.hpp"

namespace hmm {
namespace {

/// Unit normals that differ by less than this belong to a flat wall.
constexpr double least_bend = 1e-6;

template <int dim>
simplex::FacetCorners<dim> boundary_corners(const MeshState& mesh, std::size_t facet) {
  simplex::FacetCorners<dim> corners;
  for (int k = 0; k < dim; ++k) {
    const std::size_t vertex = mesh.boundary_facets[dim * facet + k];
    corners[k] = Vector<dim>::of([&](int axis) { return mesh.coordinates[dim * vertex + axis]; });
  }
  return corners;
}

template <int dim>
std::vector<bool> curved_names(const MeshState& mesh) {
  std::vector<bool> curved(mesh.boundary_names.size());
  std::map<std::pair<Index, Index>, Vector<dim>> first_normals;
  for (std::size_t facet = 0; facet < mesh.boundary_ids.size(); ++facet) {
    const Index id = mesh.boundary_ids[facet];
    const Vector<dim> area_normal = simplex::area_normal(boundary_corners<dim>(mesh, facet));
    const Vector<dim> normal = area_normal / norm(area_normal);
    for (int k = 0; k < dim && !curved[id]; ++k) {
      const auto& first = first_normals.try_emplace({mesh.boundary_facets[dim * facet + k], id}, normal).first->second;
      const double bend = std::min(norm(normal - first), norm(normal + first));
      curved[id] = bend > least_bend && bend < gentle_bend;
    }
  }
  if (std::ranges::count(curved, true) == 0) curved.clear();
  return curved;
}

template <int dim>
Vector<dim> nearest_on_segment(const Vector<dim>& a, const Vector<dim>& b, const Vector<dim>& point) {
  return a + std::clamp(dot(point - a, b - a) / dot(b - a, b - a), 0.0, 1.0) * (b - a);
}

template <int dim>
Vector<dim> nearest_on_facet(const simplex::FacetCorners<dim>& facet, const Vector<dim>& point) {
  if constexpr (dim == 3) {
    const Vector<3> normal = simplex::area_normal(facet);
    Vector<3> nearest = point - dot(point - facet[0], normal) / dot(normal, normal) * normal;
    double distance = HUGE_VAL;
    for (int k = 0; k < 3; ++k) {
      const Vector<3>& next = facet[(k + 1) % 3];
      if (dot(cross(next - facet[k], point - facet[k]), normal) >= 0) continue;
      const Vector<3> on_edge = nearest_on_segment(facet[k], next, point);
      if (norm(on_edge - point) < std::exchange(distance, std::min(distance, norm(on_edge - point)))) nearest = on_edge;
    }
    return nearest;
  }
  return dim == 1 ? facet[0] : nearest_on_segment(facet[0], facet[dim - 1], point);
}

}  // namespace

std::vector<bool> find_curved_boundaries(const MeshState& domain) {
  if (domain.dimension == 1) return {};
  return domain.dimension == 2 ? curved_names<2>(domain) : curved_names<3>(domain);
}

template <int dim>
CurvedWalls<dim>::CurvedWalls(const MeshState& domain) : facets_(curved_facets(domain)), tree_(boxes()) {}

template <int dim>
auto CurvedWalls<dim>::curved_facets(const MeshState& domain) -> std::vector<Facet> {
  std::vector<Facet> facets;
  for (std::size_t facet = 0; facet < domain.boundary_ids.size(); ++facet) {
    const Index id = domain.boundary_ids[facet];
    if (domain.curved_boundaries[id]) facets.push_back({boundary_corners<dim>(domain, facet), id});
  }
  return facets;
}

template <int dim>
std::vector<Bounds<dim>> CurvedWalls<dim>::boxes() const {
  std::vector<Bounds<dim>> all;
  all.reserve(facets_.size());
  for (const Facet& facet : facets_) all.push_back(Bounds<dim>::of(facet.corners));
  return all;
}

template <int dim>
auto CurvedWalls<dim>::way_to(Index boundary_id, const Point& place, double reach) const -> Point {
  Point shortest{};
  double distance = reach;
  tree_.for_each_meeting(Bounds<dim>::of({&place, 1}, reach), [&](Index k) {
    if (facets_[k].boundary_id != boundary_id) return;
    const Point way = nearest_on_facet<dim>(facets_[k].corners, place) - place;
    if (norm(way) < std::exchange(distance, std::min(distance, norm(way)))) shortest = way;
  });
  return shortest;
}

template <int dim>
void CurvedWalls<dim>::attract(const Mesh<dim>& mesh, std::span<const Index> vertices, double share,
                               std::span<Point> targets) const {
  constexpr double reach = 0.3;  // edge lengths
  for_each_index(static_cast<Index>(vertices.size()), [&](Index k) {
    const Index vertex = vertices[k];
    Freedom<dim> on_flat_walls;
    Point way{};
    Index last_id = -1;
    for (const Index entry : mesh.boundary_around(vertex)) {
      const Index facet = mesh.facet_of(entry);
      const Index id = mesh.boundary_id(facet);
      if (!mesh.is_curved(id) || mesh.on_axis(facet)) {
        on_flat_walls.block(mesh.normals()[facet]);
      } else if (std::exchange(last_id, id) != id) {
        way += way_to(id, mesh.vertices()[vertex] + way, reach * mesh.sizes()[vertex]);
      }
    }
    if (norm(way) > least_bend * mesh.sizes()[vertex]) targets[vertex] += share * on_flat_walls.allowed(way);
  });
}

template class CurvedWalls<1>;
template class CurvedWalls<2>;
template class CurvedWalls<3>;

}  // namespace hmm
