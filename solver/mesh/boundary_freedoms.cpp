#include "hmm/solver/mesh/boundary_freedoms.hpp"

namespace hmm {

template <int dim>
BoundaryFreedoms<dim>::BoundaryFreedoms(const Mesh<dim>& mesh, const MovingZone& zone) {
  const auto along_axes = [&](Index entry) {
    return std::ranges::count(mesh.normals()[mesh.facet_of(entry)].components, 0.0) == dim - 1;
  };
  for (const Index vertex : zone.vertices) {
    const auto sides = mesh.boundary_around(vertex);
    if (sides.empty()) continue;
    slots_.resize(mesh.vertex_count(), inside);
    slots_[vertex] = static_cast<Index>(freedoms_.size());
    measure_freedom(mesh, vertex, mesh.on_interface(vertex), freedoms_.emplace_back());
    if (!std::ranges::all_of(sides, along_axes) || on_curved_boundary(mesh, vertex)) oblique_.push_back(vertex);
  }
}

template <int dim>
void BoundaryFreedoms<dim>::measure(const Mesh<dim>& mesh) {
  for (const Index vertex : oblique_) {
    Freedom<dim>& freedom = freedoms_[slots_[vertex]];
    measure_freedom(mesh, vertex, freedom.follows_curves(), freedom);
  }
}

template class BoundaryFreedoms<1>;
template class BoundaryFreedoms<2>;
template class BoundaryFreedoms<3>;

}  // namespace hmm
