#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hmm/solver/base/stop.hpp"
#include "hmm/solver/interface/surface_tension.hpp"
#include "hmm/solver/scheme/boundary_condition.hpp"
#include "hmm/solver/scheme/fluid.hpp"
#include "hmm/solver/scheme/settings.hpp"
#include "hmm/solver/surrogate/interface_solver.hpp"

namespace hmm {

template <int dim>
struct FacetSides {
  LocalState<dim> liquid;
  LocalState<dim> vapor;
};

/// The states next to each facet of the interface.
template <int dim>
struct InterfaceSides {
  std::span<const FacetSides<dim>> facets;
  double ahead = 0;  ///< by how many seconds they are later than the mesh
};

/// Each interface facet's Riemann problem, along its normal and in the liquid's frame, and its solution.
struct InterfaceWaves {
  std::vector<RiemannProblem> problems;
  std::vector<double> laplace_jumps;  ///< Pa; empty without surface tension
  std::vector<InterfaceAnswer> answers;
  std::vector<double> speeds;   ///< along the normal, in the mesh's frame
  std::optional<Stop> failure;  ///< set if the model has no finite answer
};

/// Poses the interface's Riemann problems, and has the model solve all of them in one call. Without phase change they
/// need no model.
template <int dim>
class InterfaceRiemannSolver {
public:
  /// `model` must outlive this. Surface tension does nothing in one dimension.
  InterfaceRiemannSolver(InterfaceSolver& model, const SchemeSettings& settings,
                         std::span<const BoundaryCondition<dim>> boundaries);

  /// Valid until the next call.
  [[nodiscard]] const InterfaceWaves& solve(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                            const InterfaceSides<dim>& sides);

  /// Those of the interface as it lies; empty without surface tension. Valid until the next call of either.
  [[nodiscard]] std::span<const double> laplace_jumps(const Mesh<dim>& mesh, const Interface<dim>& interface);

  /// Per facet, in the last call.
  [[nodiscard]] std::span<const Vector<dim>> liquid_velocities() const { return liquid_velocities_; }

  /// The longest step that follows the shortest capillary wave; infinite without surface tension.
  [[nodiscard]] double stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields) const;

  [[nodiscard]] double wall_energy(const Mesh<dim>& mesh) const { return surface_ ? surface_->wall_energy(mesh) : 0; }

private:
  InterfaceSolver* model_;
  bool phase_change_;
  std::optional<SurfaceTension<dim>> surface_;
  std::vector<Vector<dim>> liquid_velocities_;
  InterfaceWaves waves_;
};

}  // namespace hmm
