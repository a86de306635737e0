#pragma once

#include <array>
#include <cstddef>

#include "hmm/core/closure/constraint_layers.hpp"
#include "hmm/core/pcsaft.hpp"
#include "hmm/core/simd/simd.hpp"

namespace hmm {

// The layers' own functions for Simd. For one problem the layers are a long chain of divisions and roots that each wait
// for the last; four chains overlap.

inline Simd sigmoid(const Simd& x) {
  return Simd::of([&](int lane) { return layer::sigmoid(x[lane]); });
}

inline Simd positive_part(const Simd& x) { return max(x, 0.0); }

template <std::size_t width>
std::array<Simd, width> to_lanes(const Four<std::array<double, width>>& rows) {
  std::array<Simd, width> columns;
  for (std::size_t i = 0; i < width; ++i) columns[i] = Simd::of([&](int lane) { return rows[lane][i]; });
  return columns;
}

template <std::size_t width>
std::array<double, width> lane_of(const std::array<Simd, width>& columns, int lane) {
  std::array<double, width> row{};
  for (std::size_t i = 0; i < width; ++i) row[i] = columns[i][lane];
  return row;
}

}  // namespace hmm
