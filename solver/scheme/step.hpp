#pragma once

#include <optional>
#include <span>

#include "hmm/solver/remesh/moving_mesh.hpp"
#include "hmm/solver/scheme/boundaries.hpp"
#include "hmm/solver/scheme/cell_states.hpp"

namespace hmm {

/// All that a step starts from.
template <int dim>
struct StepStart {
  const MovingMesh<dim>& moving;
  const Fields<dim>& fields;
  const CellStates<dim>& cells;
  const Fluid& fluid;
  const Boundaries<dim>& boundaries;
  double time;
  double dt;
};

template <int dim>
struct CellUpdate {
  Fields<dim>& fields;                           ///< after the step; the caller may swap them for its own
  std::span<const Flux<dim>> boundary_fluxes{};  ///< summed over blocks of facets
  std::optional<Index> unphysical_cell{};        ///< if there is one, the step must not be taken
  Index first_order_cells = 0;
  Index slip_limited_cells = 0;
  Index clipped_cells = 0;  ///< where a density below zero was raised
  Index spinodal_boundary_facets = 0;
  Vector<dim> lost_momentum{};  ///< to the boundary beyond those fluxes, less what gravity has added
};

}  // namespace hmm
