#include "hmm/solver/linear/krylov.hpp"

#include <cmath>

#include "hmm/solver/base/growth.hpp"

namespace hmm {
namespace {

constexpr int most_iterations = 200;
/// Conjugate residuals keep so many directions.
constexpr int restart_length = 20;

template <int count>
double size_of(const Vector<count>& value) {
  double sum = std::abs(value[0]);
  for (int k = 1; k < count; ++k) sum += std::abs(value[k]);
  return sum;
}

}  // namespace

template <int count>
auto Krylov<count>::direction(std::size_t number, Index nodes) -> Direction& {
  if (directions_.size() <= number) directions_.resize(number + 1);
  resize_gently(directions_[number].step, nodes);
  resize_gently(directions_[number].product, nodes);
  return directions_[number];
}

template <int count>
Convergence Krylov<count>::iterate(std::span<Value> x, std::span<Value> residual, const Accuracy& accuracy,
                                   const auto& next) {
  const auto nodes = static_cast<Index>(x.size());
  const auto after = [&](const auto& change) {
    return extremes_(nodes,
                     [&](Index begin, Index end) {
                       Largest<2> most;
                       for (Index node = begin; node < end; ++node) {
                         change(node);
                         most.take(0, size_of(residual[node]) / accuracy.scales[node]);
                         most.take(1, size_of(x[node]));
                       }
                       return most;
                     })
        .values;
  };
  if (after([&](Index node) { x[node] = {}; })[0] <= accuracy.negligible) return {};
  double gained = 0;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const std::pair<const Direction*, double> move = next(iteration);
    const Direction& along = *move.first;
    const double length = move.second;
    if (!std::isfinite(length)) return {iteration + 1, false};
    const auto [defect, unknown] = after([&, length](Index node) {
      x[node] += length * along.step[node];
      residual[node] -= length * along.product[node];
    });
    // What a step takes from the error's square is more than it leaves, once the solve converges briskly.
    const double gain = length * length * along.weight;
    gained += gain;
    if (defect <= accuracy.negligible || (gain <= accuracy.reduction * accuracy.reduction * gained &&
                                          defect <= accuracy.tolerated + accuracy.share * unknown)) {
      return {iteration + 1};
    }
  }
  return {most_iterations, false};
}

template <int count>
Convergence Krylov<count>::conjugate_gradients(const LinearSystem<count>& system, std::span<Value> x,
                                               std::span<Value> residual, const Accuracy& accuracy) {
  const auto nodes = static_cast<Index>(x.size());
  Direction& own = direction(0, nodes);
  resize_gently(guess_, nodes);
  return iterate(x, residual, accuracy, [&](int iteration) {
    system.precondition(residual, iteration == 0 ? own.step : guess_);
    if (iteration > 0) {
      const double overlap = sums_(nodes,
                                   [&](Index begin, Index end) {
                                     Vector<2> sum{};
                                     for (Index node = begin; node < end; ++node)
                                       sum[0] += dot(guess_[node], own.product[node]);
                                     return sum;
                                   })[0] /
                             own.weight;
      for_each_index(nodes, [&, overlap](Index node) { own.step[node] = guess_[node] - overlap * own.step[node]; });
    }
    system.multiply(own.step, own.product);
    const Vector<2> products = sums_(nodes, [&](Index begin, Index end) {
      Vector<2> sum{};
      for (Index node = begin; node < end; ++node) {
        sum += {dot(own.step[node], own.product[node]), dot(own.step[node], residual[node])};
      }
      return sum;
    });
    own.weight = products[0];
    return std::pair<const Direction*, double>(&own, products[1] / products[0]);
  });
}

template <int count>
Convergence Krylov<count>::conjugate_residuals(const LinearSystem<count>& system, std::span<Value> x,
                                               std::span<Value> residual, const Accuracy& accuracy) {
  const auto nodes = static_cast<Index>(x.size());
  return iterate(x, residual, accuracy, [&](int iteration) {
    Direction& own = direction(iteration % restart_length, nodes);
    system.precondition(residual, own.step);
    system.multiply(own.step, own.product);
    // Of the new product with itself, and with `other`.
    const auto products = [&](std::span<const Value> other) {
      return sums_(nodes, [&](Index begin, Index end) {
        Vector<2> sum{};
        for (Index node = begin; node < end; ++node) {
          const Value weighted = own.product[node] / (accuracy.scales[node] * accuracy.scales[node]);
          sum += {dot(weighted, own.product[node]), dot(weighted, other[node])};
        }
        return sum;
      });
    };
    for (const Direction& earlier : std::span(directions_).first(iteration % restart_length)) {
      const double overlap = products(earlier.product)[1] / earlier.weight;
      for_each_index(nodes, [&, overlap](Index node) {
        own.step[node] -= overlap * earlier.step[node];
        own.product[node] -= overlap * earlier.product[node];
      });
    }
    const Vector<2> last = products(residual);
    own.weight = last[0];
    return std::pair<const Direction*, double>(&own, last[1] / last[0]);
  });
}

template class Krylov<1>;
template class Krylov<2>;
template class Krylov<3>;

}  // namespace hmm
