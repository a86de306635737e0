#pragma once

// Which cells fill the SIMD lanes.

#include <array>

#include "hmm/core/simd/transpose.hpp"
#include "hmm/solver/base/index.hpp"

namespace hmm {

/// One index for each lane.
using LaneIndices = std::array<Index, lane_count>;

/// The next `lane_count` items of a range. Lanes beyond the range's end repeat the first item.
struct Batch {
  Batch(Index begin, Index end) : first(begin), size(std::min(lane_count, end - begin)) {
    for (int lane = 0; lane < lane_count; ++lane) items[lane] = begin + (lane < size ? lane : 0);
  }

  [[nodiscard]] Simd load(const double* values) const { return Simd::load(values + first, size); }
  void store(const Simd& lanes, double* values) const { lanes.store(values + first, size); }

  [[nodiscard]] Index count(const LaneMask& mask) const {
    if (!any_lane(mask)) return 0;
    Index found = 0;
    for (int lane = 0; lane < lane_count; ++lane) found += static_cast<Index>(mask.bits[lane] & (lane < size));
    return found;
  }

  Index first;
  int size;
  LaneIndices items;
};

template <class Twin>
[[nodiscard]] Twin gather(const auto& records, const LaneIndices& indices) {
  return gather_from<Twin>([&](int lane) -> auto& { return records[indices[lane]]; });
}

void scatter(const auto& twin, const auto& records, const LaneIndices& indices) {
  scatter_to(twin, [&](int lane) -> auto& { return records[indices[lane]]; });
}

}  // namespace hmm
