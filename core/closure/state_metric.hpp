#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "hmm/core/riemann.hpp"
#include "hmm/core/thermo/units.hpp"

namespace hmm {

/// Coordinates in which equally distant Riemann problems have about equally different answers. One unit is roughly
/// the extent of a sampling domain. They use only exactly rounded operations, and stored files rely on these formulas.
class StateMetric {
public:
  using Point = std::array<double, 7>;

  explicit StateMetric(const Mixture& mixture) {
    double mean_speed = 0;
    for (const auto a : each_species) {
      const Species& species = mixture.species[a];
      const double sigma = species.pcsaft.sigma_angstrom * angstrom;
      const double molecule = std::numbers::pi / 6 * species.pcsaft.segments * sigma * sigma * sigma;
      volume_[a] = molecule * avogadro / species.molar_mass;
      mean_speed += std::sqrt(gas_constant * mixture.temperature / species.molar_mass) / 2;
    }
    per_speed_ = 1 / mean_speed;
  }

  /// A liquid is stiff: 1% of its density counts as much as the 15 m/s that its release gives. A vapor's densities
  /// count more where they are thin, and slip counts by the mass that it moves.
  [[nodiscard]] Point operator()(const RiemannProblem& problem) const {
    const auto& [liquid, vapor] = problem;
    const double packing = volume_[0] * liquid.density[0] + volume_[1] * liquid.density[1];
    return {5 * packing,
            volume_[0] * liquid.density[0] / packing,
            diffusion(liquid),
            std::sqrt(20 * volume_[0] * vapor.density[0]),
            std::sqrt(20 * volume_[1] * vapor.density[1]),
            per_speed_ / 4 * vapor.velocity,
            diffusion(vapor)};
  }

private:
  [[nodiscard]] double diffusion(const PhaseState& phase) const {
    const double total = phase.density[0] + phase.density[1];
    const double share = phase.density[0] / total;
    return per_speed_ * phase.slip * share * (1 - share);
  }

  PerSpecies volume_{};   // of the molecules, m^3/kg
  double per_speed_ = 0;  // one over the mean of sqrt(RT/M), s/m
};

}  // namespace hmm
