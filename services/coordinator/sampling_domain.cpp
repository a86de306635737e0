#include "hmm/services/coordinator/sampling_domain.hpp"

#include <algorithm>
#include <cmath>

#include "hmm/core/error.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/core/thermo/mixture_scales.hpp"

namespace hmm::farm {
namespace {

// The paper's, for the built-in mixture.
constexpr double highest_pressure = 200e6;  // Pa
constexpr double thinnest_vapor = 1;        // kg/m^3
constexpr double highest_velocity = 750;    // m/s
constexpr double highest_slip = 500;        // m/s

constexpr double largest_speed_scale = 6;  // keeps the velocities within a campaign's limit

double rounded(double value) { return round_to_digits(value, 5); }

}  // namespace

SamplingDomain default_domain(const Mixture& mixture) {
  const PcSaft eos(mixture);
  const Scales scales(mixture);
  const double speed_scale = std::min(scales.slow_speed, largest_speed_scale);
  SamplingDomain domain;
  domain.max_velocity = rounded(highest_velocity * speed_scale);
  domain.max_slip = rounded(highest_slip * speed_scale);
  for (const auto a : each_species) {
    const double pure = a == 0 ? 1 : 0;
    const auto limits = spinodals(eos, pure);
    const auto compressed = liquid_density_at(eos, pure, highest_pressure * scales.pressure);
    const auto saturated = bubble_point(eos, pure);
    if (!limits || !compressed || !saturated) {
      throw InputError("PC-SAFT gives {} no liquid at {} K", mixture.species[a].name, mixture.temperature);
    }
    // A hot liquid cannot expand to a thin vapor's pressure, and at its spinodal it has no sound to answer with.
    const bool hot = eos.pressure(limits->liquid) > 0;
    domain.liquid.min[a] = rounded(std::lerp(limits->liquid[a], saturated->liquid_density[a], hot ? 0.5 : 0));
    domain.liquid.max[a] = rounded((*compressed)[a]);
    // A cold liquid's own vapor is thinner than the paper's bound, and must be in the domain.
    const double bound = thinnest_vapor * scales.density;
    domain.vapor.min[a] = rounded(std::clamp(2 * saturated->vapor_density[a] / 3, bound / 100, bound));
    domain.vapor.max[a] = rounded(limits->vapor[a]);
  }
  return domain;
}

}  // namespace hmm::farm
