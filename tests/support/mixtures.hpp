#pragma once

#include "hmm/core/mixture.hpp"

namespace hmm::test {

/// The paper prints no PC-SAFT parameters; these reproduce its table of density corners.
inline Mixture as_in_the_paper() {
  Mixture mixture = argon_methane();
  mixture.species[0].pcsaft = {.segments = 1, .sigma_angstrom = 3.3658, .epsilon_kelvin = 118.34};
  mixture.species[1].pcsaft = {.segments = 1, .sigma_angstrom = 3.70388767, .epsilon_kelvin = 150.033987};
  return mixture;
}

/// The same fluid in other units: its molecules are so many times as large, as strongly bound and as heavy.
inline Mixture scaled(Mixture mixture, double length, double energy, double mass) {
  mixture.temperature *= energy;
  for (Species& species : mixture.species) {
    species.molar_mass *= mass;
    species.lennard_jones.sigma_angstrom *= length;
    species.lennard_jones.epsilon_kelvin *= energy;
    species.pcsaft.sigma_angstrom *= length;
    species.pcsaft.epsilon_kelvin *= energy;
  }
  return mixture;
}

/// Argon beside a species that is so many times as large, as strongly bound and as heavy.
inline Mixture argon_with(double length, double energy, double mass, double temperature) {
  Species other = scaled(argon_methane(), length, energy, mass).species[0];
  other.name = "other";
  return {.species = {argon_methane().species[0], other}, .temperature = temperature};
}

}  // namespace hmm::test
