#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/scheme/flux.hpp"

namespace hmm {

/// The forces that the interface itself exerts on the liquid.
///
/// Vertices cannot give every facet the speed that it asks for. A facet that is held back presses on the liquid like a
/// wall; without that, a zigzag of speeds would go undamped. The facets around each vertex bear the reaction, along
/// their own normals: ripples press for long, and a shear would wind up lasting eddies.
template <int dim>
class InterfaceImpulses {
public:
  /// Adds to the liquid's fluxes the normal impulses of facets that are `held_back` in the planned step, their
  /// reaction, and the impulses of the `laplace_jumps`, if there are any.
  /// The sum over each closed interface is zero. Returns the sum over the others, which the boundary bears.
  Vector<dim> add(const Mesh<dim>& mesh, double dt, std::span<const double> held_back,
                  std::span<const double> laplace_jumps, std::span<Flux<dim>> fluxes);

private:
  struct Part {
    double area;
    Vector<dim> net_impulse;
  };

  void share_reactions(const Mesh<dim>& mesh, std::span<const double> held_back);

  std::vector<double> reactions_;  ///< per vertex, an impulse per area
  std::vector<Part> parts_;
};

}  // namespace hmm
