#include "hmm/solver/remesh/corners.hpp"

#include "hmm/solver/interface/curvature.hpp"
#include "hmm/solver/remesh/chords.hpp"

namespace hmm {
namespace {

/// In edge lengths. A release needs a pull at the second distance, so the line does not snap back at once.
constexpr double snap_distance = 0.12;
constexpr double trial_distance = 0.17;
constexpr double release_distance = 0.22;

template <int dim>
int blocked_directions(const Mesh<dim>& mesh, Index vertex) {
  Freedom<dim> freedom;
  measure_freedom(mesh, vertex, true, freedom);
  return freedom.blocked_directions();
}

template <int dim>
bool is_wall(const Mesh<dim>& mesh, const TopologyRules& rules, Index facet) {
  return !rules.at(mesh.boundary_id(facet)).open && !mesh.on_axis(facet);
}

/// Of a facet's area in the plane or in space, if its corner `vertex` were at `place`.
template <int dim>
Vector<dim> area_gradient_at(const Mesh<dim>& mesh, Index facet, Index vertex, const Vector<dim>& place) {
  const auto& vertices = mesh.facet_vertices()[facet];
  const auto corner = static_cast<int>(std::ranges::find(vertices, vertex) - vertices.begin());
  auto corners = simplex::gather(mesh.vertices(), vertices);
  corners[corner] = place;
  const Vector<dim> normal = simplex::area_normal(corners);
  return area_gradient<dim>({}, {corners, normal / norm(normal), {}}, corner);
}

/// The facets of one phase at a vertex, if that phase may give them up.
template <int dim>
std::vector<Index> facets_to_yield(const Mesh<dim>& mesh, const TopologyRules& rules, Index vertex, CellPhase phase) {
  std::vector<Index> facets;
  for (const Index entry : mesh.boundary_around(vertex)) {
    const Index facet = mesh.facet_of(entry);
    if (mesh.inner_phase(facet) != phase) continue;
    if (rules.at(mesh.boundary_id(facet)).lets_in == phase || (!rules.changes && mesh.on_axis(facet))) return {};
    facets.push_back(facet);
  }
  return facets;
}

}  // namespace

template <int dim>
bool may_pass(const Mesh<dim>& mesh, const TopologyRules& rules, Index contact, Index corner) {
  return rules.changes || std::ranges::all_of(mesh.boundary_around(corner), [&](Index entry) {
           const Index facet = mesh.facet_of(entry);
           const auto is_alike = [&](Index own) {
             return mesh.boundary_id(mesh.facet_of(own)) == mesh.boundary_id(facet) &&
                    mesh.on_axis(mesh.facet_of(own)) == mesh.on_axis(facet);
           };
           return is_wall(mesh, rules, facet) || std::ranges::any_of(mesh.boundary_around(contact), is_alike);
         });
}

template <int dim>
std::optional<Index> corner_ahead(const Mesh<dim>& mesh, const TopologyRules& rules, Index contact) {
  const int own = blocked_directions(mesh, contact);
  const Vector<dim>& place = mesh.vertices()[contact];
  const auto distance_to = [&](Index vertex) { return norm(mesh.vertices()[vertex] - place); };
  double least = snap_distance * mesh.sizes()[contact];
  std::optional<Index> nearest;
  for (const Index entry : mesh.boundary_around(contact)) {
    const Index facet = mesh.facet_of(entry);
    // In 3D the vertex may come to the middle of an edge between two corners.
    std::vector<Index> corners;
    double farthest = 0;
    for (const Index vertex : mesh.facet_vertices()[facet]) {
      if (vertex != contact && blocked_directions(mesh, vertex) > own) corners.push_back(vertex);
      farthest = std::max(farthest, distance_to(vertex));
    }
    if (corners.empty()) continue;
    const Index corner = std::ranges::min(corners, {}, distance_to);
    const double side = norm(mesh.vertices()[corners.front()] - mesh.vertices()[corners.back()]);
    const double gap = side > farthest ? 2 * mesh.areas()[facet] / side : distance_to(corner);
    if (gap >= least || !may_pass(mesh, rules, contact, corner)) continue;
    least = gap;
    nearest = corner;
  }
  return nearest;
}

/// The energy over the tension is the interface's area, less cosine x the wetted area.
template <int dim>
std::optional<Release<dim>> due_release(const Mesh<dim>& mesh, const TopologyRules& rules, Index contact) {
  if (blocked_directions(mesh, contact) < dim) return std::nullopt;
  const Vector<dim>& place = mesh.vertices()[contact];
  const double size = mesh.sizes()[contact];
  std::optional<Release<dim>> best;
  double steepest = 0;
  for (const CellPhase receding : {CellPhase::liquid, CellPhase::vapor}) {
    const std::vector<Index> facets = facets_to_yield(mesh, rules, contact, receding);
    Freedom<dim> freedom;
    if (on_curved_boundary(mesh, contact)) freedom.follow_curves();
    Vector<dim> inward{};
    for (const Index facet : facets) {
      freedom.stay_on_boundary(mesh.section_area(facet) * mesh.normals()[facet], mesh.boundary_id(facet));
      inward -= area_gradient_at(mesh, facet, contact, place);
    }
    inward = freedom.allowed(inward);
    if (inward == Vector<dim>{}) continue;
    inward = inward / norm(inward);

    const Vector<dim> trial = place + trial_distance * size * inward;
    Vector<dim> gradient{};
    for (const Index facet : interface_facets_around(mesh, contact)) {
      gradient += area_gradient_at(mesh, facet, contact, trial);
    }
    for (const Index facet : facets) {
      const double cosine = is_wall(mesh, rules, facet) ? rules.at(mesh.boundary_id(facet)).contact_cosine : 0;
      gradient -= (receding == CellPhase::liquid ? cosine : -cosine) * area_gradient_at(mesh, facet, contact, place);
    }
    if (dot(gradient, inward) >= steepest) continue;
    steepest = dot(gradient, inward);
    best = {receding, place + release_distance * size * inward};
  }
  return best;
}

#define HMM_CORNERS(dim)                                                                     \
  template bool may_pass(const Mesh<dim>&, const TopologyRules&, Index, Index);              \
  template std::optional<Index> corner_ahead(const Mesh<dim>&, const TopologyRules&, Index); \
  template std::optional<Release<(dim)>> due_release(const Mesh<dim>&, const TopologyRules&, Index);
HMM_CORNERS(1)
HMM_CORNERS(2)
HMM_CORNERS(3)

}  // namespace hmm
