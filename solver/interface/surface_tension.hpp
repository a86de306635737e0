#pragma once

#include <span>
#include <vector>

#include "hmm/solver/interface/curvature.hpp"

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

  [[nodiscard]] double tension() const { return tension_; }

  /// Per facet, the liquid's excess pressure at rest, in Pa, once the interface has moved for `time` with the facets'
  /// `velocities`. It is negative around a bubble. Valid until the next call.
  [[nodiscard]] std::span<const double> jumps(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                              std::span<const Vector<dim>> velocities, double time);

private:
  double tension_;
  // Kept only to spare the step any allocation.
  std::vector<Vector<dim>> places_;
  std::vector<VertexShape<dim>> shapes_;
  std::vector<Vector<dim>> tilts_;
  std::vector<double> jumps_;
};

}  // namespace hmm
