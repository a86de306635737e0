#pragma once

// The flux between two states of one phase, through a facet that moves. An acoustic Riemann solver gives the facet's
// pressure and velocity, that velocity carries everything from upwind, and the species' drift against it gets a
// Rusanov flux. So shear and composition are not smeared at the speed of sound, and no density turns negative.

#include "hmm/solver/scheme/fluid.hpp"

namespace hmm {

/// What crosses a facet along its normal, per area and time or, once scaled, in a whole step.
template <int dim, class Real = double>
struct Flux {
  PerSpeciesOf<Real> mass{};
  PerSpeciesOf<Vector<dim, Real>> momentum{};  ///< all that belongs to one species
  Vector<dim, Real> pressure{};                ///< a cell shares this among its species by mass

  void add(const Real& factor, const Flux& other) {
    for (const auto a : each_species) {
      mass[a] += factor * other.mass[a];
      momentum[a] += factor * other.momentum[a];
    }
    pressure += factor * other.pressure;
  }

  [[nodiscard]] Flux scaled(const Real& factor) const {
    return {{factor * mass[0], factor * mass[1]}, {factor * momentum[0], factor * momentum[1]}, factor * pressure};
  }

  /// Passes momentum from species 1 to species 0.
  void add_exchange(const Vector<dim, Real>& exchange) {
    momentum[0] += exchange;
    momentum[1] -= exchange;
  }

