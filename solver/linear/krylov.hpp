#pragma once

#include <functional>
#include <span>
#include <vector>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/linear/block_sums.hpp"

namespace hmm {

/// When a solve is done. A node's defect is its residual over its entry in `scales`.
struct Accuracy {
  std::span<const double> scales;
  double negligible;     ///< defects below this end it at once. Else:
  double reduction;      ///< the last iteration's step is at most this share of the whole, in the method's own norm,
  double tolerated = 0;  ///< and no defect exceeds this,
  double share = 0;      ///< plus this share of the largest unknown
};

struct Convergence {
  int iterations = 0;
  bool reached = true;
};

/// A matrix with `count` unknowns at each node, known only by what it does.
template <int count>
struct LinearSystem {
  using Map = std::function<void(std::span<const Vector<count>> from, std::span<Vector<count>> to)>;

  Map multiply;
  Map precondition;  ///< a rough inverse, which need not be linear
};

/// Iterative solvers that only apply the system and take sums. Each starts from x = 0. `residual` comes with the right
/// side, and if a solve fails, neither it nor `x` holds anything of use.
template <int count>
class Krylov {
public:
  using Value = Vector<count>;

  /// Notay's flexible conjugate gradients, for a symmetric and positive matrix.
  Convergence conjugate_gradients(const LinearSystem<count>& system, std::span<Value> x, std::span<Value> residual,
                                  const Accuracy& accuracy);

  /// Restarted generalised conjugate residuals, for any matrix. They minimise the sum of the defects' squares.
  Convergence conjugate_residuals(const LinearSystem<count>& system, std::span<Value> x, std::span<Value> residual,
                                  const Accuracy& accuracy);

private:
  struct Direction {
    std::vector<Value> step;
    std::vector<Value> product;  ///< with the matrix
    double weight = 1;           ///< its square, in the method's norm
  };

  /// `next(iteration)` returns a direction, and the length to go along it.
  Convergence iterate(std::span<Value> x, std::span<Value> residual, const Accuracy& accuracy, const auto& next);
  Direction& direction(std::size_t number, Index nodes);

  std::vector<Direction> directions_;
  std::vector<Value> guess_;
  BlockSums<Vector<2>> sums_;
  BlockSums<Largest<2>> extremes_;
};

}  // namespace hmm
