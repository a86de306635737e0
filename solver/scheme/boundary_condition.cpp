#include "hmm/solver/scheme/boundary_condition.hpp"

#include <fmt/format.h>

namespace hmm {
namespace {

/// A vapor's pressure is concave in its density, so Newton's method climbs safely from the ideal gas.
std::optional<PerSpecies> vapor_density_at(const PcSaft& eos, double fraction, double pressure) {
  const PerSpecies one_mole = partial_densities(eos.mixture(), fraction, 1);
  double concentration = pressure / (one_mole[0] * eos.specific_rt()[0] + one_mole[1] * eos.specific_rt()[1]);
  bool converged = false;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const PerSpecies density = partial_densities(eos.mixture(), fraction, concentration);
    if (!eos.in_range(density)) break;
    if (converged) return density;
    const EosState state = eos.state(density);
    if (state.bulk_modulus <= 0) break;
    const double strain = (pressure - state.pressure) / state.bulk_modulus;
    concentration *= 1 + std::max(strain, -0.5);
    converged = std::abs(strain) < 1e-9;
  }
  return std::nullopt;
}

std::string range_text(const PcSaft& eos, FluidPhase phase, double fraction) {
  const auto limits = spinodals(eos, fraction);
  if (!limits) return {};
  if (phase == FluidPhase::vapor) return fmt::format(": it exists from 0 to {:.4g} Pa", eos.pressure(limits->vapor));
  return fmt::format(": it exists from {:.4g} Pa up to close packing", eos.pressure(limits->liquid));
}

}  // namespace

PerSpecies HeldPressure::density(const PcSaft& eos, CellPhase phase, const PerSpecies& start) const {
  const double fraction = mole_fraction.value_or(hmm::mole_fraction(eos.mixture(), start));
  const auto found = phase == CellPhase::liquid ? liquid_density_at(eos, fraction, pressure)
                                                : vapor_density_at(eos, fraction, pressure);
  const FluidPhase wanted = fluid_phase(phase);
  if (found && phase_of(eos, *found) == wanted) return *found;
  throw StateError(fmt::format("no {} with a mole fraction of {:.4g} of {} has {:g} Pa{}", name(wanted), fraction,
                               eos.mixture().species[0].name, pressure, range_text(eos, wanted, fraction)));
}

}  // namespace hmm
