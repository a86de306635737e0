#pragma once

#include <string>
#include <vector>

#include "hmm/solver/scheme/body_totals.hpp"

namespace hmm {

/// A row for each body and time.
struct BodyLog {
  /// The time, the body's number, phase, volume and area, its centroid and velocity, and its masses.
  [[nodiscard]] static std::size_t columns(int dimension) { return 5 + 2 * dimension + species_count; }
  /// It takes no further times once it has so many rows.
  static constexpr std::size_t most_rows = 1'000'000;

  std::vector<double> values;  ///< row by row

  /// Warns when that fills it.
  void append(double time, int dimension, const std::vector<BodyTotals>& bodies);

  [[nodiscard]] std::string csv(int dimension, const Mixture& mixture) const;
};

}  // namespace hmm
