#include "hmm/core/thermo/mixture_limits.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {
namespace {

// Of the Lennard-Jones fluid, in epsilon. The critical point is that of Stephan, Thol, Vrabec and Hasse 2019.
constexpr double critical_in_epsilon = 1.321;
constexpr double triple_in_epsilon = 0.69;

constexpr double near_critical = 0.92;  // of the critical temperature

bool has_two_phases(Mixture mixture, std::size_t species, double temperature) {
  mixture.temperature = temperature;
  return spinodals(PcSaft(mixture), species == 0 ? 1 : 0).has_value();
}

double lennard_jones_critical(const Species& species) {
  return critical_in_epsilon * species.lennard_jones.epsilon_kelvin;
}

}  // namespace

double critical_temperature(const Mixture& mixture, std::size_t species) {
  // These hold it for 0.5 to 100 segments.
  double low = 0.6 * mixture.species[species].pcsaft.epsilon_kelvin, high = 10 * low;
  for (int halving = 0; halving < 20; ++halving) {
    const double middle = (low + high) / 2;
    (has_two_phases(mixture, species, middle) ? low : high) = middle;
  }
  return low;
}

std::optional<std::string> supercritical_species(const Mixture& mixture) {
  for (const auto a : each_species) {
    const double by_pcsaft = critical_temperature(mixture, a);
    const double by_md = lennard_jones_critical(mixture.species[a]);
    if (mixture.temperature < std::min(by_pcsaft, by_md)) continue;
    return fmt::format(
        "{} has no liquid at {} K: its critical temperature is {:.1f} K by PC-SAFT and {:.1f} K as a Lennard-Jones "
        "fluid",
        mixture.species[a].name, mixture.temperature, by_pcsaft, by_md);
  }
  return std::nullopt;
}

std::vector<std::string> temperature_warnings(const Mixture& mixture) {
  std::vector<std::string> warnings;
  for (const auto a : each_species) {
    const Species& species = mixture.species[a];
    const double triple = triple_in_epsilon * species.lennard_jones.epsilon_kelvin;
    const double critical = std::min(critical_temperature(mixture, a), lennard_jones_critical(species));
    if (mixture.temperature < triple) {
      warnings.push_back(
          fmt::format("{} K is below the triple point of Lennard-Jones {}, {:.0f} K: liquids rich in it are "
                      "supercooled, and replicas that freeze will fail",
                      mixture.temperature, species.name, triple));
    } else if (mixture.temperature > near_critical * critical && mixture.temperature < critical) {
      warnings.push_back(
          fmt::format("{} K is close to the critical point of {}, {:.1f} K: its interface is thick, replicas that lose "
                      "it will fail, and PC-SAFT is least accurate there",
                      mixture.temperature, species.name, critical));
    }
  }
  return warnings;
}

}  // namespace hmm
