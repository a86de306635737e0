#pragma once

#include <string>

#include "hmm/solver/output/vtk.hpp"
#include "hmm/solver/scheme/simulation.hpp"

namespace hmm {

template <int dim>
Grid solution_grid(const Simulation<dim>& simulation);

/// Asks the model about the present state. Where it has no answer, which ends the run, the facets come without data.
template <int dim>
Grid interface_grid(const Simulation<dim>& simulation);

/// The cells from left to right, as CSV.
std::string profile_text(const Simulation<1>& simulation);

}  // namespace hmm
