#pragma once

#include <span>
#include <vector>

#include "hmm/solver/linear/krylov.hpp"
#include "hmm/solver/linear/levels.hpp"

namespace hmm {

/// The symmetric matrix of diffusion on a graph, for each of `count` unknowns at a node,
///
///   row i = capacity_i x_i + sum over the edges of conductance (x_i - x_j)
///
/// and its rough inverse: Notay's K-cycle on the graph's `Level`s, with Jacobi's smoother. The thread count changes no
/// bit.
template <int count>
class Multigrid {
public:
  using Value = Vector<count>;

  /// Capacities are positive, and conductances are not negative. The arguments must outlive the solves.
  void set(std::span<const Level> levels, std::span<const Value> capacities, std::span<const double> conductances);

  void multiply(std::span<const Value> x, std::span<Value> product) const;
  void precondition(std::span<const Value> right_side, std::span<Value> x);

  /// Those two. Valid while this stays in its place.
  [[nodiscard]] LinearSystem<count> system() {
    return {[this](auto from, auto to) { multiply(from, to); }, [this](auto from, auto to) { precondition(from, to); }};
  }

private:
  struct Stage {
    std::span<const Value> capacities;
    std::vector<double> slots;
    std::vector<Value> smoothing;  ///< Jacobi's weight over the diagonal
    std::vector<Value> rough, left_over;

    // Not on the first level.
    std::vector<Value> own_capacities;
    std::vector<double> conductances;
    std::vector<Value> right_side, first, first_product, second;
  };

  /// Returns the largest ratio of a diagonal entry to its capacity.
  double fill(std::size_t level, std::span<const double> conductances);
  void factor_last();
  void solve_last(std::span<const Value> right_side, std::span<Value> x) const;
  /// Calls `use(node, row times x)` for the nodes from `begin`, which starts a slice.
  void for_each_row(std::size_t level, Index begin, Index end, const Value* x, const auto& use) const;
  void cycle(std::size_t level, std::span<const Value> right_side, std::span<Value> x);
  /// From the stage's `right_side` to its `first`.
  void solve_roughly(std::size_t level);

  std::span<const Level> levels_;
  std::vector<Stage> stages_;
  bool with_cycles_ = false;
  std::vector<Value> factors_;  ///< of the last level, row by row
  BlockSums<Vector<3>> sums_;
  BlockSums<Largest<1>> largest_;
};

}  // namespace hmm
