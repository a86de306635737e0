#pragma once

#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "hmm/solver/base/threads.hpp"

namespace hmm {

/// Gathers one `Part` from each block of items, always in the same order, so the thread count changes no bit.
template <class Part>
class BlockSums {
public:
  /// Of `part(begin, end)` over the blocks. `Part{}` adds nothing.
  [[nodiscard]] Part operator()(Index items, const auto& part) {
    parts_.resize(block_count(items));
    for_each_block(items, [&](Index begin, Index end) { parts_[begin / block_size] = part(begin, end); });
    return std::accumulate(parts_.begin(), parts_.end(), Part{});
  }

private:
  std::vector<Part> parts_;
};

/// Several magnitudes, of which a sum keeps the largest. A NaN counts as infinite.
template <int count>
struct Largest {
  std::array<double, count> values{};

  void take(int k, double value) { values[k] = std::max(values[k], std::isnan(value) ? HUGE_VAL : value); }

  friend Largest operator+(Largest a, const Largest& b) {
    for (int k = 0; k < count; ++k) a.take(k, b.values[k]);
    return a;
  }
};

}  // namespace hmm
