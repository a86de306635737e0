#include "hmm/solver/remesh/topology.hpp"

#include <fmt/core.h>

#include "hmm/solver/base/place.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/mesh/simplex.hpp"
#include "hmm/solver/remesh/corners.hpp"

namespace hmm {
namespace {

using Kind = Stop::Kind;

/// Surfaces that face each other across less than this many edge lengths are about to touch.
template <int dim>
constexpr double narrowest_gap = dim == 2 ? 0.35 : 0.5;
/// Normals face each other if the cosine between them is below this.
constexpr double facing = -0.7;
/// A contact line cannot come closer than this many edge lengths to a corner that it may not pass, nor than the second
/// to one that it has failed to.
constexpr double nearest_corner = 0.25;
constexpr double missed_corner = 0.03;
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
    volume -= simplex::volume<dim>(simplex::gather(mesh.vertices(), mesh.cell_vertices()[cells[k]]));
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

template <int dim>
Vector<dim> unit_or_zero(const Vector<dim>& sum) {
  return sum == Vector<dim>{} ? sum : sum / norm(sum);
}

/// The mean unit normal of the interface at each of the graph's vertices.
template <int dim>
std::vector<Vector<dim>> interface_normals(const Mesh<dim>& mesh, const InterfaceGraph<dim>& graph) {
  std::vector<Vector<dim>> normals(graph.vertices.size());
  for (const Index facet : mesh.interface_facets()) {
    for (const Index vertex : graph.facets[facet]) normals[vertex] += mesh.normals()[facet];
  }
  std::ranges::transform(normals, normals.begin(), unit_or_zero<dim>);
  return normals;
}

template <int dim>
Vector<dim> boundary_normal(const Mesh<dim>& mesh, Index vertex) {
  Vector<dim> sum{};
  for (const Index entry : mesh.boundary_around(vertex)) sum += mesh.normals()[mesh.facet_of(entry)];
  return unit_or_zero(sum);
}

template <int dim>
Stop blocked_by(const Freedom<dim>& corner, const Vector<dim>& place) {
  const char* obstacle = corner.on_rim()          ? "the rim of a thin wall"
                         : corner.between_names() ? "a border between two boundaries"
                                                  : "a corner of the boundary";
  return change(Kind::boundary, fmt::format("the interface reaches {}", obstacle), place);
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
class GapSearch {
public:
  GapSearch(const Mesh<dim>& mesh, const Interface<dim>& interface, const TopologyRules& rules)
      : mesh_(mesh),
        rules_(rules),
        interface_(interface),
        normals_(interface_normals(mesh, interface.graph())),
        slots_(mesh.vertex_count(), -1) {
    const std::vector<Index>& vertices = interface.graph().vertices;
    for (Index k = 0; k < std::ssize(vertices); ++k) slots_[vertices[k]] = k;
  }

  /// Around the graph's vertex k.
  [[nodiscard]] std::optional<Stop> around(Index k) const {
    const Index a = interface_.graph().vertices[k];
    const Freedom<dim>* freedom = interface_.freedom(k);
    for (const Index cell : mesh_.cells_around(a)) {
      for (const Index b : mesh_.cell_vertices()[cell]) {
        if (b == a || (slots_[b] < 0 && mesh_.star(b).front() >= 0)) continue;
        if (auto stop = along_edge(a, b, mesh_.phases()[cell], freedom)) return stop;
      }
    }
    return std::nullopt;
  }

private:
  /// From a on the interface, through a cell of `phase`, to b on the interface or the boundary.
  [[nodiscard]] std::optional<Stop> along_edge(Index a, Index b, CellPhase phase, const Freedom<dim>* a_freedom) const {
    const double into_cell = phase == CellPhase::vapor ? 1 : -1;
    const auto& place = mesh_.vertices()[a];
    const auto edge = (mesh_.vertices()[b] - place) / std::min(mesh_.sizes()[a], mesh_.sizes()[b]);
    const auto closes_in = [&](const Vector<dim>& normal) {
      const double gap = -dot(edge, normal);
      const double cosine = into_cell * dot(normals_[slots_[a]], normal);
      // The three sides of a thread that is one cell thick do not face each other squarely.
      const bool thread = dim == 3 && cosine < facing / 4 && norm(edge) < narrowest_gap<dim>;
      return gap > 0 && (thread || (cosine < facing && gap < narrowest_gap<dim>));
    };
    if (slots_[b] >= 0) {
      return closes_in(into_cell * normals_[slots_[b]]) ? std::optional(touching(phase, place)) : std::nullopt;
    }
    if (a_freedom && norm(edge) >= nearest_corner) return std::nullopt;
    Freedom<dim> b_freedom;
    measure_freedom(mesh_, b, a_freedom != nullptr, b_freedom);
    if (a_freedom) {
      if (b_freedom.blocked_directions() <= a_freedom->blocked_directions()) return std::nullopt;
      if (may_pass(mesh_, rules_, a, b) && norm(edge) >= missed_corner) return std::nullopt;
      return blocked_by(b_freedom, place);
    }
    // A rim faces every way.
    if (!closes_in(b_freedom.on_rim() ? -edge / norm(edge) : -boundary_normal(mesh_, b))) return std::nullopt;
    // Across the axis, the interface meets itself.
    const auto on_axis = [&](Index entry) { return mesh_.on_axis(mesh_.facet_of(entry)); };
    if (std::ranges::all_of(mesh_.boundary_around(b), on_axis)) return touching(phase, place);
    if (is_beside_contact_line(a)) return std::nullopt;
    return change(Kind::boundary, "the interface reaches the boundary", place);
  }

  /// There the wall is close by at any contact angle but a right one.
  [[nodiscard]] bool is_beside_contact_line(Index vertex) const {
    const auto is_contact = [&](Index other) {
      const auto off_axis = [&](Index entry) { return !mesh_.on_axis(mesh_.facet_of(entry)); };
      return slots_[other] >= 0 && std::ranges::any_of(mesh_.boundary_around(other), off_axis);
    };
    return std::ranges::any_of(mesh_.cells_around(vertex), [&](Index cell) {
      return std::ranges::any_of(mesh_.cell_vertices()[cell], is_contact);
    });
  }

  const Mesh<dim>& mesh_;
  const TopologyRules& rules_;
  const Interface<dim>& interface_;
  std::vector<Vector<dim>> normals_;
  std::vector<Index> slots_;  ///< per vertex of the mesh, its number in the graph or -1
};

/// The first of `count` numbers that `holds`, or else `count`.
Index first_that(Index count, const auto& holds) {
  Index first = count;
#pragma omp parallel for reduction(min : first) if (count > block_size)
  for (Index k = 0; k < count; ++k) {
    if (k < first && holds(k)) first = k;
  }
  return first;
}

template <int dim>
std::optional<Stop> find_narrow_gap(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                    const TopologyRules& rules) {
  const GapSearch<dim> search(mesh, interface, rules);
  const auto count = static_cast<Index>(interface.graph().vertices.size());
  const Index first = first_that(count, [&](Index k) { return search.around(k).has_value(); });
  return first < count ? search.around(first) : std::nullopt;
}

template <int dim>
std::optional<Stop> find_distortion(const Mesh<dim>& mesh, const MovingZone& zone) {
  const auto count = static_cast<Index>(zone.cells.size());
  const Index first = first_that(count, [&](Index k) {
    return simplex::quality<dim>(simplex::gather(mesh.vertices(), mesh.cell_vertices()[zone.cells[k]])) <
           lowest_quality<dim>;
  });
  if (first == count) return std::nullopt;
  return change(
      Kind::distortion,
      "the interface bends more sharply than the mesh can follow, or a thin cell beside it cannot be repaired,",
      mesh.centroids()[zone.cells[first]]);
}

}  // namespace

template <int dim>
std::optional<Stop> find_topology_change(const Mesh<dim>& mesh, const Interface<dim>& interface, const MovingZone& zone,
                                         const TopologyRules& rules) {
  if (rules.changes) return find_distortion(mesh, zone);
  if constexpr (dim > 1) {
    if (auto found = find_vanishing(mesh, interface.graph())) return found;
  }
  if (auto found = find_narrow_gap(mesh, interface, rules)) return found;
  return find_distortion(mesh, zone);
}

template std::optional<Stop> find_topology_change(const Mesh<1>&, const Interface<1>&, const MovingZone&,
                                                  const TopologyRules&);
template std::optional<Stop> find_topology_change(const Mesh<2>&, const Interface<2>&, const MovingZone&,
                                                  const TopologyRules&);
template std::optional<Stop> find_topology_change(const Mesh<3>&, const Interface<3>&, const MovingZone&,
                                                  const TopologyRules&);

}  // namespace hmm
