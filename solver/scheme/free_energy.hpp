#pragma once

#include "hmm/core/pcsaft.hpp"
#include "hmm/solver/scheme/fields.hpp"

namespace hmm {

/// Helmholtz, kinetic and potential, per volume. The first is the sum of rho_a mu_a, less the pressure. `fall` is
/// gravity times the place.
template <int dim>
[[nodiscard]] double free_energy_density(const PcSaft& eos, const FluidState<dim>& state, double pressure,
                                         const PerSpecies& mu_residual, double fall) {
  double energy = -pressure;
  for (const auto a : each_species) {
    const double density = state.density[a];
    const double ideal = density > 0 ? eos.specific_rt()[a] * std::log(density) : 0;
    energy += density * (mu_residual[a] + ideal + 0.5 * dot(state.velocity[a], state.velocity[a]));
  }
  return energy - (state.density[0] + state.density[1]) * fall;
}

}  // namespace hmm
