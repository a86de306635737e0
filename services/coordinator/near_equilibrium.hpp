#pragma once

#include <cstdint>

#include "hmm/core/pcsaft.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm::farm {

/// Problems around the coexistence curve, where real droplets are and the wide domain has hardly a sample.
/// They follow a Halton sequence that the seed shifts, so any prefix covers the region evenly.
class NearEquilibriumSampler {
public:
  static constexpr double lowest_saturation = 0.2;  ///< of each species in the vapor, over its coexisting density
  static constexpr double highest_saturation = 2;

  NearEquilibriumSampler(const Mixture& mixture, std::uint64_t seed);

  /// Throws InputError if PC-SAFT gives the mixture no coexisting phases.
  [[nodiscard]] RiemannProblem sample(std::uint64_t number) const;

  /// Of the vapor, and of the slip in either phase; m/s.
  [[nodiscard]] double max_speed() const { return max_speed_; }
  /// Of the liquid from its vapor's; Pa.
  [[nodiscard]] double max_pressure_difference() const { return max_pressure_difference_; }

private:
  PcSaft eos_;
  std::uint64_t seed_;
  double max_speed_, max_pressure_difference_;
};

}  // namespace hmm::farm
