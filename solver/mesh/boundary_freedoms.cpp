#include "hmm/solver/mesh/boundary_freedoms.hpp"

namespace hmm {

template <int dim>
BoundaryFreedoms<dim>::BoundaryFreedoms(const Mesh<dim>& mesh, const MovingZone& zone)
    : slots_(mesh.vertices().size(), inside) {
  std::vector<bool> oblique(slots_.size());
  for (const Index facet : mesh.boundary_facets()) {
    const bool along_axes = std::ranges::count(mesh.normals()[facet].components, 0.0) == dim - 1;
    for (const Index vertex : mesh.facet_vertices()[facet]) {
      if (slots_[vertex] == inside) {
        slots_[vertex] = static_cast<Index>(freedoms_.size());
        freedoms_.emplace_back();
      }
      stay_on(mesh, {vertex, facet});
      if (!along_axes) oblique[vertex] = true;
    }
  }
  for (const Index facet : mesh.boundary_facets()) {
    for (const Index vertex : mesh.facet_vertices()[facet]) {
      if (oblique[vertex] && std::ranges::binary_search(zone.vertices, vertex)) {
        oblique_contacts_.push_back({vertex, facet});
      }
    }
  }
}

template <int dim>
void BoundaryFreedoms<dim>::measure(const Mesh<dim>& mesh) {
  for (const Contact& contact : oblique_contacts_) freedoms_[slots_[contact.vertex]].clear();
  for (const Contact& contact : oblique_contacts_) stay_on(mesh, contact);
}

template <int dim>
void BoundaryFreedoms<dim>::stay_on(const Mesh<dim>& mesh, const Contact& contact) {
  const auto [vertex, facet] = contact;
  freedoms_[slots_[vertex]].stay_on_boundary(mesh.areas()[facet] * mesh.normals()[facet], mesh.boundary_id(facet));
}

template class BoundaryFreedoms<1>;
template class BoundaryFreedoms<2>;
template class BoundaryFreedoms<3>;

}  // namespace hmm
