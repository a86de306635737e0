#include "md/experiments.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "hmm/md/all_pairs.hpp"
#include "hmm/md/estimate.hpp"
#include "hmm/md/reduced_units.hpp"
#include "hmm/md/side_by_side.hpp"

namespace hmm::md::test {
namespace {

constexpr double temperature = 110;
constexpr Thermostat production_thermostat{.temperature = temperature, .damping_time = 2};

const ForceField& field() {
  static const ForceField standard(argon_methane(), 2.5);
  return standard;
}

/// The potential whose gradient is the tail correction's force, pair by pair.
double tail_energy(const Configuration& configuration) {
  const auto& [box, particles, continuation] = configuration;
  double energy = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const PairPotential& pair = field().pair[particles[i].species][particles[j].species];
      const double z = std::abs(std::remainder(particles[i].position[0] - particles[j].position[0], *box.period_x));
      const double r = std::max(z, pair.cutoff);
      const double attraction = std::pow(pair.sigma / r, 6);
      const double beyond = 4 * pair.epsilon * r * r * (attraction * attraction / 10 - attraction / 4);
      energy += 2 * std::numbers::pi / box.area() * (beyond + pair.energy(r) * (r * r - z * z) / 2);
    }
  }
  return energy;
}

struct Totals {
  double energy = 0;
  Vector momentum{};
};

Totals totals(const Configuration& configuration) {
  Totals sum{.energy = sum_all_pairs(field(), configuration).shifted_energy + tail_energy(configuration)};
  for (const Particle& particle : configuration.particles) {
    const double mass = field().mass[particle.species];
    sum.energy += mass * std::pow(norm(particle.velocity), 2) / 2;
    for (std::size_t axis = 0; axis < 3; ++axis) sum.momentum[axis] += mass * particle.velocity[axis];
  }
  return sum;
}

}  // namespace

RiemannProblem shock() { return RiemannProblem::from_row({1200, 100, 0, 10, 20, 0, 0}); }
RiemannProblem vapor_wave() { return RiemannProblem::from_row({440, 280, 0, 20, 2, -50, 0}); }
RiemannProblem droplet() { return RiemannProblem::from_row({180, 400, 0, 20, 4, 0, 0}); }
RiemannProblem impact() { return RiemannProblem::from_row({1050, 70, 0, 90, 8, -500, 0}); }

double speed(const RiemannSolution& solution) { return solution.speed; }

double liquid_velocity(const RiemannSolution& solution) {
  const auto& [density, momentum] = solution.liquid;
  return (momentum[0] + momentum[1]) / (density[0] + density[1]);
}

double molar_density(const PerSpecies& density) { return concentration(argon_methane(), density); }

double liquid_molar_density(const RiemannSolution& solution) { return molar_density(solution.liquid.density); }

double flux_mismatch(const RiemannSolution& solution) {
  double mismatch = 0;
  for (const auto a : each_species) {
    mismatch += solution.mass_flux[a] - (solution.vapor.momentum[a] - solution.speed * solution.vapor.density[a]);
  }
  return mismatch;
}

std::vector<Replica> solve(const MdSettings& settings, const RiemannProblem& problem, std::size_t replicas,
                           std::size_t threads, std::uint64_t seed) {
  std::vector<Replica> results(replicas);
  side_by_side(replicas, threads, [&](std::size_t replica) {
    results[replica] = solve_riemann(argon_methane(), settings, problem, {.campaign = seed, .replica = replica});
  });
  return results;
}

std::vector<RiemannProblem> corners() {
  std::vector<RiemannProblem> problems;
  for (const auto liquid : {PerSpecies{1024.214739, 0}, {0, 343.403446}, {1616.252845, 0}, {0, 509.380478}}) {
    for (const auto vapor : {PerSpecies{1, 0}, {0, 1}, {162.996622, 0}, {0, 30.960615}}) {
      for (const double sign : {-1, 1}) {
        problems.push_back({.liquid = {.density = liquid, .slip = 500 * sign},
                            .vapor = {.density = vapor, .velocity = 750 * sign, .slip = -500 * sign}});
      }
    }
  }
  return problems;
}

Configuration bulk(const PhaseState& state, double width, std::size_t count, std::uint64_t seed) {
  Random random({seed});
  return Preparation(field(), temperature, random).periodic_block(reduced_fluid(field(), state), width, count);
}

