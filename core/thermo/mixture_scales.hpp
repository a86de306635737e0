#pragma once

#include <cstddef>

#include "hmm/core/mixture.hpp"

namespace hmm {

/// Between species `a` and `b`: the Lorentz-Berthelot rule, scaled for the unlike pair.
LennardJonesParameters pair_parameters(const Mixture& mixture, std::size_t a, std::size_t b);

/// A mixture's molecular scales, each as a multiple of the built-in mixture's. The MD protocol and the sampling domain
/// were validated on that one, and these factors carry them to any other by corresponding states.
struct Scales {
  explicit Scales(const Mixture& mixture);

  double length;      ///< the largest sigma
  double slow_speed;  ///< the smaller sqrt(epsilon / m)
  double fast_speed;  ///< the larger one
  double pressure;    ///< the smaller epsilon / sigma^3
  double density;     ///< the smaller m / sigma^3
  double run_time;    ///< in which the slower sound crosses the length
  double step_time;   ///< which resolves the quickest collision, and the impact of a stream on the smallest molecule
};

/// To `digits` significant digits, so that last bits, which vary between machines, do not enter a campaign.
double round_to_digits(double value, int digits);

}  // namespace hmm
