#pragma once

#include <array>
#include <span>
#include <vector>

#include "hmm/solver/interface/graph.hpp"
#include "hmm/solver/mesh/boundary_freedoms.hpp"

namespace hmm {

/// A mesh's interface: its graph, the measures of its vertices and parts, and the walls on which it may slide. Motion,
/// surface tension and the fluxes all take them from here. Vertices have the graph's numbers.
template <int dim>
class Interface {
public:
  /// If it `glides`, a part that ends on the boundary may be carried along it, where that sweeps no volume.
  Interface(const Mesh<dim>& mesh, InterfaceGraph<dim> graph, const MovingZone& zone, bool glides = false);

  /// Catches up with a mesh that has moved. Allocates nothing.
  void measure(const Mesh<dim>& mesh);

  [[nodiscard]] const InterfaceGraph<dim>& graph() const { return graph_; }
  [[nodiscard]] const BoundaryFreedoms<dim>& walls() const { return walls_; }
  /// Null away from the boundary.
  [[nodiscard]] const Freedom<dim>* freedom(Index vertex) const { return walls_.of(graph_.vertices[vertex]); }
  [[nodiscard]] bool is_pinned(Index vertex) const { return freedom(vertex) && freedom(vertex)->pinned(); }
  /// Whether a connected part has a pinned vertex.
  [[nodiscard]] bool has_pin(Index part) const { return parts_[part].has_pin; }
  /// A corner's part in its facet's motion, over an equal part. One that is pinned leaves it to the others.
  [[nodiscard]] double share(const Mesh<dim>& mesh, Index facet, int corner) const {
    return shares_.empty() ? mesh.corner_weight(facet, corner) : shares_[facet][corner];
  }
  /// Per vertex, its share of each of its facets' areas.
  [[nodiscard]] std::span<const double> vertex_areas() const { return vertex_areas_; }
  /// The vertices on the boundary.
  [[nodiscard]] std::span<const Index> contacts() const { return contacts_; }
  [[nodiscard]] double part_area(Index part) const { return parts_[part].area; }

  /// Per vertex, how far it goes in `time` with the mean of its facets' `velocities`, as far as the boundary allows.
  void carry_vertices(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time,
                      std::vector<Vector<dim>>& displacements) const;

  /// Per closed part, the vector x whose normal components best fit the facets' `values`. For the other parts
  /// it is zero, or lies along the directions in which they glide.
  ///
  ///   (sum of A n n) x = sum of A n value,   over the part's facets with the areas A and the normals n
  void fit_vectors(const Mesh<dim>& mesh, std::span<const double> values, std::vector<Vector<dim>>& vectors) const;

private:
  struct Part {
    double area;
    std::array<Vector<dim>, dim> normal_moments;  ///< the sum of A n n
    Vector<dim> area_normal;
    bool has_pin;
    Freedom<dim> as_a_whole;  ///< only if it glides
  };

  void share_out_pinned(const Mesh<dim>& mesh);
  void restrict_gliding(const Mesh<dim>& mesh);
  [[nodiscard]] static Vector<dim> glide(const Part& part, const Vector<dim>& moment);

  InterfaceGraph<dim> graph_;
  BoundaryFreedoms<dim> walls_;
  bool glides_;
  std::vector<Index> contacts_;
  std::vector<std::array<double, dim>> shares_;  ///< per facet; empty if no vertex is pinned
  std::vector<double> vertex_areas_;
  std::vector<Part> parts_;
};

/// The least distance across a facet.
template <int dim>
[[nodiscard]] double facet_width(const Mesh<dim>& mesh, Index facet) {
  if constexpr (dim < 3) return mesh.section_area(facet);
  const auto corners = simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]);
  double longest = 0;
  for (const auto [i, j] : simplex::edges<dim - 1>()) longest = std::max(longest, norm(corners[i] - corners[j]));
  return 2 * mesh.areas()[facet] / longest;
}

}  // namespace hmm
