#pragma once

// The fixed first and last layers of the two networks. Each is written once: with Real = double the solver runs it,
// and with the trainer's symbols it writes itself as TorchScript. Stored weights belong to these formulas, so a
// change here needs a new model_format_version.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "hmm/core/mixture.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm {

struct LayerConstants {
  PerSpecies thermal_speed;  ///< sqrt(RT/M), m/s
  PerSpecies core_volume;    ///< of the molecules' hard cores, m^3/kg

  [[nodiscard]] double mean_speed() const { return (thermal_speed[0] + thermal_speed[1]) / 2; }

  /// The volume of the hard cores in a mass of each species: a packing fraction for densities.
  template <class Real>
  [[nodiscard]] Real cores_in(const PerSpeciesOf<Real>& mass) const {
    return core_volume[0] * mass[0] + core_volume[1] * mass[1];
  }
};

/// A RiemannProblem's row, by name.
template <class Real>
struct Inputs {
  PerSpeciesOf<Real> liquid_density;
  Real liquid_slip;
  PerSpeciesOf<Real> vapor_density;
  Real vapor_velocity;
  Real vapor_slip;

  static Inputs from_row(const std::array<Real, 7>& row) {
    return {{row[0], row[1]}, row[2], {row[3], row[4]}, row[5], row[6]};
  }
};

/// What the thermodynamic model needs from PC-SAFT. The reference is the liquid brought to the vapor's pressure.
template <class Real>
struct Features {
  PerSpeciesOf<Real>
      equilibrium_density;       ///< at which the vapor would have the reference's chemical potentials, kg/m^3
  Real vapor_residual_pressure;  ///< Pa
  Real reference_load;           ///< the reference's pressure less the Laplace jump, Pa
  Real reference_velocity;       ///< after the wave that takes the liquid there, m/s
  Real reference_density;        ///< total, kg/m^3
  Real reference_modulus;        ///< rho dp/drho, Pa

  using Row = std::array<Real, 7>;

  [[nodiscard]] Row row() const {
    return {equilibrium_density[0], equilibrium_density[1], vapor_residual_pressure, reference_load,
            reference_velocity,     reference_density,      reference_modulus};
  }
  static Features from_row(const Row& row) { return {{row[0], row[1]}, row[2], row[3], row[4], row[5], row[6]}; }
};

/// A RiemannSolution's row, then the two mass fluxes.
template <class Real>
using Outputs = std::array<Real, 11>;

inline RiemannSolution to_solution(const Outputs<double>& outputs) {
  RiemannSolution::Row row{};
  std::copy_n(outputs.begin(), row.size(), row.begin());
  return RiemannSolution::from_row(row, {outputs[9], outputs[10]});
}

namespace layer {

using std::erfc;
using std::exp;
using std::sqrt;
inline double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }
inline double softplus(double x) { return x > 20 ? x : std::log1p(std::exp(x)); }  // as in LibTorch
inline double positive_part(double x) { return std::max(x, 0.0); }

template <class Real>
Real square(const Real& x) {
  return x * x;
}

/// Rises from -1 to 1 like tanh, and costs less.
template <class Real>
Real bounded(const Real& x) {
  return x / sqrt(1.0 + square(x));
}

/// Resolves each species' mass balance, m_a - s rho_a = j_a on both sides.
template <class Real>
Outputs<Real> conserve_mass(const PerSpeciesOf<Real>& liquid, const PerSpeciesOf<Real>& vapor, const Real& speed,
                            const PerSpeciesOf<Real>& flux) {
  return {liquid[0],
          liquid[1],
          flux[0] + speed * liquid[0],
          flux[1] + speed * liquid[1],
          vapor[0],
          vapor[1],
          flux[0] + speed * vapor[0],
          flux[1] + speed * vapor[1],
          speed,
          flux[0],
          flux[1]};
}

/// One phase as a network sees it. Slip enters by the momentum and the energy in it, so a pure fluid ignores it.
template <class Real>
struct PhaseCode {
  Real packing, share, slip_momentum, slip_energy;

  PhaseCode(const LayerConstants& constants, const PerSpeciesOf<Real>& density, const Real& slip)
      : packing(constants.cores_in(density)),
        share(constants.core_volume[0] * density[0] / packing),
        slip_momentum(density[0] * density[1] / square(density[0] + density[1]) * slip),
        slip_energy(slip_momentum * slip) {}
};

