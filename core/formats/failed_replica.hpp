#pragma once

#include <limits>
#include <string>
#include <utility>

#include "hmm/core/riemann.hpp"

namespace hmm {

/// All NaN, with its reason.
inline Replica failed_replica(std::string reason) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  RiemannSolution::Row row{};
  row.fill(nan);
  return {.solution = RiemannSolution::from_row(row, {nan, nan}), .failure = std::move(reason)};
}

}  // namespace hmm
