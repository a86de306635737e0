#pragma once

// R^2 over all samples is decided by the violent ones. This report sets the errors against the signal, apart for the
// states near equilibrium, where runs live, and beside those of the closure that needs no training.

#include <span>
#include <string>
#include <vector>

#include "hmm/trainer/examples.hpp"

namespace hmm::trainer {

/// The root mean squares of errors, as shares of that of MD's means.
struct RelativeError {
  std::string output;
  double network, closure;
  double noise;  ///< what a perfect model would be left with; NaN without replicas
};

/// A model's flux over MD's, as a slope through the origin, which averages the noise away.
struct FluxSlope {
  std::string name;
  double network, closure;
  double standard_error;  ///< as a share of either
};

struct RegionReport {
  std::string name;
  std::size_t samples;
  std::vector<RelativeError> errors;  ///< of what the scheme uses: the speed and the fluxes
  std::vector<FluxSlope> slopes;      ///< near equilibrium only

  [[nodiscard]] bool beats_closure() const;
};

/// One for each region that has examples. `predictions` are the network's for `examples`.
std::vector<RegionReport> region_reports(const Mixture& mixture, std::span<const Example> examples,
                                         std::span<const Outputs<double>> predictions);

std::string region_tables(std::span<const RegionReport> reports);

}  // namespace hmm::trainer
