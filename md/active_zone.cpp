#include "hmm/md/active_zone.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "hmm/core/pcsaft.hpp"
#include "hmm/md/interface_meter.hpp"
#include "hmm/md/reduced_units.hpp"

namespace hmm::md {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// A wave's front outruns the thermostat, and so travels nearly at the adiabatic speed of sound.
constexpr double signal_over_isothermal_sound = 1.4;
constexpr double margin_in_length_scales = 12;
constexpr double reviews = 25;  // each costs a few steps
constexpr double slip_time_in_collisions = 1;
constexpr double heat_capacity = 2.6;         // of a Lennard-Jones liquid, in k per particle
constexpr double negligible_warming = 0.005;  // as a share of the temperature
constexpr double harmless_tension = 0.02;     // as a share of the bulk modulus

/// Friction turns the liquid's slip into heat. This is the rise of its temperature, in K.
double warming_by_slip(const ForceField& field, const Fluid& liquid) {
  double energy = 0;
  for (const auto a : each_species) {
    energy += liquid.number_density[a] * field.mass[a] * liquid.velocity[a] * liquid.velocity[a] / 2;
  }
  return energy / (heat_capacity * liquid.total_density());
}

}  // namespace

ActiveZone::ActiveZone(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem)
    : duration_(settings.duration / unit::time) {
  const ForceField field(mixture, settings.cutoff);
  const Layout layout(mixture, settings, problem);
  const double stretch = std::max(settings.box_scale, 1.0);
  signal_speed_ = stretch * signal_over_isothermal_sound * layout.liquid_wave_speed;
  slab_depth_ = slab_far * field.length_scale;
  margin_ = stretch * margin_in_length_scales * field.length_scale;

  const double warming = warming_by_slip(field, layout.liquid) / (negligible_warming * mixture.temperature);
  if (warming > 1) {
    slip_time_ = slip_time_in_collisions * field.collision_time();
    // The thermostat holds two of a particle's velocities, so the heat fades at the rate 2 / (damping time x capacity).
    const double cooling_time = heat_capacity / 2 * settings.thermostat_time / unit::time;
    settling_time_ = settings.thermostat_time > 0 ? slip_time_ + cooling_time * std::log(warming) : infinity;
  }
  // A stretched liquid may tear at any time, wave or no wave.
  const EosState state = PcSaft(mixture).state(problem.liquid.density);
  if (state.pressure < -harmless_tension * state.bulk_modulus) settling_time_ = infinity;
}

ActiveZone::Plan ActiveZone::plan(double time, double interface) const {
  // Slip that ends on a wall sends out a pulse, which must start at the box's far end.
  if (time < slip_time_) return {.floor = -infinity, .until = slip_time_};
  const double until = time + duration_ / reviews;
  const double reached = time < settling_time_ ? -infinity : -signal_speed_ * until;
  const double echoes_in_time = -(signal_speed_ * duration_ + slab_depth_) / 2;
  const double slab_bottom = interface - slab_depth_;
  const double heard_in_time = slab_bottom - signal_speed_ * (duration_ - time);
  return {.floor = std::min(std::max({reached, echoes_in_time, heard_in_time}), slab_bottom) - margin_, .until = until};
}

double ActiveZone::mean_depth(double liquid_length) const {
  double mean = 0;
  for (double time = 0; time < duration_;) {
    const auto [floor, until] = plan(time, 0);
    mean += std::min(-floor, liquid_length) * (std::min(until, duration_) - time) / duration_;
    time = until;
  }
  return mean;
}

Configuration DormantLiquid::move_floor(Configuration running, double floor) {
  std::vector<Particle>& particles = running.particles;
  if (far_edge_) {
    std::erase_if(particles, [](const Particle& particle) { return particle.pinned; });
  } else {
    far_edge_ = running.continuation.value().edge;
  }
  particles.insert(particles.end(), asleep_.begin(), asleep_.end());
  const auto sleeping = std::ranges::stable_partition(
      particles, [&](const Particle& particle) { return !particle.pinned && particle.position[0] >= floor; });
  asleep_.assign(sleeping.begin(), sleeping.end());
  particles.erase(sleeping.begin(), sleeping.end());

  running.box.floor_x = floor;
  const double edge = running.continuation.value().edge = std::max(floor - wall_thickness_, *far_edge_);
  for (const Particle& particle : asleep_) {
    if (particle.position[0] <= edge) continue;
    particles.push_back({.position = particle.position, .species = particle.species, .pinned = true});
  }
  return running;
}

}  // namespace hmm::md
