#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <stdexcept>

#include "hmm/core/mixture.hpp"

namespace hmm {

/// Densities that no fluid has: negative, both zero, not finite, or beyond close packing. The message names them.
class StateError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// What follows from the Helmholtz energy at one pair of densities.
struct EosState {
  double pressure = 0;                           ///< Pa
  PerSpecies mu_residual{};                      ///< J/kg, at fixed temperature and volume
  std::array<PerSpecies, 2> hessian_residual{};  ///< d mu_residual[a] / d density[b]
  double helmholtz_residual = 0;                 ///< J/m^3
  double bulk_modulus = 0;                       ///< Pa: rho dp/drho at fixed composition
  std::array<double, 2> wave_speeds_squared{};   ///< m^2/s^2, ascending; the first is negative inside the spinodal

  [[nodiscard]] bool stable() const { return wave_speeds_squared[0] > 0; }
};

/// As many values as the vectorised calls take at once.
template <class T>
using Four = std::array<T, 4>;

/// The results of a batched call, one array for each field, all as long as the densities.
struct EosArrays {
  std::span<double> pressure;
  PerSpeciesOf<std::span<double>> mu_residual;
  std::array<std::span<double>, 3> hessian_residual;  ///< entries 00, 01 and 11
};

/// PC-SAFT without association (Gross and Sadowski 2001) for two species at one temperature.
/// Densities are partial mass densities in kg/m^3. Either may be zero.
class PcSaft {
public:
  explicit PcSaft(const Mixture& mixture);

  /// Throws StateError out of range, as do all functions below that take one pair of densities.
  [[nodiscard]] EosState state(const PerSpecies& density) const;

  /// Vectorised: it costs little more than one state.
  [[nodiscard]] Four<EosState> states(const Four<PerSpecies>& densities) const;

  [[nodiscard]] double pressure(const PerSpecies& density) const { return state(density).pressure; }

  /// Relative to a fluid without slip, ascending, m/s. Throws StateError inside the spinodal too.
  [[nodiscard]] std::array<double, 2> wave_speeds(const PerSpecies& density) const;

  /// J/m^3. The ideal part is the sum of rho_a (RT/M_a) (ln(rho_a / (1 kg/m^3)) - 1).
  [[nodiscard]] double helmholtz_energy(const PerSpecies& density) const;

  /// Vectorised. Never throws: a state that is not `in_range` gets zeros. A state's result does not depend on its place
  /// in the arrays, so threads may split them anywhere.
  void evaluate(std::span<const double> density0, std::span<const double> density1, const EosArrays& out) const;

  [[nodiscard]] bool in_range(const PerSpecies& density) const;
  void require_in_range(const PerSpecies& density) const;

  /// The share of space that the segments' hard cores fill.
  [[nodiscard]] double packing_fraction(const PerSpecies& density) const {
    return terms_.zeta[3][0] * density[0] + terms_.zeta[3][1] * density[1];
  }

  /// RT/M_a in J/kg. The whole chemical potential is mu_residual[a] + (RT/M_a) ln(rho_a).
  [[nodiscard]] const PerSpecies& specific_rt() const { return terms_.specific_rt; }

  [[nodiscard]] const Mixture& mixture() const { return mixture_; }

  /// That of close-packed spheres.
  static constexpr double max_packing_fraction = 0.74;

  /// All that depends on the temperature alone, as factors of the two mass densities.
  struct Terms {
    PerSpecies specific_rt{};
    std::array<PerSpecies, 4> zeta{};                   ///< the moments of the segment diameters, in m^(n-3)
    std::array<std::array<double, 3>, 2> attraction{};  ///< first and second order; for rho0^2, rho0 rho1, rho1^2
    PerSpecies segments{};
    PerSpecies diameter{};  ///< m
    double kt = 0;          ///< J
    bool chains = false;    ///< some species has more or fewer than one segment
  };

private:
  Mixture mixture_;
  Terms terms_;
};

}  // namespace hmm
