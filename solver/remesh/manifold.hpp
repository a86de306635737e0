#pragma once

#include <set>
#include <vector>

#include "hmm/solver/remesh/editor.hpp"

namespace hmm {

/// The interface is a manifold at a vertex if each phase hangs together around it, and, on the boundary, has a facet of
/// that too. The cells of `cavity` count as the `gaining` phase already. Returns further cells that this phase must
/// take, as few as will do for a step toward that; none if the interface is a manifold there.
template <int dim>
[[nodiscard]] std::vector<Index> cells_to_close(const MeshEditor<dim>& mesh, Index vertex, Index gaining,
                                                const std::set<Index>& cavity);

/// Paints a few cells wherever two surfaces touch in a vertex or an edge, or one touches the boundary so. Each takes
/// the label of a cell of its new phase nearby.
template <int dim>
void close_pinches(MeshEditor<dim>& mesh);

/// Whether handing `cavity` to the other phase would change the Euler characteristic of either.
template <int dim>
[[nodiscard]] bool changes_characteristic(const MeshEditor<dim>& mesh, const std::set<Index>& cavity);

}  // namespace hmm
