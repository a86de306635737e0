#pragma once

#include <optional>

#include "hmm/solver/linear/block_sums.hpp"
#include "hmm/solver/scheme/implicit/moment.hpp"

namespace hmm::implicit {

/// Keeps the fields after a step in the physical range. Where a species is absent, inexact solves and skewed cells
/// leave densities a little below zero. Those become zero, and the rest of that species in that phase pays for it.
template <int dim>
class Mending {
public:
  /// Sets the update's counts, or the cell that is past mending. `volumes` are those after the step.
  void mend(const Moment<dim>& now, std::span<const double> volumes, CellUpdate<dim>& update);

private:
  /// For the liquid's species and then the vapor's: the positive mass, and the negative one.
  using Stock = Vector<4 * species_count>;

  struct Findings {
    Index clipped_cells = 0;
    Index slip_limited_cells = 0;
    std::optional<Index> unphysical_cell;

    friend Findings operator+(const Findings& a, const Findings& b) {
      return {a.clipped_cells + b.clipped_cells, a.slip_limited_cells + b.slip_limited_cells,
              a.unphysical_cell ? a.unphysical_cell : b.unphysical_cell};
    }
  };

  BlockSums<Stock> stocks_;
  BlockSums<Findings> findings_;
};

}  // namespace hmm::implicit
