#pragma once

#include <array>
#include <optional>

#include "hmm/core/thermo/transport_coefficients.hpp"
#include "hmm/solver/base/vector.hpp"

namespace hmm {

/// Which properties are the real fluid's, and not the constants of SchemeSettings.
struct RealProperties {
  bool viscosity = false;
  bool diffusivity = false;
  bool surface_tension = false;  ///< whoever sets up a run finds it once, and makes it the constant
  TransportCoefficients coefficients{};

  [[nodiscard]] bool any() const { return viscosity || diffusivity || surface_tension; }
  [[nodiscard]] bool follow_the_state() const { return viscosity || diffusivity; }
};

struct SchemeSettings {
  int order = 2;
  bool implicit = false;                             ///< whether steps ignore sound
  bool low_mach_correction = true;                   ///< at second order only
  std::array<double, 2> diffusivity{1, 1};           ///< Maxwell-Stefan, m^2/s, for the liquid and the vapor
  double surface_tension = 0;                        ///< N/m
  std::optional<std::array<double, 2>> viscosity{};  ///< Pa s, for the liquid and the vapor
  bool phase_change = true;
  Vector<3> gravity{};  ///< m/s^2
  RealProperties real{};

  [[nodiscard]] bool viscous() const { return viscosity || real.viscosity; }
  [[nodiscard]] bool has_gravity() const { return gravity != Vector<3>{}; }
  /// Whether cells have linear profiles. At first order those hold only what gravity and an axis need for a balance.
  [[nodiscard]] bool needs_profiles(bool axisymmetric) const { return order == 2 || has_gravity() || axisymmetric; }
};

}  // namespace hmm
