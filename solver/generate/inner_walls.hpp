#pragma once

#include <array>
#include <vector>

#include "hmm/solver/generate/generate.hpp"

namespace hmm {

inline constexpr Index no_label = -1;

/// Cells with a label on each side that is, or is to become, part of the boundary.
template <int dim>
struct LabelledCells {
  std::vector<Vector<dim>> points;
  std::vector<std::array<Index, dim + 1>> cells;
  std::vector<Index> labels;  ///< per side, numbered as in `match_sides`
  std::vector<Domain::Group> groups;
};

/// Parts the cells at each labelled facet between two of them, by giving either side vertices of its own. Those on a
/// wall's free rim stay shared. Returns how many cells it had to split, since a facet had no other vertices.
template <int dim>
Index cut_inner_walls(LabelledCells<dim>& mesh);

}  // namespace hmm