/// The paper's CRes network: it conserves each species' mass.
struct Mass {
  static constexpr std::size_t input_count = 9;
  static constexpr std::size_t coefficient_count = 13;

  template <class Real>
  static std::array<Real, input_count> encode(const LayerConstants& constants, const Inputs<Real>& in) {
    const PhaseCode<Real> liquid(constants, in.liquid_density, in.liquid_slip);
    const PhaseCode<Real> vapor(constants, in.vapor_density, in.vapor_slip);
    return {liquid.packing, liquid.share,        liquid.slip_momentum, liquid.slip_energy, vapor.packing,
            vapor.share,    vapor.slip_momentum, vapor.slip_energy,    in.vapor_velocity};
  }

  /// Every density and flux is made of positive multiples of that species' densities on the two sides, so a phase
  /// cannot lose what it does not have.
  template <class Real>
  static Outputs<Real> resolve(const LayerConstants& constants, const Inputs<Real>& in,
                               const std::array<Real, coefficient_count>& c) {
    constexpr double vapor_per_liquid = 0.01;  // a typical ratio of densities, so that all coefficients are near 1
    constexpr double unity = 0.5413;           // softplus(unity) = 1
    PerSpeciesOf<Real> liquid;
    PerSpeciesOf<Real> vapor;
    PerSpeciesOf<Real> flux;
    for (const auto a : each_species) {
      const Real& from_liquid = in.liquid_density[a];
      const Real& from_vapor = in.vapor_density[a];
      liquid[a] = softplus(unity + 0.2 * c[a]) * from_liquid + 0.2 * softplus(c[2 + a]) * from_vapor;
      vapor[a] = vapor_per_liquid * softplus(c[4 + a]) * from_liquid + softplus(c[6 + a]) * from_vapor;
      flux[a] = constants.thermal_speed[a] *
                (vapor_per_liquid * softplus(c[8 + a]) * from_liquid - softplus(c[10 + a]) * from_vapor);
    }
    return conserve_mass(liquid, vapor, constants.mean_speed() / 2 * c[12], flux);
  }
};

/// Kinetic theory on the vapor's side and one wave on the liquid's. With all coefficients zero it is the untrained
/// closure, in either version of the model format. docs/method.md derives it.
template <int format_version>
struct ThermodynamicLayers {
  /// Version 2 adds each species' undersaturation to the inputs, and gives its flux coefficients of its own.
  static constexpr bool has_gain = format_version >= 2;
  static constexpr std::size_t input_count = Mass::input_count + (has_gain ? 3 : 1);
  static constexpr std::size_t coefficient_count = has_gain ? 16 : 10;

  template <class Real>
  static std::array<Real, input_count> encode(const LayerConstants& constants, const Inputs<Real>& in,
                                              const Features<Real>& features) {
    std::array<Real, input_count> code;
    std::ranges::copy(Mass::encode(constants, in), code.begin());
    // What the vapor meets is the liquid behind its wave.
    code[Mass::input_count - 1] = in.vapor_velocity - features.reference_velocity;
    code[Mass::input_count] = features.reference_velocity;
    if constexpr (has_gain) {
      const auto [gap, sum] = pressure_gaps(constants, in, features);
      // The hundredth keeps this finite and smooth for a species that both phases lack.
      for (const auto a : each_species) code[Mass::input_count + 1 + a] = gap[a] / (sum[a] + 0.01 * (sum[0] + sum[1]));
    }
    return code;
  }

  template <class Real>
  struct Answer {
    Outputs<Real> outputs;
    Real load;  ///< p + sum of j_a (v_a - s), Pa
  };