Motion motion_of(const std::vector<Particle>& particles) {
  PerSpecies count{}, sum{}, squares{};
  for (const Particle& particle : particles) {
    if (particle.pinned) continue;
    count[particle.species] += 1;
    sum[particle.species] += particle.velocity[0];
    squares[particle.species] += std::pow(norm(particle.velocity), 2);
  }
  Motion motion;
  for (const auto a : each_species) {
    const double mean = sum[a] / count[a];
    motion.velocity[a] = mean * unit::velocity;
    motion.temperature[a] = field().mass[a] * (squares[a] / count[a] - mean * mean) / 3;
  }
  return motion;
}

Drift isolated_drift(std::int64_t steps, double time_step) {
  const RiemannProblem problem = vapor_wave();
  Random random({7});
  const Configuration slab =
      Preparation(field(), temperature, random)
          .periodic_slab(reduced_fluid(field(), problem.liquid), 60, reduced_fluid(field(), problem.vapor), 140, 26);
  Dynamics dynamics(field(), slab, true, 1);
  const Totals before = totals(dynamics.configuration());
  dynamics.advance(steps, time_step, {});
  const Totals after = totals(dynamics.configuration());
  const auto count = static_cast<double>(dynamics.clusters().count);
  Vector change{};
  for (std::size_t axis = 0; axis < 3; ++axis) change[axis] = after.momentum[axis] - before.momentum[axis];
  return {.energy = (after.energy - before.energy) / (count * temperature),
          .momentum = norm(change) / (count * std::sqrt(field().mass[1] * temperature))};
}

Motion after_thermostat(const PhaseState& state, std::int64_t steps) {
  ForceField ideal_gas = field();
  for (auto& row : ideal_gas.pair) {
    for (PairPotential& pair : row) pair.cutoff = 0;
  }
  Dynamics dynamics(ideal_gas, bulk(state, 150, 4000), false, 1);
  dynamics.advance(steps, 0.01, production_thermostat);
  return motion_of(dynamics.configuration().particles);
}

double missed_pair_share(std::int64_t particles, int snapshots) {
  RiemannRun run(argon_methane(), {.particles = particles}, vapor_wave(), {});
  const PairPotential& weakest = field().pair[0][0];
  const double force_at_cutoff = std::abs(weakest.force_over_distance(weakest.cutoff)) * weakest.cutoff;
  double missed = 0, pairs = 0;
  for (int snapshot = 0; snapshot < snapshots; ++snapshot) {
    run.advance();
    const PairSums exact = sum_all_pairs(field(), run.dynamics().configuration());
    const std::vector<Vector> fast = run.dynamics().clusters().forces();
    for (std::size_t i = 0; i < fast.size(); ++i) {
      const auto [x, y, z] = exact.force[i];
      if (norm({fast[i][0] - x, fast[i][1] - y, fast[i][2] - z}) > force_at_cutoff / 2) missed += 0.5;
    }
    pairs += static_cast<double>(exact.pairs);
  }
  return missed / pairs;
}

// NIST Standard Reference Simulation Website, saturation of the Lennard-Jones fluid with long-range corrections:
// rho sigma^3 at kT/epsilon = 0.9398 and 0.7383, interpolated between its rows.
Coexistence nist_coexistence(std::size_t species) {
  const double scale = field().mass[species] / std::pow(field().pair[species][species].sigma, 3) * unit::density;
  Coexistence nist;
  nist.liquid_density[species] = (species == 0 ? 0.73288 : 0.82708) * scale;
  nist.vapor_density[species] = (species == 0 ? 0.019536 : 0.0031801) * scale;
  return nist;
}

// The fit of Werth, Lishchuk, Horsch and Hasse 2013; see docs/validation.md.
double published_tension(const Species& species, double kelvin) {
  const auto [sigma, epsilon] = species.lennard_jones;
  return 2.94 * std::pow(1 - kelvin / (1.3126 * epsilon), 1.23) * epsilon / (sigma * sigma) * unit::tension;
}

SlabEstimate pure_slab(std::size_t species, const SlabSettings& settings) {
  Coexistence start = nist_coexistence(species);
  start.liquid_density[species] *= 0.97;
  start.vapor_density[species] *= 1.3;
  const SlabRun run = run_slab(argon_methane(), start, settings, 1);
  if (!run.failure.empty()) throw std::runtime_error(run.failure);
  return estimate(argon_methane(), {&run, 1});
}

}  // namespace hmm::md::test
