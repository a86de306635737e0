#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hmm/solver/base/stop.hpp"
#include "hmm/solver/interface/curvature.hpp"

namespace hmm {

/// Turns the normal speeds of the interface facets into new places for its vertices.
///
/// A closed interface is first carried along by the translation that fits its speeds best, and one that is pinned
/// somewhere, as a jet's is, by the liquid beside each vertex. Each facet hands what is
/// left of its volume, area x speed x dt, to its vertices in equal shares, and each vertex sweeps its share by moving
/// along the gradient of the liquid's volume.
template <int dim>
class InterfaceMotion {
public:
  using Point = Vector<dim>;

  /// Sets the interface's vertices among `targets`, which covers the mesh. Each connected part then sweeps exactly the
  /// sum of area x speed x dt; the result tells of one that cannot. `velocities` are the liquid's, and may be empty.
  [[nodiscard]] std::optional<Stop> place_vertices(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                   std::span<const double> speeds, std::span<const Point> velocities,
                                                   double dt, std::span<Point> targets);

private:
  /// What a vertex's facets ask of it.
  struct Share {
    double volume;  ///< to be swept
    Point slide;    ///< toward even spacing
  };

  /// The search for the advance with which a part sweeps its volume.
  struct Sweep {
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

  void follow_streams(const Mesh<dim>& mesh, const Interface<dim>& interface, std::span<const Point> velocities,
                      double dt);
  void share_volumes(const Mesh<dim>& mesh, const Interface<dim>& interface, std::span<const double> speeds, double dt);
  void start_sweeps(const Mesh<dim>& mesh, const Interface<dim>& interface, std::span<const double> speeds, double dt);
  [[nodiscard]] std::optional<Stop> sweep_exactly(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                  std::span<Point> targets);

  // Kept only to spare the step any allocation.
  std::vector<VertexShape<dim>> shapes_;
  std::vector<Share> shares_;
  std::vector<Point> translations_;  ///< per part
  std::vector<Point> streams_;       ///< per vertex, how far the liquid carries it; empty if no part is pinned
  std::vector<Sweep> sweeps_;        ///< per part
};

}  // namespace hmm
