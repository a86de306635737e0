#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/interface_graph.hpp"

namespace hmm {

/// Turns the normal speeds of the interface facets into new places for the vertices.
///
/// A closed interface is first carried along by the translation that fits its speeds best. Each facet hands what is
/// left of its volume, area x speed x dt, to its vertices in equal shares, and each vertex sweeps its share by moving
/// along the gradient of the liquid's volume. A few layers of bulk vertices follow.
template <int dim>
class InterfaceMotion {
public:
  using Point = Vector<dim>;

  explicit InterfaceMotion(const Mesh<dim>& mesh);

  [[nodiscard]] const InterfaceGraph<dim>& graph() const { return graph_; }
  /// Ascending.
  [[nodiscard]] std::vector<Index> moving_vertices() const;

  /// Sets `targets` of the moving vertices. Allocates nothing.
  void plan(const Mesh<dim>& mesh, std::span<const double> speeds, double dt, std::span<Point> targets);

private:
  struct Node {
    Point volume_gradient;
    Point area_gradient;
    Point slide;
    Point push;  ///< the displacement that sweeps a unit of volume
    double curvature;
    double volume;  ///< to be swept
  };

  struct Part {
    std::array<Point, dim> normal_moments;
    Point speed_moment;
    Point translation;
    double area;
    double volume;  ///< to be swept
    double missing;
  };

  struct Follower {
    Index vertex;
    double weight;
    Index leaders_end;
    const Freedom<dim>* freedom;
  };

  void find_followers(const Mesh<dim>& mesh);
  void measure(const Mesh<dim>& mesh, std::span<const double> speeds, double dt);
  void share_volumes(const Mesh<dim>& mesh, std::span<const double> speeds, double dt);
  void sweep_exactly(const Mesh<dim>& mesh, std::span<Point> targets);
  void follow(const Mesh<dim>& mesh, std::span<Point> targets) const;

  InterfaceGraph<dim> graph_;
  std::vector<Node> nodes_;
  std::vector<Part> parts_;
  std::vector<Follower> followers_;  ///< layer by layer
  std::vector<Index> leaders_;       ///< each follower's neighbours in the layer before
};

}  // namespace hmm
