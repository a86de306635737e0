#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/interface_graph.hpp"
#include "hmm/solver/scheme/fields.hpp"

namespace hmm {

/// The Laplace jumps of an interface.
///
/// A facet's curvature is the area that the interface gains for each volume that the facet sweeps, given how the mesh
/// turns facets' speeds into vertices' motion. So the jumps do the work that the surface stores, and they are all equal
/// on the polyhedron of least area, which therefore rests. docs/method.md has the formulas.
template <int dim>
class SurfaceTension {
public:
  /// `tension` is in N/m.
  explicit SurfaceTension(double tension) : tension_(tension) {}

  /// Sets the jumps to those of the interface once it has moved for `time` with the facets' `velocities`.
  void measure(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time);

  /// The liquid's excess pressure at rest, in Pa; negative around a bubble.
  [[nodiscard]] std::span<const double> jumps() const { return jumps_; }

  /// The longest step that follows the shortest capillary wave.
  [[nodiscard]] double stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields) const;

private:
  struct Node {
    Vector<dim> position;
    Vector<dim> volume_gradient;
    Vector<dim> area_gradient;
    double curvature;
  };

  struct Part {
    std::array<Vector<dim>, dim> normal_moments;
    Vector<dim> force;
    Vector<dim> tilt;  ///< the jumps' part that goes with the normal
  };

  void place_nodes(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time);
  void measure_nodes(const Mesh<dim>& mesh);
  void remove_net_forces(const Mesh<dim>& mesh);

  double tension_;
  std::vector<Node> nodes_;
  std::vector<Part> parts_;
  std::vector<double> jumps_;
};

}  // namespace hmm
