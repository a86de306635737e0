#pragma once

#include "hmm/core/thermo/units.hpp"

/// Inside md/, lengths are in angstrom, energies in kelvin and masses in u. These are those units in SI.
namespace hmm::md::unit {

inline constexpr double length = angstrom;
inline constexpr double mass = 1e-3 / avogadro;
inline constexpr double velocity = 91.18367517353772;  // sqrt(boltzmann / mass)
inline constexpr double time = length / velocity;
inline constexpr double density = mass / (length * length * length);
inline constexpr double mass_flux = density * velocity;
inline constexpr double tension = boltzmann / (length * length);

static_assert(velocity * velocity * mass / boltzmann > 1 - 1e-12 && velocity * velocity * mass / boltzmann < 1 + 1e-12);

}  // namespace hmm::md::unit
