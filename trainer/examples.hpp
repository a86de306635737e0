#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hmm/core/closure/constraint_layers.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm::trainer {

/// One sample, with its successful replicas averaged.
struct Example {
  RiemannProblem problem;
  Features<double> features{};
  Outputs<double> mean{};
  Outputs<double> variance{};  ///< between replicas; zero if there is only one
  std::optional<double> load;  ///< from the mean state; empty if MD found no vapor
  int replicas = 0;
  bool visited = false;  ///< by a run, from whose record a campaign took it
  double weight = 1;     ///< in the loss

  /// Of the molecules that cross the interface either way, kg/m^3. The variance of their counted flux goes with it.
  [[nodiscard]] double crossing_density(std::size_t species) const {
    return features.equilibrium_density[species] + problem.vapor.density[species];
  }
};

struct Examples {
  Mixture mixture;
  std::vector<std::string> dataset_sha256;
  std::vector<Example> training;
  std::vector<Example> validation;
  std::int64_t failed_replicas = 0;
  std::int64_t failed_samples = 0;  ///< those without any successful replica
};

/// Places in Outputs.
inline constexpr std::size_t first_vapor_output = 4;
inline constexpr std::size_t speed_output = 8;
inline constexpr std::size_t first_flux_output = 9;

inline constexpr std::size_t min_examples = 10;

/// Reads data sets of one mixture and MD protocol, and sets a tenth of the samples aside. Runs of the same problem
/// count as replicas of one sample, so none is on both sides. Throws InputError.
Examples read_examples(std::span<const std::filesystem::path> files, std::uint64_t seed);

/// Sets the weight of the visited training examples, and returns their number.
std::size_t weigh_visited(Examples& examples, double weight);

/// Nothing moves faster than a quarter of the thermal speed, and the liquid has about its vapor's pressure.
bool is_near_equilibrium(const LayerConstants& constants, const Example& example);

/// That of the thermodynamic last layer with all coefficients zero.
layer::Thermodynamic::Answer<double> closure_answer(const LayerConstants& constants, const Example& example);

/// Each output's variance over the examples' means.
Outputs<double> spread_of(std::span<const Example> examples);

}  // namespace hmm::trainer
