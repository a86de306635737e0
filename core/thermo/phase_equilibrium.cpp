#include "hmm/core/phase_equilibrium.hpp"

#include <algorithm>
#include <cmath>

namespace hmm {
namespace {

/// Pressure is convex in the density from the liquid spinodal up to here, so Newton's method descends safely.
constexpr double dense_packing = 0.5;

PerSpecies scaled(const PerSpecies& density, double factor) { return {density[0] * factor, density[1] * factor}; }

PerSpecies at_packing(const PcSaft& eos, const PerSpecies& density, double packing) {
  return scaled(density, packing / eos.packing_fraction(density));
}

Liquid dense_liquid(const PcSaft& eos, const PerSpecies& composition) {
  const PerSpecies density = at_packing(eos, composition, dense_packing);
  return {density, eos.state(density)};
}

/// Spares the last call of the equation of state. The first derivatives are exact to the square of the strain.
Liquid slightly_strained(Liquid liquid, double strain) {
  EosState& state = liquid.state;
  const PerSpecies change = scaled(liquid.density, strain);
  state.pressure += state.bulk_modulus * strain;
  for (const auto a : each_species) {
    state.helmholtz_residual += state.mu_residual[a] * change[a];
    state.mu_residual[a] += state.hessian_residual[a][0] * change[0] + state.hessian_residual[a][1] * change[1];
    liquid.density[a] += change[a];
  }
  return liquid;
}

/// The first packing fraction above `from` at which the stability changes.
std::optional<double> next_spinodal(const PcSaft& eos, const PerSpecies& composition, double from) {
  const auto stable = [&](double packing) { return eos.state(at_packing(eos, composition, packing)).stable(); };
  constexpr double scan_step = 5e-4;
  const bool before = stable(from);
  double low = from;
  while (stable(low + scan_step) == before) {
    low += scan_step;
    if (low > dense_packing) return std::nullopt;
  }
  double high = low + scan_step;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (stable(middle) == before ? low : high) = middle;
  }
  return high;
}

/// Changes of ln(liquid density), and of each ln(vapor density / liquid density), toward coexistence.
struct NewtonStep {
  double liquid;
  PerSpecies ratio;
};

NewtonStep coexistence_step(const PcSaft& eos, const PerSpecies& liquid_density, const PerSpecies& vapor_density,
                            const PerSpecies& log_ratio) {
  const EosState liquid = eos.state(liquid_density);
  const EosState vapor = eos.state(vapor_density);
  // How mu_a answers to ln(rho_b).
  const auto response = [&](const EosState& state, const PerSpecies& density, std::size_t a, std::size_t b) {
    return (a == b ? eos.specific_rt()[a] : 0) + state.hessian_residual[a][b] * density[b];
  };
  PerSpecies mu_excess{};
  PerSpecies liquid_response{};
  for (const auto a : each_species) {
    mu_excess[a] = eos.specific_rt()[a] * log_ratio[a] + vapor.mu_residual[a] - liquid.mu_residual[a];
    liquid_response[a] = response(liquid, liquid_density, a, 0) + response(liquid, liquid_density, a, 1);
  }
  // Gibbs-Duhem, dp = sum of rho_a dmu_a, eliminates the vapor from the pressure balance.
  const auto vapor_sum = [&](const PerSpecies& mu) { return vapor_density[0] * mu[0] + vapor_density[1] * mu[1]; };
  const double liquid_step =
      (vapor.pressure - liquid.pressure - vapor_sum(mu_excess)) / (liquid.bulk_modulus - vapor_sum(liquid_response));
  const PerSpecies mu_step{liquid_response[0] * liquid_step - mu_excess[0],
                           liquid_response[1] * liquid_step - mu_excess[1]};
  const auto r = [&](std::size_t a, std::size_t b) { return response(vapor, vapor_density, a, b); };
  const double determinant = r(0, 0) * r(1, 1) - r(0, 1) * r(1, 0);
  return {liquid_step,
          {(r(1, 1) * mu_step[0] - r(0, 1) * mu_step[1]) / determinant - liquid_step,
           (r(0, 0) * mu_step[1] - r(1, 0) * mu_step[0]) / determinant - liquid_step}};
}

std::optional<Coexistence> coexistence_from(const PcSaft& eos, const Liquid& start) {
  PerSpecies liquid = start.density;
  PerSpecies log_ratio{};  // that of an ideal vapor, at first
  for (const auto a : each_species) log_ratio[a] = start.state.mu_residual[a] / eos.specific_rt()[a];
  bool converged = false;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const PerSpecies vapor{liquid[0] * std::exp(log_ratio[0]), liquid[1] * std::exp(log_ratio[1])};
    if (!eos.in_range(liquid) || !eos.in_range(vapor)) return std::nullopt;
    if (converged) {
      // A phase also coexists with itself.
      const bool distinct = eos.packing_fraction(vapor) < 0.99 * eos.packing_fraction(liquid);
      if (!distinct || !eos.state(liquid).stable() || !eos.state(vapor).stable()) return std::nullopt;
      return Coexistence{.pressure = eos.pressure(vapor), .liquid_density = liquid, .vapor_density = vapor};
    }
    const NewtonStep step = coexistence_step(eos, liquid, vapor, log_ratio);
    const double size = std::max({10 * std::abs(step.liquid), std::abs(step.ratio[0]), std::abs(step.ratio[1])});
    const double damping = 0.5 / std::max(size, 0.5);
    liquid = scaled(liquid, std::exp(damping * step.liquid));
    for (const auto a : each_species) log_ratio[a] += damping * step.ratio[a];
    converged = size < 1e-10;
  }
  return std::nullopt;
}

}  // namespace

