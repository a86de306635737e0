#include "hmm/core/thermo/mixture_scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>

namespace hmm {
namespace {

struct Range {
  double min, max;
};

/// Of `quantity(sigma, epsilon, mass)` over the two like pairs and, if asked, the unlike one.
Range over_pairs(const Mixture& mixture, bool unlike_too, double (*quantity)(double, double, double)) {
  const auto of = [&](std::size_t a, std::size_t b) {
    const auto [sigma, epsilon] = pair_parameters(mixture, a, b);
    const double twice_reduced_mass = 2 / (1 / mixture.species[a].molar_mass + 1 / mixture.species[b].molar_mass);
    return quantity(sigma, epsilon, twice_reduced_mass);
  };
  const auto [min, max] = std::minmax({of(0, 0), of(1, 1), of(0, unlike_too ? 1 : 0)});
  return {min, max};
}

Range relative(const Mixture& mixture, bool unlike_too, double (*quantity)(double, double, double)) {
  const Range own = over_pairs(mixture, unlike_too, quantity);
  const Range built_in = over_pairs(argon_methane(), unlike_too, quantity);
  return {own.min / built_in.min, own.max / built_in.max};
}

double size(double sigma, double /*epsilon*/, double /*mass*/) { return sigma; }
double speed(double /*sigma*/, double epsilon, double mass) { return std::sqrt(epsilon / mass); }
double cohesion(double sigma, double epsilon, double /*mass*/) { return epsilon / (sigma * sigma * sigma); }
double compactness(double sigma, double /*epsilon*/, double mass) { return mass / (sigma * sigma * sigma); }
double collision_time(double sigma, double epsilon, double mass) { return sigma * std::sqrt(mass / epsilon); }

}  // namespace

LennardJonesParameters pair_parameters(const Mixture& mixture, std::size_t a, std::size_t b) {
  const auto& first = mixture.species[a].lennard_jones;
  const auto& second = mixture.species[b].lennard_jones;
  return {.sigma_angstrom = (a == b ? 1 : mixture.eta) * (first.sigma_angstrom + second.sigma_angstrom) / 2,
          .epsilon_kelvin = (a == b ? 1 : mixture.xi) * std::sqrt(first.epsilon_kelvin * second.epsilon_kelvin)};
}

Scales::Scales(const Mixture& mixture)
    : length(relative(mixture, true, size).max),
      slow_speed(relative(mixture, false, speed).min),
      fast_speed(relative(mixture, false, speed).max),
      pressure(relative(mixture, false, cohesion).min),
      density(relative(mixture, false, compactness).min),
      run_time(length / slow_speed),
      step_time(std::min(relative(mixture, true, collision_time).min, relative(mixture, true, size).min / slow_speed)) {
}

double round_to_digits(double value, int digits) { return std::stod(fmt::format("{:.{}e}", value, digits - 1)); }

}  // namespace hmm
