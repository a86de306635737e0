#include "solver/mesh/checks.hpp"

#include <map>
#include <set>

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm::test {
namespace {

template <int dim>
const char* cell_fault(const Mesh<dim>& mesh, Index cell) {
  const auto vertices = mesh.cell_vertices()[cell];
  if (!(mesh.volumes()[cell] > 0)) return "a volume is not positive";
  if (mesh.volumes()[cell] != simplex::volume<dim>(simplex::gather(mesh.vertices(), vertices)))
    return "a volume is stale";
  for (int k = 0; k <= dim; ++k) {
    const Link link = mesh.cell_links()[cell][k];
    if (link.in_bulk()) {
      if (mesh.cell_links()[link.cell()][link.side()] != Link::to_cell(cell, k)) return "a link does not lead back";
      if (mesh.phases()[link.cell()] != mesh.phases()[cell]) return "a link crosses the interface";
      const auto theirs = simplex::facet(mesh.cell_vertices()[link.cell()], link.side());
      if (sorted(theirs) != sorted(simplex::facet(vertices, k))) return "a neighbour is elsewhere";
      continue;
    }
    const Index facet = link.facet();
    const auto [inner, outer] = mesh.facet_cells()[facet];
    if (cell != inner && cell != outer) return "a facet does not know its cell";
    if (sorted(mesh.facet_vertices()[facet]) != sorted(simplex::facet(vertices, k))) return "a facet is elsewhere";
    const auto outward = (cell == inner ? 1 : -1) * mesh.normals()[facet];
    if (dot(outward, mesh.facet_centroids()[facet] - mesh.centroids()[cell]) <= 0) return "a normal points inwards";
  }
  return nullptr;
}

template <int dim>
bool is_in_its_range(const Mesh<dim>& mesh, Index facet) {
  const auto [inner, outer] = mesh.facet_cells()[facet];
  if (facet >= mesh.interface_facet_count()) return outer == no_cell;
  if (outer == no_cell) return false;
  return mesh.phases()[inner] == CellPhase::liquid && mesh.phases()[outer] == CellPhase::vapor;
}

/// The facets around each vertex form one fan, which is closed unless the vertex is on the boundary.
template <int dim>
bool interface_is_manifold(const Mesh<dim>& mesh) {
  std::map<Index, std::vector<std::array<Index, 2>>> links;
  for (const Index facet : mesh.interface_facets()) {
    const auto vertices = mesh.facet_vertices()[facet];
    for (int k = 0; k < dim; ++k) links[vertices[k]].push_back({vertices[(k + 1) % dim], vertices[(k + 2) % dim]});
  }
  const auto boundary = mesh.state().boundary_facets;
  for (const auto& [vertex, link] : links) {
    const bool open = std::ranges::count(boundary, vertex) > 0;
    if (dim == 2 && link.size() != (open ? 1U : 2U)) return false;
    if (dim < 3) continue;
    std::map<Index, Index> next;
    std::set<Index> ends;
    for (const auto [from, to] : link) {
      if (!next.emplace(from, to).second || !ends.insert(to).second) return false;
    }
    Index start = link[0][0];
    for (const auto [from, to] : link) start = ends.contains(from) ? start : from;
    Index at = start;
    for (std::size_t k = 0; k < link.size(); ++k) {
      const auto entry = next.extract(at);
      if (entry.empty()) return false;
      at = entry.mapped();
    }
    if ((at != start) != open) return false;
  }
  return true;
}

}  // namespace

template <int dim>
testing::AssertionResult is_valid(const Mesh<dim>& mesh) {
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (const char* fault = cell_fault(mesh, cell)) return testing::AssertionFailure() << fault << " at cell " << cell;
  }
  for (Index facet = 0; facet < mesh.facet_count(); ++facet) {
    if (!is_in_its_range(mesh, facet)) return testing::AssertionFailure() << "facet " << facet << " is of another kind";
  }
  if (!interface_is_manifold(mesh)) return testing::AssertionFailure() << "the interface is not a manifold";
  return testing::AssertionSuccess();
}

bool identical(const MeshState& a, const MeshState& b) {
  return a.coordinates == b.coordinates && a.sizes == b.sizes && a.cells == b.cells && a.phases == b.phases &&
         a.boundary_facets == b.boundary_facets && a.boundary_ids == b.boundary_ids &&
         a.boundary_names == b.boundary_names;
}

template testing::AssertionResult is_valid(const Mesh<1>&);
template testing::AssertionResult is_valid(const Mesh<2>&);
template testing::AssertionResult is_valid(const Mesh<3>&);

}  // namespace hmm::test
