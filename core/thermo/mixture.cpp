#include "hmm/core/mixture.hpp"

namespace hmm {

// Lennard-Jones: Vrabec and Fischer 1995. PC-SAFT: Tan et al. 2013, with k_ij at 110 K.
Mixture argon_methane() {
  const Species argon{.name = "argon",
                      .molar_mass = 39.948e-3,
                      .lennard_jones = {.sigma_angstrom = 3.3967, .epsilon_kelvin = 117.05},
                      .pcsaft = {.segments = 1, .sigma_angstrom = 3.3768, .epsilon_kelvin = 117.8538}};
  const Species methane{.name = "methane",
                        .molar_mass = 16.043e-3,
                        .lennard_jones = {.sigma_angstrom = 3.7275, .epsilon_kelvin = 148.99},
                        .pcsaft = {.segments = 1, .sigma_angstrom = 3.7039, .epsilon_kelvin = 150.03}};
  return {.species = {argon, methane}, .temperature = 110, .eta = 1.00141, .xi = 0.964, .k_ij = 0.0252};
}

}  // namespace hmm