  [[nodiscard]] Vector<dim, Real> total_momentum() const { return momentum[0] + momentum[1] + pressure; }
};

/// The share of the acoustic solver's damping of a velocity jump that the low-Mach correction leaves.
inline constexpr double low_mach_damping = 0.1;

/// In a plane, the damping of normal jumps does no work on eddies. Between rings it does, through the pressure, and at
/// second order eddies of a cell's size would grow on it. This share of it, on tangential jumps, outweighs that.
inline constexpr double ring_shear_damping = 0.12;

/// A shock crosses simplices askew, and sheds eddies of a cell's size that no finer mesh makes weaker. So at second
/// order, up to this share of the damping acts on the tangential jump too, where the normal one is above Mach 0.005.
inline constexpr double shock_shear_damping = 0.5;

/// A facet during one step.
template <int dim, class Real = double>
struct Passage {
  Vector<dim, Real> normal;
  Real speed;      ///< along the normal
  Real area_time;  ///< area times duration
};

/// What crosses the facet in the step. `least_damping` is 1 for the plain upwind flux, or `low_mach_damping`.
/// `shear_damping` is the share with which a jump of the tangential velocity is damped.
template <int dim, class Real>
[[nodiscard]] Flux<dim, Real> bulk_flux(const LocalState<dim, Real>& inner, const LocalState<dim, Real>& outer,
                                        const Passage<dim, Real>& facet, double least_damping,
                                        double shear_damping = 0) {
  const Vector<dim, Real>& normal = facet.normal;
  const Primitives<dim, Real>& left = inner.primitives;
  const Primitives<dim, Real>& right = outer.primitives;

  // With the impedances Z, the normal velocities u and the share d of the damping:
  //   u* = u_l + (Z_r (u_r - u_l) - (p_r - p_l)) / (Z_l + Z_r)
  //   p* = p_l + Z_l ((p_r - p_l) - d Z_r (u_r - u_l)) / (Z_l + Z_r)
  const Real left_speed = dot(left.velocity(), normal);
  const Real speed_jump = dot(right.velocity(), normal) - left_speed;
  const Real pressure_jump = right.pressure() - left.pressure();
  const Real compliance = 1 / (inner.impedance + outer.impedance);
  const Real speed = left_speed + (outer.impedance * speed_jump - pressure_jump) * compliance - facet.speed;

  // The low-Mach correction scales d by the Mach number of the velocity's jump, which needs no frame of reference.
  // A jump of Mach 0.02 counts as a shock and gets all of it.
  Real damping = outer.impedance * speed_jump;
  Real shear_share = shear_damping;
  if (least_damping < 1) {
    const Real densities = (left.density()[0] + left.density()[1]) + (right.density()[0] + right.density()[1]);
    const Real shock = 50 * abs(speed_jump) * densities * compliance;
    damping *= min(Real(1), least_damping + shock);
    shear_share += min(Real(shock_shear_damping), max(shock - 0.25, Real(0)));
  }
  const Real pressure = left.pressure() + inner.impedance * compliance * (pressure_jump - damping);

  const PerSpeciesOf<Real> left_fraction = mass_fractions(left.density());
  const PerSpeciesOf<Real> right_fraction = mass_fractions(right.density());
  const Real left_slip = dot(left.slip(), normal);
  const Real right_slip = dot(right.slip(), normal);
  const Real upwind_speed = 0.5 * (inner.slip_upwind_speed + outer.slip_upwind_speed);
  const Real spread = upwind_speed + max(abs(left_slip), abs(right_slip));

  // With s = u* less the facet's speed, a species' drift w = v_a - u along the normal, and Rusanov's speed r:
  //   mass_a = rho_a,l (max(s, 0) + (w_l + r) / 2) + rho_a,r (min(s, 0) + (w_r - r) / 2)
  // That mass brings its species' velocity v_a = u + share_a slip from upwind. The jump in the slip is damped by an
  // exchange of momentum, which leaves the total alone:
  //   momentum_a = max(mass_a, 0) v_a,l + min(mass_a, 0) v_a,r +- exchange (slip_l - slip_r)
  const Real zero = 0;
  const Real from_left = max(speed, zero) + 0.5 * spread;
  const Real from_right = min(speed, zero) - 0.5 * spread;
  const Real reduced_density = min(left.density()[0] * left_fraction[1], right.density()[0] * right_fraction[1]);
  const Real exchange = 0.5 * facet.area_time * upwind_speed * reduced_density;
  Flux<dim, Real> flux{.pressure = (facet.area_time * pressure) * normal};
  if constexpr (dim > 1) {
    if (any_lane(shear_share > 0)) {
      const Real friction = shear_share * facet.area_time * inner.impedance * outer.impedance * compliance;
      flux.pressure -= friction * (right.velocity() - left.velocity() - speed_jump * normal);
    }
  }
#pragma GCC unroll 2
  for (const auto a : each_species) {
    const Real left_share = a == 0 ? left_fraction[1] : -left_fraction[0];
    const Real right_share = a == 0 ? right_fraction[1] : -right_fraction[0];
    const Real own_exchange = a == 0 ? exchange : -exchange;
    flux.mass[a] = facet.area_time * (left.density()[a] * (from_left + left_share * (0.5 * left_slip)) +
                                      right.density()[a] * (from_right + right_share * (0.5 * right_slip)));
    const Real forth = max(flux.mass[a], zero);
    const Real back = min(flux.mass[a], zero);
    flux.momentum[a] = forth * left.velocity() + back * right.velocity() +
                       (forth * left_share + own_exchange) * left.slip() +
                       (back * right_share - own_exchange) * right.slip();
  }
  return flux;
}

/// The bulk flux against the state's mirror image, with free slip: p* = p + Z u.
template <int dim, class Real>
[[nodiscard]] Flux<dim, Real> wall_flux(const LocalState<dim, Real>& inner, const Vector<dim, Real>& normal) {
  const Primitives<dim, Real>& state = inner.primitives;
  const Real reduced_density = state.density()[0] * mass_fractions(state.density())[1];
  Flux<dim, Real> flux{.pressure = (state.pressure() + inner.impedance * dot(state.velocity(), normal)) * normal};
  flux.add_exchange(inner.slip_upwind_speed * reduced_density * dot(state.slip(), normal) * normal);
  return flux;
}

}  // namespace hmm