std::string_view name(FluidPhase phase) {
  if (phase == FluidPhase::unstable) return "unstable";
  return phase == FluidPhase::liquid ? "liquid" : "vapor";
}

FluidPhase phase_of(const PcSaft& eos, const PerSpecies& density) {
  if (!eos.state(density).stable()) return FluidPhase::unstable;
  return eos.packing_fraction(density) > critical_packing ? FluidPhase::liquid : FluidPhase::vapor;
}

double mole_fraction(const Mixture& mixture, const PerSpecies& density) {
  const double first = density[0] / mixture.species[0].molar_mass;
  return first / (first + density[1] / mixture.species[1].molar_mass);
}

PerSpecies partial_densities(const Mixture& mixture, double fraction, double concentration) {
  return {concentration * fraction * mixture.species[0].molar_mass,
          concentration * (1 - fraction) * mixture.species[1].molar_mass};
}

std::optional<Spinodals> spinodals(const PcSaft& eos, double fraction) {
  const PerSpecies composition = partial_densities(eos.mixture(), fraction, 1);
  const auto vapor = next_spinodal(eos, composition, 1e-9);
  if (!vapor) return std::nullopt;
  const auto liquid = next_spinodal(eos, composition, *vapor + 1e-9);
  if (!liquid) return std::nullopt;
  return Spinodals{.vapor = at_packing(eos, composition, *vapor), .liquid = at_packing(eos, composition, *liquid)};
}

Four<std::optional<Liquid>> bring_to_pressure(const PcSaft& eos, Four<Liquid> liquids, const Four<double>& pressures) {
  const auto on_liquid_branch = [&](const Liquid& liquid) {
    return liquid.state.bulk_modulus > 0 && eos.packing_fraction(liquid.density) > critical_packing;
  };
  Four<PerSpecies> densities{};
  for (std::size_t i = 0; i < liquids.size(); ++i) {
    if (!on_liquid_branch(liquids[i])) liquids[i] = dense_liquid(eos, liquids[i].density);
    densities[i] = liquids[i].density;
  }
  Four<std::optional<Liquid>> found;
  for (int iteration = 0; iteration < 100; ++iteration) {
    bool moved = false;
    for (std::size_t i = 0; i < liquids.size(); ++i) {
      if (found[i] || !on_liquid_branch(liquids[i])) continue;
      const double strain = (pressures[i] - liquids[i].state.pressure) / liquids[i].state.bulk_modulus;
      // Halley's step, for a modulus that rises ten times as fast as the pressure, as that of simple liquids does.
      const double limited = std::clamp(strain, -0.07, 0.2);
      const PerSpecies next = scaled(densities[i], 1 + limited / (1 + 4.5 * limited));
      if (std::abs(strain) < 1e-8) {
        found[i] = slightly_strained(liquids[i], strain);
      } else if (eos.in_range(next)) {
        densities[i] = next;
        moved = true;
      }
    }
    if (!moved) break;
    const Four<EosState> states = eos.states(densities);
    for (std::size_t i = 0; i < liquids.size(); ++i) liquids[i] = {densities[i], states[i]};
  }
  return found;
}

std::optional<Liquid> bring_to_pressure(const PcSaft& eos, const Liquid& start, double pressure) {
  return bring_to_pressure(eos, {start, start, start, start}, {pressure, pressure, pressure, pressure})[0];
}

std::optional<PerSpecies> liquid_density_at(const PcSaft& eos, double fraction, double pressure) {
  const auto liquid =
      bring_to_pressure(eos, dense_liquid(eos, partial_densities(eos.mixture(), fraction, 1)), pressure);
  return liquid ? std::optional(liquid->density) : std::nullopt;
}

std::optional<Coexistence> bubble_point(const PcSaft& eos, double fraction) {
  const Liquid dense = dense_liquid(eos, partial_densities(eos.mixture(), fraction, 1));
  // Toward the critical point, the liquid exists only above some pressure. For simple liquids, these tries range
  // from about 1 kPa to 200 MPa.
  for (int attempt = 0; attempt < 128; ++attempt) {
    const auto liquid = bring_to_pressure(eos, dense, 3e-7 * dense.state.bulk_modulus * std::pow(1.1, attempt));
    if (!liquid) continue;
    if (const auto found = coexistence_from(eos, *liquid)) return found;
  }
  return std::nullopt;
}

}  // namespace hmm
