#include "hmm/trainer/recipe.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "hmm/core/closure/interface_features.hpp"

namespace hmm::trainer {
namespace {

using layer::square;

/// The mass that crosses the interface in either direction, kg/(m^2 s). A counted flux's variance goes with it.
double traffic(const LayerConstants& constants, const Example& example, std::size_t species) {
  return example.crossing_density(species) * constants.thermal_speed[species] / std::sqrt(2 * std::numbers::pi) +
         std::abs(closure_answer(constants, example).outputs[first_flux_output + species]);
}

}  // namespace

Recipe default_recipe(Constraints constraints, std::size_t training_samples, std::uint64_t seed) {
  const auto samples = static_cast<std::int64_t>(training_samples);
  const bool mass = constraints == Constraints::mass;
  const auto size = static_cast<double>(std::max<std::int64_t>(samples, 200));
  return {.constraints = constraints,
          .hidden_layers = mass ? 5 : 2,
          .width = mass ? 60 : 32,
          .coefficient_count = static_cast<std::int64_t>(mass ? layer::Mass::coefficient_count
                                                              : layer::Thermodynamic::coefficient_count),
          .batch_size = std::clamp<std::int64_t>(samples / 8, 64, 256),
          .epochs = 400,
          .learning_rate = 1e-2,
          .weight_decay = mass ? 6 / std::sqrt(size) : std::min(20 / std::sqrt(size), 900 / size),
          .seed = seed};
}

LossRow loss_targets(const Example& example) {
  LossRow row{};
  *std::ranges::copy(example.mean, row.begin()).out = example.load.value_or(0);
  return row;
}

std::vector<LossRow> loss_weights(const Examples& all, std::span<const Example> examples, Constraints constraints) {
  // The scheme uses speed, fluxes and load. The liquid's momenta are left out: they follow from the other outputs,
  // and MD measures them too far from the interface to see a species that is condensing on it.
  // The `mass` network has no closure to give it the states and the speed, and needs more of its effort there.
  const Outputs<double> importance = constraints == Constraints::mass
                                         ? Outputs<double>{0.2, 0.2, 0, 0, 0.2, 0.2, 0.1, 0.1, 3, 0.75, 0.75}
                                         : Outputs<double>{0.2, 0.2, 0, 0, 0.5, 0.6, 0.1, 0.1, 4, 3, 3};
  constexpr double load_importance = 1.2;
  constexpr double near_equilibrium_factor = 4;  // of the fluxes: runs live there
  const LayerConstants constants = layer_constants(PcSaft(all.mixture));
  const Outputs<double> spread = spread_of(all.training);
  const auto count = static_cast<double>(all.training.size());
  double mean_vapor_pressure = 0;
  PerSpecies mean_traffic{};
  for (const Example& example : all.training) {
    mean_vapor_pressure += example.features.reference_load / count;
    for (const auto a : each_species) mean_traffic[a] += traffic(constants, example, a) / count;
  }

  std::vector<LossRow> weights;
  for (const Example& example : examples) {
    // The noise of what is counted in the vapor grows with its size, and simulations live where it is small. That size
    // is the closure's: MD's own would favour the samples that came out small by chance, and bias the fit.
    const auto [expected, expected_load] = closure_answer(constants, example);
    Outputs<double> scale = spread;
    for (std::size_t i = first_vapor_output; i < speed_output; ++i) scale[i] = 0.1 * spread[i] + square(expected[i]);
    for (const auto a : each_species) {
      scale[first_flux_output + a] = mean_traffic[a] * (0.01 * mean_traffic[a] + traffic(constants, example, a));
    }
    // Among samples that are weighted up, the same goes for the speed: a run's are far below the domain's.
    const bool weighted_up = example.weight > 1;
    if (weighted_up) scale[speed_output] = 0.1 * spread[speed_output] + square(expected[speed_output]);

    LossRow& row = weights.emplace_back();
    for (std::size_t i = 0; i < importance.size(); ++i) row[i] = spread[i] > 0 ? importance[i] / scale[i] : 0;
    // A thin vapor's load must count too. Left to extrapolation, it can exceed the pressure of a vapor that draws away,
    // and the interface would then produce free energy.
    if (example.load) row.back() = load_importance / (0.1 * square(mean_vapor_pressure) + square(expected_load));
    if (!weighted_up && is_near_equilibrium(constants, example)) {
      for (const auto a : each_species) row[first_flux_output + a] *= near_equilibrium_factor;
      // What the liquid does here is the difference between MD's fluid and PC-SAFT's, and not the interface's work.
      std::fill_n(row.begin(), first_vapor_output, 0.0);
      row[speed_output] = 0;
    }
    for (double& entry : row) entry *= example.weight;
  }
  return weights;
}

}  // namespace hmm::trainer
