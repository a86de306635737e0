#include "hmm/solver/linear/multigrid.hpp"

#include <cmath>
#include <numeric>

#include "hmm/solver/base/growth.hpp"

namespace hmm {
namespace {

constexpr double jacobi_weight = 0.75;
/// A clump's constant overstates the energy of a smooth error, and so corrects too little of it.
constexpr double over_correction = 1.3;
/// While no diagonal entry exceeds its capacity by more than this factor, the diagonal alone is the faster
/// preconditioner.
constexpr double mild_stiffness = 30;

/// Component by component.
template <int count>
Vector<count> times(const Vector<count>& a, const Vector<count>& b) {
  return Vector<count>::of([&](int k) { return a[k] * b[k]; });
}

template <int count>
Vector<count> all(double value) {
  return Vector<count>::of([&](int /*k*/) { return value; });
}

template <int count>
Vector<count> inverse(const Vector<count>& a) {
  return Vector<count>::of([&](int k) { return 1 / a[k]; });
}

}  // namespace

template <int count>
void Multigrid<count>::set(std::span<const Level> levels, std::span<const Value> capacities,
                           std::span<const double> conductances) {
  levels_ = levels;
  stages_.resize(levels.size());
  stages_[0].capacities = capacities;
  with_cycles_ = fill(0, conductances) > mild_stiffness;
  if (!with_cycles_) return;
  for (std::size_t level = 1; level < levels.size(); ++level) {
    const Level& fine = levels[level - 1];
    Stage& stage = stages_[level];
    stage.own_capacities.assign(levels[level].nodes, {});
    stage.conductances.assign(levels[level].edges, 0);
    for (Index node = 0; node < fine.nodes; ++node) {
      stage.own_capacities[fine.coarse_nodes[node]] += stages_[level - 1].capacities[node];
    }
    for (Index edge = 0; edge < fine.edges; ++edge) {
      if (fine.coarse_edges[edge] != Level::none) stage.conductances[fine.coarse_edges[edge]] += conductances[edge];
    }
    stage.capacities = stage.own_capacities;
    conductances = stage.conductances;
    fill(level, conductances);
    for (auto* values : {&stage.right_side, &stage.first, &stage.first_product, &stage.second}) {
      resize_gently(*values, levels[level].nodes);
    }
  }
  for (std::size_t level = 0; level + 1 < levels.size(); ++level) {
    resize_gently(stages_[level].rough, levels[level].nodes);
    resize_gently(stages_[level].left_over, levels[level].nodes);
  }
  factor_last();
}

template <int count>
double Multigrid<count>::fill(std::size_t level, std::span<const double> conductances) {
  const Level& graph = levels_[level];
  Stage& stage = stages_[level];
  resize_gently(stage.slots, graph.neighbors.size());
  resize_gently(stage.smoothing, graph.nodes);
  const auto fill_block = [&](Index begin, Index end) {
    Largest<1> stiffness;
    for (Index node = begin; node < end; ++node) {
      const auto [first, last] = graph.slots_of(node);
      double sum = 0;
      for (Index slot = first; slot < last; ++slot) {
        sum += stage.slots[slot] = graph.neighbors[slot] == node ? 0 : conductances[graph.slot_edges[slot]];
      }
      stage.smoothing[node] = jacobi_weight * inverse(stage.capacities[node] + all<count>(sum));
      stiffness.take(0, 1 + sum / std::ranges::min(stage.capacities[node].components));
    }
    return stiffness;
  };
  return largest_(graph.nodes, fill_block).values[0];
}

/// Eliminating a node hands its conductances and its capacity on to those that remain. That takes no differences, so
/// it keeps all digits of a capacity that is tiny beside the conductances, as a liquid's is.
template <int count>
void Multigrid<count>::factor_last() {
  const Level& graph = levels_.back();
  const Stage& stage = stages_.back();
  const Index n = graph.nodes;
  factors_.assign(static_cast<std::size_t>(n) * n, {});
  const auto entry = [&](Index i, Index j) -> Value& { return factors_[i * n + j]; };
  for (Index node = 0; node < n; ++node) {
    const auto [first, last] = graph.slots_of(node);
    for (Index slot = first; slot < last; ++slot) entry(node, graph.neighbors[slot]) += all<count>(stage.slots[slot]);
    entry(node, node) = stage.capacities[node];
  }
  for (Index k = 0; k < n; ++k) {
    const Value pivot = inverse(std::accumulate(&entry(k, k), &entry(k, 0) + n, Value{}));
    for (Index i = k + 1; i < n; ++i) {
      const Value share = times(entry(k, i), pivot);
      entry(i, i) += times(share, entry(k, k));
      for (Index j = i + 1; j < n; ++j) entry(i, j) += times(share, entry(k, j));
      entry(k, i) = entry(i, k) = share;
    }
    entry(k, k) = pivot;
  }
}

template <int count>
void Multigrid<count>::solve_last(std::span<const Value> right_side, std::span<Value> x) const {
  const Index n = levels_.back().nodes;
  std::ranges::copy(right_side, x.begin());
  for (Index k = 0; k < n; ++k) {
    const Value own = x[k];
    for (Index i = k + 1; i < n; ++i) x[i] += times(factors_[k * n + i], own);
    x[k] = times(factors_[k * n + k], own);
  }
  for (Index k = n - 1; k > 0; --k) {
    const Value own = x[k];
    for (Index i = 0; i < k; ++i) x[i] += times(factors_[k * n + i], own);
  }
}

template <int count>
void Multigrid<count>::for_each_row(std::size_t level, Index begin, Index end, const Value* x, const auto& use) const {
  const Level& graph = levels_[level];
  const Value* capacities = stages_[level].capacities.data();
  for (Index first = begin; first < end; first += Level::slice) {
    const Index start = graph.slice_starts[first / Level::slice];
    const Index* neighbors = graph.neighbors.data() + start;
    const double* slots = stages_[level].slots.data() + start;
    const Index last = std::min(first + Level::slice, end);
    const auto rows = [&](auto width) {
      for (Index node = first; node < last; ++node, neighbors += width, slots += width) {
        const Value own = x[node];
        Value product = times(capacities[node], own);
        for (Index k = 0; k < width; ++k) product += slots[k] * (own - x[neighbors[k]]);
        use(node, product);
      }
    };
    const Index width = (graph.slice_starts[first / Level::slice + 1] - start) / Level::slice;
    if (width == 3) {
      rows(std::integral_constant<Index, 3>());
    } else if (width == 4) {
      rows(std::integral_constant<Index, 4>());
    } else {
      rows(width);
    }
  }
}

template <int count>
void Multigrid<count>::multiply(std::span<const Value> x, std::span<Value> product) const {
  for_each_block(levels_[0].nodes, [&](Index begin, Index end) {
    for_each_row(0, begin, end, x.data(), [&](Index node, const Value& row) { product[node] = row; });
  });
}

template <int count>
void Multigrid<count>::cycle(std::size_t level, std::span<const Value> right_side, std::span<Value> x) {
  if (level + 1 == levels_.size()) return solve_last(right_side, x);
  const Level& graph = levels_[level];
  Stage& stage = stages_[level];
  Stage& coarse = stages_[level + 1];
  for_each_index(graph.nodes, [&](Index node) { stage.rough[node] = times(stage.smoothing[node], right_side[node]); });
  for_each_block(graph.nodes, [&](Index begin, Index end) {
    for_each_row(level, begin, end, stage.rough.data(),
                 [&](Index node, const Value& row) { stage.left_over[node] = right_side[node] - row; });
  });
  std::ranges::fill(coarse.right_side, Value{});
  for (Index node = 0; node < graph.nodes; ++node) coarse.right_side[graph.coarse_nodes[node]] += stage.left_over[node];
  solve_roughly(level + 1);
  for_each_index(graph.nodes,
                 [&](Index node) { stage.rough[node] += over_correction * coarse.first[graph.coarse_nodes[node]]; });
  for_each_block(graph.nodes, [&](Index begin, Index end) {
    for_each_row(level, begin, end, stage.rough.data(), [&](Index node, const Value& row) {
      x[node] = stage.rough[node] + times(stage.smoothing[node], right_side[node] - row);
    });
  });
}

/// Two steps of conjugate gradients.
template <int count>
void Multigrid<count>::solve_roughly(std::size_t level) {
  Stage& stage = stages_[level];
  cycle(level, stage.right_side, stage.first);
  if (level + 1 == levels_.size()) return;
  const Index nodes = levels_[level].nodes;
  const Vector<3> one = sums_(nodes, [&](Index begin, Index end) {
    Vector<3> sums{};
    for_each_row(level, begin, end, stage.first.data(), [&](Index node, const Value& row) {
      stage.first_product[node] = row;
      sums[0] += dot(stage.first[node], row);
      sums[1] += dot(stage.first[node], stage.right_side[node]);
    });
    return sums;
  });
  if (!(one[0] > 0)) return;
  const double length = one[1] / one[0];
  for_each_index(nodes, [&](Index node) { stage.right_side[node] -= length * stage.first_product[node]; });
  cycle(level, stage.right_side, stage.second);
  const Vector<3> two = sums_(nodes, [&](Index begin, Index end) {
    Vector<3> sums{};
    for_each_row(level, begin, end, stage.second.data(), [&](Index node, const Value& row) {
      sums[0] += dot(stage.second[node], row);
      sums[1] += dot(stage.second[node], stage.right_side[node]);
      sums[2] += dot(stage.second[node], stage.first_product[node]);
    });
    return sums;
  });
  const double overlap = two[2] / one[0];
  const double energy = two[0] - overlap * two[2];
  const double second_length = energy > 1e-10 * two[0] ? two[1] / energy : 0;
  for_each_index(nodes, [&](Index node) {
    stage.first[node] = (length - overlap * second_length) * stage.first[node] + second_length * stage.second[node];
  });
}

template <int count>
void Multigrid<count>::precondition(std::span<const Value> right_side, std::span<Value> x) {
  if (with_cycles_) return cycle(0, right_side, x);
  for_each_index(levels_[0].nodes, [&](Index node) { x[node] = times(stages_[0].smoothing[node], right_side[node]); });
}

template class Multigrid<1>;
template class Multigrid<2>;
template class Multigrid<3>;

}  // namespace hmm
