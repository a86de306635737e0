#pragma once

#include <vector>

#include "hmm/solver/mesh/motion_plan.hpp"
#include "hmm/solver/scheme/flux.hpp"
#include "hmm/solver/scheme/interface_waves.hpp"

namespace hmm {

/// What crosses each facet of the interface in one step, along its normal. Both sides get the same mass of each species
/// and the same total momentum, but for the forces that the interface itself exerts on the liquid.
template <int dim>
struct InterfaceFluxes {
  std::vector<Flux<dim>> liquid;
  std::vector<Flux<dim>> vapor;
  /// Those forces sum to zero on each closed interface. This is their impulse on the others, which the boundary bears.
  Vector<dim> boundary_impulse{};
};

/// Turns the solutions of the interface's Riemann problems into fluxes through the facets as they really move.
template <int dim>
class InterfaceCrossing {
public:
  /// Valid until the next call.
  [[nodiscard]] const InterfaceFluxes<dim>& fluxes(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                   const InterfaceSides<dim>& sides, const InterfaceWaves& waves,
                                                   const MotionPlan<dim>& plan, double dt);

private:
  InterfaceFluxes<dim> fluxes_;
  // Kept only to spare the step any allocation.
  std::vector<double> constraints_;        ///< per facet
  std::vector<double> reactions_;          ///< per vertex
  std::vector<Vector<dim>> net_impulses_;  ///< per part
};

}  // namespace hmm
