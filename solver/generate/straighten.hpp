#pragma once

#include <array>
#include <span>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

struct Straightening {
  Index vertices = 0;   ///< how many moved
  double farthest = 0;  ///< m
};

/// Finds the walls among `sides` that are flat but for the rounding of their coordinates, to float32 or to six digits
/// or more, and moves their vertices back into one plane. An interface can slide only along an exactly flat wall.
template <int dim>
Straightening straighten(std::span<Vector<dim>> points, std::span<const std::array<Index, dim + 1>> cells,
                         std::span<const Index> sides);

}  // namespace hmm
