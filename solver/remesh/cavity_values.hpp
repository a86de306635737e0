#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/metric.hpp"

namespace hmm {

/// The cells of one phase that an edit replaces, and those that it makes. Both have the same total volume.
template <int dim>
struct Cavity {
  std::vector<simplex::Corners<dim>> old_cells;
  std::vector<simplex::Corners<dim>> new_cells;
  std::vector<Vector<dim>> neighbors;  ///< the centroids of the cells of that phase that adjoin it
  Metric metric{};
};

/// The fields in a cavity's new cells, field by field. `known` has them in its old cells and then its neighbors, also
/// field by field, and starts with so many `densities`.
///
/// With the shares w that a new cell takes of the old ones, and the centroids x, it gets
///
///   q = sum of w q_old + limiter * gradient . (x - sum of w x_old)
///
/// The first term alone is of first order. The second adds up to nothing in the cavity, and makes the result exact for
/// a linear field. The gradient is a least-squares fit to the known values, and the limiter keeps q within their range.
template <int dim>
[[nodiscard]] std::vector<double> new_values(const Cavity<dim>& cavity, std::span<const double> known,
                                             std::size_t densities, std::size_t potentials = 0);

}  // namespace hmm
