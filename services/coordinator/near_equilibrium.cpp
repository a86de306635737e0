#include "hmm/services/coordinator/near_equilibrium.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "hmm/core/error.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/core/thermo/mixture_scales.hpp"
#include "hmm/services/coordinator/sample_random.hpp"

namespace hmm::farm {
namespace {

// These two are for the built-in mixture, and are scaled for others.
constexpr double highest_speed = 30;                   // m/s
constexpr double highest_pressure_difference = 1.5e6;  // Pa

constexpr double share_of_each_pure_fluid = 0.1;
constexpr int most_attempts = 1000;
constexpr int digits = 7;  // so that the last bits of the equation of state, which vary between machines, stay out

/// Composition, the two saturations, the vapor's velocity, the pressure difference and the two slips, each in [0, 1).
using UnitPoint = std::array<double, 7>;

/// The digits of `number`, mirrored about the point.
double radical_inverse(std::uint64_t number, std::uint64_t base) {
  double value = 0;
  for (double place = 1; number > 0; number /= base) {
    place /= static_cast<double>(base);
    value += place * static_cast<double>(number % base);
  }
  return value;
}

UnitPoint halton_point(std::uint64_t seed, std::uint64_t number) {
  constexpr std::array<std::uint64_t, 7> bases{2, 3, 5, 7, 11, 13, 17};
  SampleRandom shifts(~seed, 0);
  UnitPoint point{};
  for (std::size_t axis = 0; axis < point.size(); ++axis) {
    point[axis] = std::fmod(radical_inverse(number, bases[axis]) + shifts.uniform(), 1.0);
  }
  return point;
}

/// Empty where this composition has no bubble point, or a phase would be beyond its spinodal.
std::optional<RiemannProblem> problem_at(const UnitPoint& point, const PcSaft& eos,
                                         const NearEquilibriumSampler& bounds) {
  const auto symmetric = [&](std::size_t axis, double bound) { return bound * (2 * point[axis] - 1); };
  const double fraction =
      std::clamp((point[0] - share_of_each_pure_fluid) / (1 - 2 * share_of_each_pure_fluid), 0.0, 1.0);
  const auto saturated = bubble_point(eos, fraction);
  if (!saturated) return std::nullopt;

  PerSpecies vapor{};
  for (const auto a : each_species) {
    vapor[a] = saturated->vapor_density[a] * std::lerp(NearEquilibriumSampler::lowest_saturation,
                                                       NearEquilibriumSampler::highest_saturation, point[1 + a]);
  }
  if (!eos.in_range(vapor) || phase_of(eos, vapor) != FluidPhase::vapor) return std::nullopt;
  const auto liquid =
      liquid_density_at(eos, fraction, eos.pressure(vapor) + symmetric(4, bounds.max_pressure_difference()));
  if (!liquid || phase_of(eos, *liquid) != FluidPhase::liquid) return std::nullopt;

  const double speed = bounds.max_speed();
  RiemannProblem::Row row{(*liquid)[0], (*liquid)[1],        symmetric(5, speed), vapor[0],
                          vapor[1],     symmetric(3, speed), symmetric(6, speed)};
  for (double& input : row) input = input == 0 ? 0 : round_to_digits(input, digits);
  return RiemannProblem::from_row(row);
}

}  // namespace

NearEquilibriumSampler::NearEquilibriumSampler(const Mixture& mixture, std::uint64_t seed)
    : eos_(mixture),
      seed_(seed),
      max_speed_(round_to_digits(highest_speed * Scales(mixture).slow_speed, 2)),
      max_pressure_difference_(round_to_digits(highest_pressure_difference * Scales(mixture).pressure, 2)) {}

RiemannProblem NearEquilibriumSampler::sample(std::uint64_t number) const {
  UnitPoint point = halton_point(seed_, number);
  SampleRandom random(~seed_, number + 1);
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    if (const auto problem = problem_at(point, eos_, *this)) return *problem;
    for (double& coordinate : point) coordinate = random.uniform();
  }
  throw InputError("PC-SAFT gives {} no states near coexistence; set near_equilibrium = 0", describe(eos_.mixture()));
}

}  // namespace hmm::farm
