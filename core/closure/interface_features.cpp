#include "hmm/core/closure/interface_features.hpp"

#include <fmt/core.h>

#include <cmath>

#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {
namespace {

double total(const PerSpecies& density) { return density[0] + density[1]; }

/// The velocity toward the vapor that a wave gives the liquid as it takes it from one state to the other.
double wave_velocity(const Liquid& from, const Liquid& to) {
  const double before = total(from.density);
  const double after = total(to.density);
  if (after >= before || from.state.bulk_modulus <= 0) {
    const double squared = (to.state.pressure - from.state.pressure) * (1 / before - 1 / after);  // a shock
    return std::copysign(std::sqrt(std::abs(squared)), before - after);
  }
  // A rarefaction: the integral of c over ln(rho). The root of the sound speed c is linear in ln(rho) to 1%.
  const double first = std::sqrt(from.state.bulk_modulus / before);
  const double last = std::sqrt(to.state.bulk_modulus / after);
  return (first + std::sqrt(first * last) + last) / 3 * std::log(before / after);
}

Features<double> features_from(const PcSaft& eos, const Liquid& liquid, const Liquid& reference,
                               const PerSpecies& vapor_density, const EosState& vapor, double laplace_jump) {
  if (reference.state.bulk_modulus <= 0) {
    throw StateError(fmt::format("no liquid of the composition ({:g}, {:g}) kg/m^3 has the vapor's pressure, {:g} Pa",
                                 liquid.density[0], liquid.density[1], vapor.pressure));
  }

  Features<double> features{.equilibrium_density = {},
                            .vapor_residual_pressure = vapor.pressure,
                            .reference_load = reference.state.pressure - laplace_jump,
                            .reference_velocity = wave_velocity(liquid, reference),
                            .reference_density = total(reference.density),
                            .reference_modulus = reference.state.bulk_modulus};
  for (const auto a : each_species) {
    const double rt = eos.specific_rt()[a];
    features.equilibrium_density[a] =
        reference.density[a] * std::exp((reference.state.mu_residual[a] - vapor.mu_residual[a]) / rt);
    features.vapor_residual_pressure -= rt * vapor_density[a];
  }
  return features;
}

}  // namespace

Four<Features<double>> interface_features(const PcSaft& eos, const Four<RiemannProblem>& problems,
                                          const Four<double>& laplace_jumps) {
  const auto states_of = [&](PhaseState RiemannProblem::*phase) {
    Four<PerSpecies> densities{};
    for (std::size_t i = 0; i < problems.size(); ++i) densities[i] = (problems[i].*phase).density;
    return eos.states(densities);
  };
  const Four<EosState> liquid_states = states_of(&RiemannProblem::liquid);
  const Four<EosState> vapors = states_of(&RiemannProblem::vapor);
  Four<Liquid> liquids{};
  Four<double> pressures{};
  for (std::size_t i = 0; i < problems.size(); ++i) {
    liquids[i] = {problems[i].liquid.density, liquid_states[i]};
    pressures[i] = vapors[i].pressure + laplace_jumps[i];
  }
  const auto references = bring_to_pressure(eos, liquids, pressures);
  Four<Features<double>> features{};
  for (std::size_t i = 0; i < problems.size(); ++i) {
    // Near the critical point a liquid cannot expand to a thin vapor's pressure, and is its own reference.
    features[i] = features_from(eos, liquids[i], references[i].value_or(liquids[i]), problems[i].vapor.density,
                                vapors[i], laplace_jumps[i]);
  }
  return features;
}

Features<double> interface_features(const PcSaft& eos, const RiemannProblem& problem, double laplace_jump) {
  return interface_features(eos, {problem, problem, problem, problem},
                            {laplace_jump, laplace_jump, laplace_jump, laplace_jump})[0];
}

double vapor_side_load(const PcSaft& eos, const WaveState& vapor, double speed) {
  const double density = total(vapor.density);
  return eos.pressure(vapor.density) + layer::square(total(vapor.momentum) - speed * density) / density;
}

LayerConstants layer_constants(const PcSaft& eos) {
  const PerSpecies& rt = eos.specific_rt();
  return {.thermal_speed = {std::sqrt(rt[0]), std::sqrt(rt[1])},
          .core_volume = {eos.packing_fraction({1, 0}), eos.packing_fraction({0, 1})}};
}

}  // namespace hmm
