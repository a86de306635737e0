#pragma once

#include <optional>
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

  /// Sets `targets` of the moving vertices. Allocates nothing. Returns a vertex of an interface that cannot sweep its
  /// volume, if there is one.
  [[nodiscard]] std::optional<Index> plan(const Mesh<dim>& mesh, std::span<const double> speeds, double dt,
                                          std::span<Point> targets);

  /// Call after a move. The directions along oblique walls then depend on the mesh's state alone, as after a restart.
  void update_freedoms(const Mesh<dim>& mesh);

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
    double slope;    ///< the volume that a unit of `advance` sweeps
    double advance;  ///< in the last pass
    double missing_before;
    double finest_size = HUGE_VAL;
    double largest_coordinate;

    /// Whether what is missing is round-off, of the cells' size or of the coordinates.
    [[nodiscard]] bool is_settled() const {
      return std::abs(missing / area) < std::max(1e-13 * finest_size, 4e-16 * largest_coordinate);
    }
  };

  struct Follower {
    Index vertex;
    double weight;
    Index leaders_end;
    const Freedom<dim>* freedom;
  };

  void find_followers(const Mesh<dim>& mesh);
  void find_oblique_walls(const Mesh<dim>& mesh);
  void measure(const Mesh<dim>& mesh, std::span<const double> speeds, double dt);
  void share_volumes(const Mesh<dim>& mesh, std::span<const double> speeds, double dt);
  [[nodiscard]] std::optional<Index> sweep_exactly(const Mesh<dim>& mesh, std::span<Point> targets);
  void follow(const Mesh<dim>& mesh, std::span<Point> targets) const;

  InterfaceGraph<dim> graph_;
  std::vector<Node> nodes_;
  std::vector<Part> parts_;
  std::vector<Follower> followers_;  ///< layer by layer
  std::vector<Index> leaders_;       ///< each follower's neighbours in the layer before
  /// The boundary facets of each moving vertex on a wall that is not along the axes, in the mesh's order.
  std::vector<std::pair<Freedom<dim>*, Index>> oblique_walls_;
};

}  // namespace hmm
