#pragma once

#include "hmm/solver/case/case_file.hpp"

namespace hmm {

/// What the rest of a run would take, if its mesh and its speeds stayed about as they are.
struct Estimate {
  double dt;  ///< once implicit steps have grown
  double steps;
  double seconds;  ///< on one core
  double bytes;
};

/// With steps of either kind, whichever the case has. They have the length `step`, if there is one.
template <int dim>
[[nodiscard]] Estimate estimate(const Case& input, const Simulation<dim>& simulation, bool implicit,
                                std::optional<double> step = {});

}  // namespace hmm
