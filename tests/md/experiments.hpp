#pragma once

// Numerical experiments that the tests run small and md-validation runs at full size.

#include <cstdint>
#include <vector>

#include "hmm/md/riemann_run.hpp"
#include "hmm/md/slab.hpp"

namespace hmm::md::test {

/// The paper's examples, and a stream that hits the liquid at 500 m/s.
RiemannProblem shock();
RiemannProblem vapor_wave();
RiemannProblem droplet();
RiemannProblem impact();

double speed(const RiemannSolution& solution);
double liquid_velocity(const RiemannSolution& solution);
/// mol/m^3
double molar_density(const PerSpecies& density);
double liquid_molar_density(const RiemannSolution& solution);
/// The counted mass flux less m - s rho on the vapor's side, summed over the species.
double flux_mismatch(const RiemannSolution& solution);

std::vector<Replica> solve(const MdSettings& settings, const RiemannProblem& problem, std::size_t replicas,
                           std::size_t threads, std::uint64_t seed = 1);

/// The 16 corners of the paper's density domain, each with the vapor at -750 and +750 m/s and slips of 500 m/s.
std::vector<RiemannProblem> corners();

/// Argon and methane at equilibrium at 110 K, in a periodic box.
Configuration bulk(const PhaseState& state, double width, std::size_t count, std::uint64_t seed = 1);

struct Motion {
  PerSpecies velocity{};     ///< along x, m/s
  PerSpecies temperature{};  ///< about that velocity, K
};

Motion motion_of(const std::vector<Particle>& particles);

struct Drift {
  double energy;    ///< per particle, in kT
  double momentum;  ///< per particle, in thermal momenta
};

/// Of a periodic slab of the mixture, with the tail correction and without the thermostat.
Drift isolated_drift(std::int64_t steps, double time_step);

/// A thin mixture's motion along x after the thermostat has acted, with forces off so that only it could change it.
Motion after_thermostat(const PhaseState& state, std::int64_t steps);

/// The share of the pairs inside the cutoff that the list lacks, over snapshots of the vapor wave.
double missed_pair_share(std::int64_t particles, int snapshots);

/// NIST's densities for the full Lennard-Jones potential at 110 K.
Coexistence nist_coexistence(std::size_t species);

/// For the full Lennard-Jones potential, N/m.
double published_tension(const Species& species, double temperature);

/// A resting slab of one pure fluid at 110 K, started well off NIST's densities so that agreement is not inherited.
SlabEstimate pure_slab(std::size_t species, const SlabSettings& settings);

}  // namespace hmm::md::test
