#include "hmm/solver/scheme/interface_impulses.hpp"

#include "hmm/solver/mesh/interface_graph.hpp"

namespace hmm {

template <int dim>
Vector<dim> InterfaceImpulses<dim>::add(const Mesh<dim>& mesh, double dt, std::span<const double> held_back,
                                        std::span<const double> laplace_jumps, std::span<Flux<dim>> fluxes) {
  const InterfaceGraph<dim>& graph = mesh.interface_graph();
  share_reactions(mesh, held_back);
  parts_.assign(graph.closed.size(), {});
  Vector<dim> on_boundary{};
  for (const Index facet : mesh.interface_facets()) {
    double constraint = held_back[facet];
    for (const Index k : graph.facets[facet]) constraint -= mesh.areas()[facet] / dim * reactions_[k];
    const double jump = laplace_jumps.empty() ? 0 : laplace_jumps[facet];
    const Vector<dim> laplace = dt * jump * mesh.mean_area_normals()[facet];
    fluxes[facet].pressure += laplace + constraint * mesh.normals()[facet];

    Part& part = parts_[graph.part_of(facet)];
    part.area += mesh.areas()[facet];
    part.net_impulse += constraint * mesh.normals()[facet];
    (graph.closed[graph.part_of(facet)] ? part.net_impulse : on_boundary) += laplace;
  }
  // Neighbors' normals differ, and all turn during the step. That leaves a trace of a net force.
  for (const Index facet : mesh.interface_facets()) {
    const Part& part = parts_[graph.part_of(facet)];
    fluxes[facet].pressure -= (mesh.areas()[facet] / part.area) * part.net_impulse;
  }
  return on_boundary;
}

template <int dim>
void InterfaceImpulses<dim>::share_reactions(const Mesh<dim>& mesh, std::span<const double> held_back) {
  const InterfaceGraph<dim>& graph = mesh.interface_graph();
  const auto vertex_areas = mesh.interface_vertex_areas();
  reactions_.assign(graph.vertices.size(), 0);
  for (const Index facet : mesh.interface_facets()) {
    for (const Index k : graph.facets[facet]) reactions_[k] += held_back[facet] / (dim * vertex_areas[k]);
  }
}

template class InterfaceImpulses<1>;
template class InterfaceImpulses<2>;
template class InterfaceImpulses<3>;

}  // namespace hmm
