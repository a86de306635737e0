#pragma once

// The flux through a facet of an open boundary. The waves in boundary_waves.hpp give its pressure and normal velocity,
// each species brings all else from the side that it comes from, and the species' drift is taken from the inside.

#include "hmm/solver/scheme/boundary_waves.hpp"
#include "hmm/solver/scheme/flux.hpp"

namespace hmm {

template <int dim>
[[nodiscard]] NormalState along_normal(const LocalState<dim>& state, const Vector<dim>& normal) {
  const Primitives<dim>& values = state.primitives;
  const PerSpecies density = values.density();
  return {density, values.pressure(), dot(values.velocity(), normal), state.impedance / (density[0] + density[1])};
}

/// Parts of the outward diffusive flux of species 0 beside the facet, less the outside's own, in kg/(m^2 s).
struct Drift {
  double passing;    ///< what the facet lets through
  double held_back;  ///< the rest
  double net;        ///< what passes, less what an entering stream brings back
};

/// An inflow is a reservoir, whose composition reaches in by diffusion. At rest the drift J then is that of the slow
/// wave, speed x excess (Marshak's condition), and the `conductance` says how hard the boundary pulls J toward that.
struct Reservoir {
  double conductance = 0;  ///< m/s, at most `wave_speed`; zero on the other boundaries
  double wave_speed = 1;
};

/// A pressure wave sorts the species, by up to Y_0 Y_1 `volume_contrast` (p - p_0) / c^2 of `excess`, and takes that
/// excess along. A drift that is merely copied would leave some of it behind where no stream washes it out. Returns how
/// sure it is, from 0 to 1, that `excess` is such a trace, and not other fluid that has come to the boundary.
[[nodiscard]] inline double trace_of_a_wave(double excess, const NormalState& inside, double outer_pressure,
                                            double volume_contrast) {
  const double density = inside.density[0] + inside.density[1];
  const double wave_speed = std::abs(inside.pressure - outer_pressure) / (density * inside.sound_speed);
  const double reduced_density = inside.density[0] * inside.density[1] / density;
  const double most = 2 * std::abs(volume_contrast) * reduced_density * wave_speed / inside.sound_speed;
  if (std::abs(excess) >= most) return 0;
  return (1 - std::abs(excess) / most) * std::clamp(1 - 10 * inside.speed / wave_speed, 0.0, 1.0);
}

/// The jump to the outside state stands for waves that are long gone, so it drives no drift. The drift that comes with
/// a wave or a front goes out with it. Copied without limit it could feed itself, so it may only carry off an excess of
/// one species over the outside, and no faster than sound. Against a stream that leaves, it may hold back half of that
/// excess. `volume_contrast` is the density times the difference of the partial specific volumes.
///
///   excess = rho_0 Y_1,out - rho_1 Y_0,out
///   net    = J_in - J_out + (draining - entering) excess + the reservoir's pull,
///            from -leaving excess / 2 to (c - entering) excess
template <int dim>
[[nodiscard]] Drift drift_through(const LocalState<dim>& inner, const Primitives<dim>& outer, double volume_contrast,
                                  const Vector<dim>& normal, const Reservoir& reservoir) {
  const auto diffusion = [&](const Primitives<dim>& side) {
    return side.density()[0] * mass_fractions(side.density())[1] * dot(side.slip(), normal);
  };
  const auto between = [](double value, double one, double other) {
    return std::clamp(value, std::min(one, other), std::max(one, other));
  };
  const NormalState inside = along_normal(inner, normal);
  const PerSpecies outer_fraction = mass_fractions(outer.density());
  const double excess = inside.density[0] * outer_fraction[1] - inside.density[1] * outer_fraction[0];
  const double leaving = std::max(inside.speed, 0.0);
  const double entering = std::max(-inside.speed, 0.0);
  const double trace = trace_of_a_wave(excess, inside, outer.pressure(), volume_contrast);
  const double draining = inner.slip_upwind_speed * trace;
  const double all = diffusion(inner.primitives) - diffusion(outer);
  const double pull = (1 - trace) * reservoir.conductance * (excess - all / reservoir.wave_speed);
  const double allowed = between(all + pull + (draining - entering) * excess, -0.5 * leaving * excess,
                                 std::max(inside.sound_speed - entering, 0.0) * excess);
  // The outside's own drift could otherwise draw on a species that the inside lacks.
  const double net = between(allowed, inside.sound_speed * inside.density[0], -inside.sound_speed * inside.density[1]);
  const double passing = between(net + entering * excess, 0, all);
  return {passing, all - passing, net};
}

/// Per area and time. With the facet's velocity u*, a species' drift w_a by the outside's slip, and the compressions C:
///
///   mass_a = C_in rho_a,in max(u* + w_a, 0) + C_out rho_a,out min(u* + w_a, 0) +- the net drift
template <int dim>
[[nodiscard]] Flux<dim> open_flux(const LocalState<dim>& inner, const Primitives<dim>& outer, const FacetFlow& flow,
                                  const Drift& drift, const Vector<dim>& normal) {
  Flux<dim> flux{.pressure = flow.pressure * normal};
  const double outer_slip = dot(outer.slip(), normal);
  for (const auto a : each_species) {
    const double sign = a == 0 ? 1 : -1;
    const auto share = [&](const Primitives<dim>& side) { return sign * mass_fractions(side.density())[1 - a]; };
    const auto add = [&](const Primitives<dim>& side, double mass) {
      const Vector<dim> velocity = side.velocity() + (flow.speed - dot(side.velocity(), normal)) * normal;
      flux.mass[a] += mass;
      flux.momentum[a] += mass * (velocity + share(side) * side.slip());
    };
    const Primitives<dim>& own = inner.primitives;
    add(own, flow.inside_compression * own.density()[a] * std::max(flow.speed + share(own) * outer_slip, 0.0) +
                 sign * drift.net);
    add(outer, flow.outside_compression * outer.density()[a] * std::min(flow.speed + share(outer) * outer_slip, 0.0));
  }
  // As at a wall, the drift that is held back pushes back.
  flux.add_exchange(inner.slip_upwind_speed * drift.held_back * normal);
  return flux;
}

/// For a phase that has none of its kind outside. It leaves against `pressure`, and meets a wall where it would enter.
template <int dim>
[[nodiscard]] Flux<dim> guest_flux(const LocalState<dim>& inner, double pressure, const Vector<dim>& normal) {
  const NormalState inside = along_normal(inner, normal);
  const FacetFlow flow = flow_at_held_pressure(inside, {inside.density, pressure, 0, inside.sound_speed});
  if (flow.speed <= 0) return wall_flux(inner, normal);
  const Primitives<dim>& own = inner.primitives;
  const double drift = own.density()[0] * mass_fractions(own.density())[1] * dot(own.slip(), normal);
  return open_flux(inner, Primitives<dim>::from(own.density(), pressure, {}, {}), flow, {0, drift, 0}, normal);
}

}  // namespace hmm