  template <class Real>
  static Answer<Real> resolve(const LayerConstants& constants, const Inputs<Real>& in, const Features<Real>& features,
                              const std::array<Real, coefficient_count>& coefficients) {
    const Closure<Real> closure = interpret(constants, in, features, coefficients);
    Real speed = closure.free_velocity;
    VaporSide<Real> vapor;
    const Real packing = constants.cores_in(in.liquid_density);
    const Real reference_compression = features.reference_density / (in.liquid_density[0] + in.liquid_density[1]);
    Real compression = reference_compression;
    // Near equilibrium each pass gains a factor of about 30, the ratio of the two densities.
    for (int pass = 0; pass < 3; ++pass) {
      vapor = vapor_side(constants, in, features, closure, speed);
      // Each species frees its own volume as it evaporates, whatever the liquid's composition.
      const Real recession = constants.cores_in(vapor.flux) / packing;
      const Real recoil = (vapor.flux[0] + vapor.flux[1]) * recession / compression;
      const Real excess = vapor.load - recoil - features.reference_load;
      // A shock whose speed rises linearly with the velocity behind it; the slope 2.5 is that of dK/dp = 9.
      const Real hardening = 0.5 + sqrt(0.01 + positive_part(0.24 + 2.5 * excess / features.reference_modulus));
      const Real modulus = features.reference_modulus * square(hardening);
      compression = reference_compression / (1.0 - excess / modulus);
      speed = closure.free_velocity - excess / sqrt(features.reference_density * modulus) - recession / compression;
    }
    return {conserve_mass<Real>({compression * in.liquid_density[0], compression * in.liquid_density[1]}, vapor.density,
                                speed, vapor.flux),
            vapor.load};
  }

private:
  static constexpr double root_two_pi = std::numbers::sqrt2 / std::numbers::inv_sqrtpi;

  /// The network's coefficients as physical quantities.
  template <class Real>
  struct Closure {
    PerSpeciesOf<Real> sticking;          ///< the share of arriving molecules that condense
    PerSpeciesOf<Real> evaporation;       ///< kg/(m^2 s)
    PerSpeciesOf<Real> arrival_velocity;  ///< m/s
    PerSpeciesOf<Real> density_factor;    ///< of the vapor's wave state
    Real stress_correction;               ///< relative to the thermal part of the load
    Real free_velocity;                   ///< of the liquid under the reference load, m/s

    // From version 2 on, the flux has these, and the evaporation above only shapes the vapor's wave state and load.
    PerSpeciesOf<Real> flux_evaporation;  ///< kg/(m^2 s)
    PerSpeciesOf<Real> gain;              ///< in a slow vapor, from 1/2 to 2
    PerSpeciesOf<Real> drift_gain;        ///< how much more than free flight the drift brings, from -0.6 to 0.6
  };

  template <class Real>
  struct VaporSide {
    PerSpeciesOf<Real> density;
    PerSpeciesOf<Real> flux;
    Real load;
  };

  /// The difference and the sum of each species' ideal pressures, at equilibrium and in the vapor. Pa.
  template <class Real>
  struct PressureGaps {
    PerSpeciesOf<Real> gap, sum;
  };

  template <class Real>
  static PressureGaps<Real> pressure_gaps(const LayerConstants& constants, const Inputs<Real>& in,
                                          const Features<Real>& features) {
    PressureGaps<Real> pressures;
    for (const auto a : each_species) {
      const double rt = square(constants.thermal_speed[a]);
      pressures.gap[a] = rt * (features.equilibrium_density[a] - in.vapor_density[a]);
      pressures.sum[a] = rt * (features.equilibrium_density[a] + in.vapor_density[a]);
    }
    return pressures;
  }

  /// The squared distance from equilibrium between the vapor and the reference liquid, without dimension.
  template <class Real>
  static Real disequilibrium(const LayerConstants& constants, const Inputs<Real>& in, const Features<Real>& features) {
    const auto [gap, sum] = pressure_gaps(constants, in, features);
    const Real slip_energy = PhaseCode<Real>(constants, in.liquid_density, in.liquid_slip).slip_energy +
                             PhaseCode<Real>(constants, in.vapor_density, in.vapor_slip).slip_energy;
    return (square(gap[0]) + square(gap[1])) / square(sum[0] + sum[1]) +
           (square(in.vapor_velocity - features.reference_velocity) + slip_energy) / square(constants.mean_speed() / 2);
  }

