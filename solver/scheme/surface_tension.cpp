#include "hmm/solver/scheme/surface_tension.hpp"

#include <limits>
#include <numbers>

#include "hmm/solver/mesh/interface_geometry.hpp"

namespace hmm {
namespace {

/// The least distance across a facet.
template <int dim>
double facet_width(const Mesh<dim>& mesh, Index facet) {
  if constexpr (dim < 3) return mesh.areas()[facet];
  const auto corners = simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]);
  double longest = 0;
  for (const auto [i, j] : simplex::edges<dim - 1>()) longest = std::max(longest, norm(corners[i] - corners[j]));
  return 2 * mesh.areas()[facet] / longest;
}

}  // namespace

template <int dim>
void SurfaceTension<dim>::measure(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time) {
  const InterfaceGraph<dim>& graph = mesh.interface_graph();
  nodes_.assign(graph.vertices.size(), {});
  parts_.assign(graph.closed.size(), {});
  jumps_.resize(graph.facets.size());
  place_nodes(mesh, velocities, time);
  measure_nodes(mesh);
  for (const Index facet : mesh.interface_facets()) {
    double sum = 0;
    for (const Index k : graph.facets[facet]) sum += nodes_[k].curvature;
    jumps_[facet] = tension_ * sum / dim;
  }
  remove_net_forces(mesh);
}

template <int dim>
void SurfaceTension<dim>::place_nodes(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time) {
  const InterfaceGraph<dim>& graph = mesh.interface_graph();
  for (const Index facet : mesh.interface_facets()) {
    for (const Index k : graph.facets[facet]) nodes_[k].position += mesh.areas()[facet] * time * velocities[facet];
  }
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const Vector<dim> displacement = nodes_[k].position / (dim * mesh.interface_vertex_areas()[k]);
    nodes_[k].position = mesh.vertices()[graph.vertices[k]] + allowed(graph.freedoms[k], displacement);
  }
}

template <int dim>
void SurfaceTension<dim>::measure_nodes(const Mesh<dim>& mesh) {
  const InterfaceGraph<dim>& graph = mesh.interface_graph();
  for (const auto& facet : graph.facets) {
    std::array<Vector<dim>, dim> corners;
    for (int corner = 0; corner < dim; ++corner) corners[corner] = nodes_[facet[corner]].position;
    const Vector<dim> area_normal = simplex::area_normal(corners);
    const Vector<dim> normal = area_normal / norm(area_normal);
    for (int corner = 0; corner < dim; ++corner) {
      nodes_[facet[corner]].volume_gradient += area_normal / dim;
      nodes_[facet[corner]].area_gradient += area_gradient<dim>(corners, normal, corner);
    }
  }
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    Node& node = nodes_[k];
    const Vector<dim> push = unit_push(node.volume_gradient, mesh.interface_vertex_areas()[k], graph.freedoms[k]);
    node.curvature = dot(node.area_gradient, push);
  }
}

/// A closed interface follows speeds that fit a translation rigidly, which costs no area.
template <int dim>
void SurfaceTension<dim>::remove_net_forces(const Mesh<dim>& mesh) {
  const InterfaceGraph<dim>& graph = mesh.interface_graph();
  const auto areas = mesh.areas();
  const auto normals = mesh.normals();
  for (const Index facet : mesh.interface_facets()) {
    Part& part = parts_[graph.part_of(facet)];
    part.force += areas[facet] * jumps_[facet] * normals[facet];
    for (int axis = 0; axis < dim; ++axis)
      part.normal_moments[axis] += areas[facet] * normals[facet][axis] * normals[facet];
  }
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    parts_[k].tilt = graph.closed[k] ? fitted_vector<dim>(parts_[k].normal_moments, parts_[k].force) : Vector<dim>{};
  }
  for (const Index facet : mesh.interface_facets())
    jumps_[facet] -= dot(parts_[graph.part_of(facet)].tilt, normals[facet]);
}

template <int dim>
double SurfaceTension<dim>::stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields) const {
  double least_inertia = std::numeric_limits<double>::infinity();
  for (const Index facet : mesh.interface_facets()) {
    const PerSpecies liquid = fields[mesh.facet_cells()[facet].inner].density;
    const PerSpecies vapor = fields[mesh.facet_cells()[facet].outer].density;
    const double width = facet_width(mesh, facet);
    least_inertia = std::min(least_inertia, (liquid[0] + liquid[1] + vapor[0] + vapor[1]) * width * width * width);
  }
  return std::sqrt(least_inertia / (4 * std::numbers::pi * tension_));
}

template class SurfaceTension<1>;
template class SurfaceTension<2>;
template class SurfaceTension<3>;

}  // namespace hmm
