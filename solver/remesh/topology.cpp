#include "hmm/solver/remesh/topology.hpp"

#include <fmt/core.h>

#include "hmm/solver/base/place.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {
namespace {

using Kind = Stop::Kind;

/// Surfaces that face each other across less than this many edge lengths are about to touch.
template <int dim>
constexpr double narrowest_gap = dim == 2 ? 0.35 : 0.5;
/// Normals face each other if the cosine between them is below this.
constexpr double facing = -0.7;
/// An interface that slides along the boundary cannot come closer to a corner than this many edge lengths.
constexpr double nearest_corner = 0.25;
/// Boundary facets that meet at less than 40 degrees belong to a curved wall.
constexpr double corner_sine = 0.64;
/// A droplet or bubble below this many (edge length)^dim has about a dozen cells or fewer.
constexpr double smallest_volume = 1.5;
template <int dim>
constexpr double lowest_quality = dim == 3 ? 0.02 : 0.08;

template <int dim>
Stop change(Kind kind, std::string_view what, const Vector<dim>& place) {
  return {kind, fmt::format("{} near {}", what, describe_place(place))};
}

/// Whether the cells of one phase that are connected to `start` hold less than `volume`.
template <int dim>
bool holds_less(const Mesh<dim>& mesh, Index start, double volume) {
  std::vector<Index> cells{start};
  for (std::size_t k = 0; k < cells.size(); ++k) {
    volume -= mesh.volumes()[cells[k]];
    if (volume <= 0) return false;
    for (const Link link : mesh.cell_links()[cells[k]]) {
      if (link.in_bulk() && std::ranges::count(cells, link.cell()) == 0) cells.push_back(link.cell());
    }
  }
  return true;
}

template <int dim>
std::optional<Stop> find_vanishing(const Mesh<dim>& mesh, const InterfaceGraph<dim>& graph) {
  std::vector<bool> seen(graph.closed.size());
  for (const Index facet : mesh.interface_facets()) {
    const Index part = graph.part_of(facet);
    if (seen[part]) continue;
    seen[part] = true;
    const double smallest = smallest_volume * std::pow(mesh.sizes()[mesh.facet_vertices()[facet][0]], dim);
    const auto [liquid, vapor] = mesh.facet_cells()[facet];
    const auto& place = mesh.facet_centroids()[facet];
    if (holds_less(mesh, liquid, smallest)) return change(Kind::vanishing, "a droplet vanishes", place);
    if (holds_less(mesh, vapor, smallest)) return change(Kind::vanishing, "a bubble vanishes", place);
  }
  return std::nullopt;
}

/// Per vertex, the mean unit normal of some facets; zero where there are none.
template <int dim>
std::vector<Vector<dim>> vertex_normals(const Mesh<dim>& mesh, FacetRange facets) {
  std::vector<Vector<dim>> normals(mesh.vertices().size());
  for (const Index facet : facets) {
    for (const Index vertex : mesh.facet_vertices()[facet]) normals[vertex] += mesh.normals()[facet];
  }
  for (auto& normal : normals) {
    if (normal != Vector<dim>{}) normal = normal / norm(normal);
  }
  return normals;
}

/// Says what keeps the interface from sliding past a vertex of the boundary.
template <int dim>
Stop blocked_at(const Mesh<dim>& mesh, Index vertex, const Freedom<dim>& freedom, std::string_view verb,
                const Vector<dim>& place) {
  Freedom<dim> exact;
  Freedom<dim> but_for_curves;
  std::optional<std::string> curved;
  for (const Index facet : mesh.boundary_facets()) {
    if (!simplex::contains(mesh.facet_vertices()[facet], vertex)) continue;
    exact.block(mesh.normals()[facet]);
    but_for_curves.block(mesh.normals()[facet], corner_sine);
    if (!curved && but_for_curves.blocked_directions() < exact.blocked_directions()) {
      curved = mesh.boundary_names()[mesh.boundary_id(facet)];
    }
  }
  if (curved && !freedom.on_rim()) {
    return {.kind = Kind::boundary,
            .message = fmt::format(R"(the interface {} the curved wall "{}" near {}, but can slide only along a plane)",
                                   verb, *curved, describe_place(place)),
            .depends_on_cell_size = false};
  }
  const char* obstacle = freedom.on_rim()          ? "the rim of a thin wall"
                         : freedom.between_names() ? "a border between two boundaries"
                                                   : "a corner of the boundary";
  return change(Kind::boundary, fmt::format("the interface {} {}", verb, obstacle), place);
}

template <int dim>
Stop touching(CellPhase between, const Vector<dim>& place) {
  const bool liquid = between == CellPhase::liquid;
  if (dim == 1)
    return change(Kind::vanishing, liquid ? "a layer of liquid vanishes" : "a layer of vapor vanishes", place);
  if (liquid) return change(Kind::break_up, "the liquid breaks up", place);
  return change(Kind::contact, "two liquid surfaces make contact", place);
}

/// Remeshing clears a narrow gap of vertices, so its two sides end up in one cell.
template <int dim>
std::optional<Stop> find_narrow_gap(const Mesh<dim>& mesh, const BoundaryFreedoms<dim>& walls, const MovingZone& zone) {
  constexpr Vector<dim> none{};
  const auto interface = vertex_normals(mesh, mesh.interface_facets());
  const auto boundary = vertex_normals(mesh, mesh.boundary_facets());
  for (const Index cell : zone.cells) {
    const double into_cell = mesh.phases()[cell] == CellPhase::vapor ? 1 : -1;
    for (const Index a : mesh.cell_vertices()[cell]) {
      if (interface[a] == none) continue;
      const auto& place = mesh.vertices()[a];
      const Freedom<dim>* a_freedom = walls.of(a);
      if (a_freedom && a_freedom->pinned()) return blocked_at(mesh, a, *a_freedom, "ends on", place);
      for (const Index b : mesh.cell_vertices()[cell]) {
        const auto edge = (mesh.vertices()[b] - place) / std::min(mesh.sizes()[a], mesh.sizes()[b]);
        const auto closes_in = [&](const Vector<dim>& normal) {
          const double gap = -dot(edge, normal);
          const double cosine = into_cell * dot(interface[a], normal);
          // The three sides of a thread that is one cell thick do not face each other squarely.
          const bool thread = dim == 3 && cosine < facing / 4 && norm(edge) < narrowest_gap<dim>;
          return gap > 0 && (thread || (cosine < facing && gap < narrowest_gap<dim>));
        };
        if (interface[b] != none) {
          if (closes_in(into_cell * interface[b])) return touching(mesh.phases()[cell], place);
          continue;
        }
        const Freedom<dim>* b_freedom = walls.of(b);
        if (b_freedom && !a_freedom) {
          // A rim faces every way.
          if (closes_in(b_freedom->on_rim() ? -edge / norm(edge) : -boundary[b])) {
            return change(Kind::boundary, "the interface reaches the boundary", place);
          }
        } else if (b_freedom && norm(edge) < nearest_corner &&
                   b_freedom->blocked_directions() > a_freedom->blocked_directions()) {
          return blocked_at(mesh, b, *b_freedom, "reaches", place);
        }
      }
    }
  }
  return std::nullopt;
}

template <int dim>
std::optional<Stop> find_distortion(const Mesh<dim>& mesh, const MovingZone& zone) {
  for (const Index cell : zone.cells) {
    if (simplex::quality<dim>(simplex::gather(mesh.vertices(), mesh.cell_vertices()[cell])) < lowest_quality<dim>) {
      return change(
          Kind::distortion,
          "the interface bends more sharply than the mesh can follow, or a thin cell beside it cannot be repaired,",
          mesh.centroids()[cell]);
    }
  }
  return std::nullopt;
}

}  // namespace

template <int dim>
std::optional<Stop> find_topology_change(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                         const MovingZone& zone) {
  if constexpr (dim > 1) {
    if (auto found = find_vanishing(mesh, interface.graph())) return found;
  }
  if (auto found = find_narrow_gap(mesh, interface.walls(), zone)) return found;
  return find_distortion(mesh, zone);
}

template std::optional<Stop> find_topology_change(const Mesh<1>&, const Interface<1>&, const MovingZone&);
template std::optional<Stop> find_topology_change(const Mesh<2>&, const Interface<2>&, const MovingZone&);
template std::optional<Stop> find_topology_change(const Mesh<3>&, const Interface<3>&, const MovingZone&);

}  // namespace hmm
