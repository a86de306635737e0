#include "hmm/md/layout.hpp"

#include <algorithm>
#include <cmath>

#include "hmm/core/error.hpp"
#include "hmm/core/pcsaft.hpp"
#include "hmm/core/thermo/mixture_scales.hpp"
#include "hmm/md/interface_meter.hpp"
#include "hmm/md/reduced_units.hpp"

namespace hmm::md {
namespace {

constexpr double thermal_speeds_of_front = 2.5;
// These two are for the built-in mixture, and are scaled for others.
constexpr double fastest_interface = 300 / unit::velocity;  // a liquid released from the domain's highest pressure
constexpr double slowest_wave = 400 / unit::velocity;       // near the critical point sound is slow, but shocks are not

/// Whole tens, so that the last bits of the equation of state do not change the box.
double round_up(double length) { return 10 * std::ceil(length / 10); }

/// A stretched liquid is soft, but the wave that relieves it travels at the speed of the relieved liquid.
double sound_speed(const Mixture& mixture, PerSpecies density) {
  const PcSaft eos(mixture);
  EosState state = eos.state(density);
  while (state.pressure < 0 || state.bulk_modulus <= 0) {
    for (double& part : density) part *= 1.01;
    state = eos.state(density);
  }
  return std::sqrt(state.bulk_modulus / (density[0] + density[1])) / unit::velocity;
}

double front_speed(const ForceField& field, const Fluid& vapor, double temperature) {
  double fastest = 0;
  for (const auto a : each_species) {
    if (vapor.number_density[a] == 0) continue;
    fastest = std::max(fastest, thermal_speeds_of_front * std::sqrt(temperature / field.mass[a]) - vapor.velocity[a]);
  }
  return fastest;
}

}  // namespace

Fluid reduced_fluid(const ForceField& field, const PhaseState& state) {
  Fluid fluid;
  for (const auto a : each_species) {
    fluid.number_density[a] = state.density[a] / unit::density / field.mass[a];
    fluid.velocity[a] = state.species_velocity()[a] / unit::velocity;
  }
  return fluid;
}

Layout::Layout(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem) {
  const ForceField field(mixture, settings.cutoff);
  const double duration = settings.duration / unit::time;
  liquid = reduced_fluid(field, problem.liquid);
  vapor = reduced_fluid(field, problem.vapor);
  vapor_front_speed = front_speed(field, vapor, mixture.temperature);

  const Scales scales(mixture);
  const auto length = [&](double speed) {
    const double clear_of_waves = settings.box_scale * (speed * duration / scales.length + slab_far);
    const double clear_of_slab = slab_far + field.largest_cutoff() / scales.length;
    return scales.length * round_up(std::max(clear_of_waves, clear_of_slab));
  };
  liquid_wave_speed = std::max(sound_speed(mixture, problem.liquid.density), slowest_wave * scales.slow_speed);
  liquid_length = length(liquid_wave_speed);
  // The floor keeps thermal noise from the open end out of a vapor that flows away.
  const double resting_front_speed = front_speed(field, {.number_density = vapor.number_density}, mixture.temperature);
  vapor_length = length(std::max(vapor_front_speed, resting_front_speed) + fastest_interface * scales.fast_speed);

  const double per_area = liquid.total_density() * liquid_length + vapor.total_density() * vapor_length;
  const double fewest = std::ceil(per_area * std::pow(narrowest_in_cutoffs * field.largest_cutoff(), 2));
  if (!(fewest <= static_cast<double>(max_md_particles))) {
    throw InputError("md.duration, md.box_scale and md.cutoff ask for {:.3g} particles; the limit is {}", fewest,
                     max_md_particles);
  }
  const double count = std::max(static_cast<double>(settings.particles), fewest);
  width = std::sqrt(count / per_area);
  vapor_count = static_cast<std::size_t>(std::ceil(vapor.total_density() * vapor_length * width * width));
  liquid_count = static_cast<std::size_t>(count) - vapor_count;
}

}  // namespace hmm::md
