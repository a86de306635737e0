#include "hmm/solver/interface/graph.hpp"

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/disjoint_sets.hpp"

namespace hmm {

template <int dim>
InterfaceGraph<dim>::InterfaceGraph(const Mesh<dim>& mesh) {
  const auto own = mesh.facet_vertices().first(mesh.interface_facet_count());
  facets.assign(own.begin(), own.end());
  for (const auto& facet : facets) vertices.insert(vertices.end(), facet.begin(), facet.end());
  sort_unique(vertices);

  DisjointSets connected(vertices.size());
  for (auto& facet : facets) {
    for (Index& vertex : facet) {
      vertex = static_cast<Index>(std::ranges::lower_bound(vertices, vertex) - vertices.begin());
      connected.join(vertex, facet[0]);
    }
  }
  parts = connected.set_numbers();

  for (Index vertex = 0; vertex < std::ssize(vertices); ++vertex) {
    if (parts[vertex] == std::ssize(closed)) closed.push_back(dim > 1);
    for (const Index entry : mesh.boundary_around(vertices[vertex])) {
      if (!mesh.on_axis(mesh.facet_of(entry))) closed[parts[vertex]] = false;
    }
  }

  for (const Index facet : mesh.interface_facets()) {
    cells.push_back(mesh.facet_cells()[facet].inner);
    cells.push_back(mesh.facet_cells()[facet].outer);
  }
  sort_unique(cells);
}

template struct InterfaceGraph<1>;
template struct InterfaceGraph<2>;
template struct InterfaceGraph<3>;

}  // namespace hmm
