#include "hmm/solver/interface/surface_tension.hpp"

namespace hmm {

template <int dim>
std::span<const double> SurfaceTension<dim>::jumps(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                   std::span<const Vector<dim>> velocities, double time) {
  const InterfaceGraph<dim>& graph = interface.graph();
  interface.carry_vertices(mesh, velocities, time, places_);
  for (std::size_t k = 0; k < places_.size(); ++k) places_[k] += mesh.vertices()[graph.vertices[k]];
  const auto carried_shape = [&](Index facet) {
    const auto corners = simplex::gather(places_, graph.facets[facet]);
    const Vector<dim> area_normal = simplex::area_normal(corners);
    return FacetShape<dim>{corners, area_normal / norm(area_normal), mesh.metric().area_normal(corners) / dim};
  };
  measure_curvature(mesh.metric(), interface, carried_shape, shapes_);
  if (!contact_cosines_.empty()) wet_walls(mesh, graph);

  jumps_.resize(graph.facets.size());
  for (const Index facet : mesh.interface_facets()) {
    double sum = 0;
    for (int k = 0; k < dim; ++k) sum += interface.share(mesh, facet, k) * shapes_[graph.facets[facet][k]].curvature;
    jumps_[facet] = tension_ * sum / dim;
  }

  // A closed interface follows speeds that fit a translation rigidly, which costs no area. So the part of the jumps
  // that goes with the normal, and would push it along, is taken out.
  interface.fit_vectors(mesh, jumps_, tilts_);
  for (const Index facet : mesh.interface_facets()) {
    jumps_[facet] -= dot(tilts_[graph.part_of(facet)], mesh.normals()[facet]);
  }
  return jumps_;
}

template <int dim>
double SurfaceTension<dim>::wetting(const Mesh<dim>& mesh, Index facet) const {
  const bool wet = mesh.phases()[mesh.facet_cells()[facet].inner] == CellPhase::liquid;
  return wet && !mesh.on_axis(facet) ? contact_cosines_[mesh.boundary_id(facet)] : 0;
}

/// A vertex of the contact line also wets the wall as it advances: its curvature loses cosine x grad A_wet . push.
template <int dim>
void SurfaceTension<dim>::wet_walls(const Mesh<dim>& mesh, const InterfaceGraph<dim>& graph) {
  for (std::size_t k = 0; k < shapes_.size(); ++k) {
    for (const Index entry : mesh.boundary_around(graph.vertices[k])) {
      const Index facet = mesh.facet_of(entry);
      const auto& vertices = mesh.facet_vertices()[facet];
      const FacetShape<dim> shape{simplex::gather(mesh.vertices(), vertices), mesh.normals()[facet], {}};
      const auto corner = static_cast<int>(std::ranges::find(vertices, graph.vertices[k]) - vertices.begin());
      shapes_[k].curvature -= wetting(mesh, facet) * dot(area_gradient(mesh.metric(), shape, corner), shapes_[k].push);
    }
  }
}

template <int dim>
double SurfaceTension<dim>::wall_energy(const Mesh<dim>& mesh) const {
  if (contact_cosines_.empty()) return 0;
  double area = 0;
  for (const Index facet : mesh.boundary_facets()) area += wetting(mesh, facet) * mesh.areas()[facet];
  return -tension_ * area;
}

template class SurfaceTension<1>;
template class SurfaceTension<2>;
template class SurfaceTension<3>;

}  // namespace hmm
