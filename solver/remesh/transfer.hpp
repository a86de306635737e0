#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {

/// The volume that two cells have in common.
template <int dim>
double overlap(const simplex::Corners<dim>& a, const simplex::Corners<dim>& b);

/// The cells of one phase that an operation replaces, and those that it makes. Both have the same total volume.
template <int dim>
struct Cavity {
  std::vector<Index> sources;
  std::vector<Index> targets;
  std::vector<simplex::Corners<dim>> old_cells;
  std::vector<simplex::Corners<dim>> new_cells;
};

/// Arrays with one amount per volume for every cell. Remeshing carries any number of them, whatever they mean.
using FieldArrays = std::span<std::vector<double>>;

/// Takes `fields` through a series of edits. Each cavity's targets are filled from its sources, one cavity after the
/// other: cells take what they overlap, and where old and new cells cover different ground, the rest in proportion.
/// The cavities number `cell_count` cells, the removed ones included; of those, the ones in `order` are kept.
template <int dim>
void transfer(std::span<const Cavity<dim>> cavities, Index cell_count, std::span<const Index> order,
              FieldArrays fields);

}  // namespace hmm
