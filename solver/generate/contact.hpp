#pragma once

#include <array>
#include <span>
#include <vector>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// The sides on the boundary that lie against other cells, as where two parts of a geometry were not fused; ascending.
/// The cells are positive, and `twins` come from `match_sides`. Throws OverlapError if cells overlap.
template <int dim>
std::vector<Index> touching_sides(std::span<const Vector<dim>> points,
                                  std::span<const std::array<Index, dim + 1>> cells, std::span<const Index> twins);

}  // namespace hmm
