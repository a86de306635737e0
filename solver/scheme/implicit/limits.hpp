#pragma once

// How long an implicit step may be, before time.cfl takes its share.

#include "hmm/solver/scheme/step.hpp"

namespace hmm::implicit {

/// What the flow and capillarity allow. Infinite for a fluid at rest without tension.
template <int dim>
[[nodiscard]] double stable_step(const Mesh<dim>& mesh, const CellStates<dim>& cells, const SchemeSettings& settings);

/// The largest that a step has made.
struct Changes {
  double courant = 0;      ///< the share of a cell that has left it
  double compression = 0;  ///< of a density, relative
  double blend = 0;        ///< by diffusion and exchange, over the density
  double move = 0;         ///< of a vertex, in edge lengths
  double loss = 0;         ///< of a cell's volume, relative
};

/// The step in which the fastest of these changes would be as large as it should, if they took `dt`.
[[nodiscard]] double accurate_step(double dt, const Changes& changes);

/// The same from an explicit step that leads to `next`.
template <int dim>
[[nodiscard]] double accurate_step_after(const StepStart<dim>& start, const Fields<dim>& next);

}  // namespace hmm::implicit
