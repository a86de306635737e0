#pragma once

#include <array>
#include <cstring>

#include "hmm/core/simd/simd.hpp"

namespace hmm {

// A record of doubles, such as Flux<2>, has a twin of Simd with the same members. The functions below transpose
// between four records and their twin, two members at a time.

using HalfRegister = double __attribute__((vector_size(sizeof(Simd) / 2)));

/// `record(lane)` starts with as many doubles as `Twin` has Simd.
template <class Twin>
[[nodiscard]] Twin gather_from(const auto& record) {
  static_assert(lane_count == 4);
  constexpr int members = sizeof(Twin) / sizeof(Simd);
  const auto row = [&](int lane) { return reinterpret_cast<const double*>(&record(lane)); };
  const std::array rows{row(0), row(1), row(2), row(3)};
  const auto pair = [&](int lane, int member) {
    HalfRegister values;
    std::memcpy(&values, rows[lane] + member, sizeof values);
    return values;
  };
  Twin twin;
  auto* columns = reinterpret_cast<Simd*>(&twin);
#pragma GCC unroll 16
  for (int member = 0; member + 1 < members; member += 2) {
    const Simd::Register even = __builtin_shufflevector(pair(0, member), pair(2, member), 0, 1, 2, 3);
    const Simd::Register odd = __builtin_shufflevector(pair(1, member), pair(3, member), 0, 1, 2, 3);
    columns[member].lanes = __builtin_shufflevector(even, odd, 0, 4, 2, 6);
    columns[member + 1].lanes = __builtin_shufflevector(even, odd, 1, 5, 3, 7);
  }
  if constexpr (constexpr int last = members - 1; members % 2 == 1) {
    columns[last].lanes = Simd::Register{rows[0][last], rows[1][last], rows[2][last], rows[3][last]};
  }
  return twin;
}

template <class Twin>
void scatter_to(const Twin& twin, const auto& record) {
  static_assert(sizeof(Twin) <= lane_count * sizeof(record(0)));
  constexpr int members = sizeof(Twin) / sizeof(Simd);
  const auto row = [&](int lane) { return reinterpret_cast<double*>(&record(lane)); };
  const std::array rows{row(0), row(1), row(2), row(3)};
  const auto store = [&](int lane, int member, const HalfRegister& values) {
    std::memcpy(rows[lane] + member, &values, sizeof values);
  };
  const auto* columns = reinterpret_cast<const Simd*>(&twin);
#pragma GCC unroll 16
  for (int member = 0; member + 1 < members; member += 2) {
    const Simd::Register even = __builtin_shufflevector(columns[member].lanes, columns[member + 1].lanes, 0, 4, 2, 6);
    const Simd::Register odd = __builtin_shufflevector(columns[member].lanes, columns[member + 1].lanes, 1, 5, 3, 7);
    store(0, member, __builtin_shufflevector(even, even, 0, 1));
    store(1, member, __builtin_shufflevector(odd, odd, 0, 1));
    store(2, member, __builtin_shufflevector(even, even, 2, 3));
    store(3, member, __builtin_shufflevector(odd, odd, 2, 3));
  }
  if constexpr (constexpr int last = members - 1; members % 2 == 1) {
    for (int lane = 0; lane < lane_count; ++lane) rows[lane][last] = columns[last].lanes[lane];
  }
}

}  // namespace hmm
