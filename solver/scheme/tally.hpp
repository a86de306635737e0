#pragma once

#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>

#include "hmm/core/mixture.hpp"

namespace hmm {

/// Neumaier's sum, whose round-off does not grow with the number of terms.
struct CompensatedSum {
  double rounded = 0;
  double remainder = 0;

  void add(double term) {
    const double sum = rounded + term;
    remainder += std::abs(rounded) >= std::abs(term) ? (rounded - sum) + term : (term - sum) + rounded;
    rounded = sum;
  }
  [[nodiscard]] double value() const { return rounded + remainder; }
};

/// What a run has added up since its start. Checkpoints carry it along.
struct Tally {
  double time = 0;  ///< s
  std::int64_t steps = 0;
  std::int64_t cell_steps = 0;
  std::int64_t remesh_operations = 0;
  std::int64_t interface_states = 0;
  std::int64_t out_of_range_states = 0;  ///< interface states outside the model's training range
  std::int64_t spinodal_cell_steps = 0;
  std::int64_t slip_limited_cell_steps = 0;
  std::int64_t first_order_cell_steps = 0;        ///< redone at first order, since second order left the physical range
  std::int64_t clamped_viscosity_cell_steps = 0;  ///< denser than the real viscosity's fit reaches
  std::int64_t trimmed_places = 0;   ///< thin edges and slivers that events have cut off, with no change of topology
  std::int64_t shortened_steps = 0;  ///< shorter than the case asks for, to get through such events

  // Of runs with implicit steps alone.
  std::int64_t retried_steps = 0;       ///< tries that were refused, and made again with a shorter step
  std::int64_t clipped_cell_steps = 0;  ///< in which a density below zero was raised
  std::int64_t explicit_steps = 0;      ///< taken in their place, since the flow changed as fast as sound
  std::int64_t pressure_iterations = 0;
  double last_step = 0;      ///< s; 0 unless that one was implicit
  double accurate_step = 0;  ///< as in ImplicitUpdate, of the last step

  PerSpeciesOf<CompensatedSum> mass_outflow{};
  std::array<CompensatedSum, 3> momentum_outflow{};  ///< with the boundary's forces, and less the weight

  double bulk_seconds = 0;
  double model_seconds = 0;
  double mesh_seconds = 0;
  double event_seconds = 0;
};

/// Books the time since the last lap to an account.
class Stopwatch {
public:
  void lap(double& seconds) {
    const auto now = std::chrono::steady_clock::now();
    seconds += std::chrono::duration<double>(now - last_).count();
    last_ = now;
  }

private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace hmm
