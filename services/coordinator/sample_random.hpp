#pragma once

#include <cstdint>

namespace hmm::farm {

/// SplitMix64 (Steele, Lea and Flood 2014), with one stream for each sample.
class SampleRandom {
public:
  SampleRandom(std::uint64_t seed, std::uint64_t sample) : state_(mix(mix(seed) + sample)) {}

  /// In [0, 1).
  double uniform() { return static_cast<double>(mix(state_ += 0x9E3779B97F4A7C15) >> 11) * 0x1p-53; }
  double symmetric(double bound) { return bound * (2 * uniform() - 1); }

private:
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }

  std::uint64_t state_;
};

}  // namespace hmm::farm
