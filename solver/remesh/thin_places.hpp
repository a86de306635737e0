#pragma once

#include <span>

#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/remesh/grading.hpp"
#include "hmm/solver/remesh/topology_rules.hpp"

namespace hmm {

/// Lowers the `sizes` that `grading` has given to the mesh's vertices, at and around films, necks, gaps and small
/// bodies.
template <int dim>
void refine_thin_places(const Mesh<dim>& mesh, const Grading<dim>& grading, const TopologyRules& rules,
                        std::span<double> sizes);

}  // namespace hmm