  /// Only the sticking and the gains act at equilibrium. The bounds keep the other terms from making a second rest
  /// state, and the gains from producing free energy.
  template <class Real>
  static Closure<Real> interpret(const LayerConstants& constants, const Inputs<Real>& in,
                                 const Features<Real>& features, const std::array<Real, coefficient_count>& c) {
    const auto gate_at = [](const Real& distance) { return distance / (1.0 + distance); };
    const Real distance = disequilibrium(constants, in, features);
    const Real gate = gate_at(distance);
    const Real slip_per_density = gate * bounded(c[6]) * in.vapor_slip / (in.vapor_density[0] + in.vapor_density[1]);

    Closure<Real> closure;
    closure.arrival_velocity = {in.vapor_velocity + slip_per_density * in.vapor_density[1],
                                in.vapor_velocity - slip_per_density * in.vapor_density[0]};
    for (const auto a : each_species) {
      closure.sticking[a] = sigmoid(c[a] + 2.1972245773362196);  // 0.9 untrained
      const auto evaporation_with = [&](const Real& coefficient) {
        return constants.thermal_speed[a] / root_two_pi * closure.sticking[a] * features.equilibrium_density[a] *
               exp(2.5 * gate * bounded(0.4 * coefficient));
      };
      closure.evaporation[a] = evaporation_with(c[2 + a]);
      closure.density_factor[a] = exp(2.0 * gate * bounded(0.5 * c[4 + a]));
      if constexpr (has_gain) {
        closure.gain[a] = exp(std::numbers::ln2 * bounded(c[10 + a]));
        closure.drift_gain[a] = 0.6 * bounded(c[12 + a]);
        // The flux may fall far below the leaving stream, but not rise far above it: that stream's thrust is the load.
        closure.flux_evaporation[a] = evaporation_with(c[2 + a] + c[14 + a] * (1.0 - bounded(c[14 + a])));
      }
    }
    closure.stress_correction = gate * bounded(c[9]);
    const Real liquid_gate =
        gate_at(0.25 * distance + square(8 / constants.mean_speed() * features.reference_velocity));
    closure.free_velocity = features.reference_velocity * (1.0 + 0.25 * liquid_gate * bounded(c[7])) +
                            constants.mean_speed() / 5 * liquid_gate * bounded(c[8]);
    return closure;
  }

  /// j = (1 + (gain - 1) q) alpha (E - (1 + drift_gain S q) G), with q = 1 / (1 + S^2). Collisions refill and clear the
  /// layer next to the surface, so a slow vapor can exchange more than free flight would. A fast one cannot.
  template <class Real>
  static Real gained_flux(const Closure<Real>& closure, std::size_t a, const Real& drift, const Real& arriving) {
    const Real slowness = 1.0 / (1.0 + square(drift));
    const Real condensing = (1.0 + closure.drift_gain[a] * drift * slowness) * (closure.sticking[a] * arriving);
    return (1.0 + (closure.gain[a] - 1.0) * slowness) * (closure.flux_evaporation[a] - condensing);
  }

  /// Half of a drifting Maxwellian arrives at an interface that moves at `speed`, and half of a resting one leaves.
  template <class Real>
  static VaporSide<Real> vapor_side(const LayerConstants& constants, const Inputs<Real>& in,
                                    const Features<Real>& features, const Closure<Real>& closure, const Real& speed) {
    VaporSide<Real> side;
    PerSpeciesOf<Real> stress;
    PerSpeciesOf<Real> ideal_pressure;
    PerSpeciesOf<Real> thermal_pressure;
    for (const auto a : each_species) {
      const double c = constants.thermal_speed[a];
      const Real& density = in.vapor_density[a];
      const Real drift = (speed - closure.arrival_velocity[a]) / c;
      const Real share = 0.5 * erfc(-std::numbers::sqrt2 / 2 * drift);
      const Real mean_drift = positive_part(exp(-0.5 * square(drift)) / root_two_pi + drift * share);
      const Real arriving = c * density * mean_drift;
      side.flux[a] = closure.evaporation[a] - closure.sticking[a] * arriving;
      const Real leaving_density = root_two_pi / (2 * c) * (side.flux[a] + arriving);
      if constexpr (has_gain) side.flux[a] = gained_flux(closure, a, drift, arriving);
      side.density[a] = closure.density_factor[a] * (density * share + leaving_density);
      stress[a] = c * c * (density * (share + drift * mean_drift) + leaving_density);
      ideal_pressure[a] = c * c * density;
      thermal_pressure[a] = ideal_pressure[a] + c * c * features.equilibrium_density[a];
    }
    // The vapor's attraction fades where the vapor draws away from the interface.
    const Real kinetic = stress[0] + stress[1];
    const Real thinning = positive_part(1.0 - kinetic / (ideal_pressure[0] + ideal_pressure[1]));
    // The momentum that a fast stream carries is exact, so the correction levels off at the thermal pressure.
    const Real thermal = thermal_pressure[0] + thermal_pressure[1];
    side.load = kinetic + features.vapor_residual_pressure * (1.0 - square(thinning)) +
                closure.stress_correction * kinetic * thermal / (kinetic + thermal);
    return side;
  }
};

/// What hmm-train writes.
using Thermodynamic = ThermodynamicLayers<2>;

}  // namespace layer
}  // namespace hmm
