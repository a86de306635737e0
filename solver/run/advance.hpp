#pragma once

#include "hmm/solver/case/case_file.hpp"

namespace hmm {

/// Takes the case's next step. It chooses the length and the kind, and tries again where a shorter step can help.
template <int dim>
[[nodiscard]] StepReport advance(const Case& input, Simulation<dim>& simulation);

}  // namespace hmm
