#include <gtest/gtest.h>

#include <algorithm>

#include "hmm/core/error.hpp"
#include "hmm/md/all_pairs.hpp"
#include "hmm/md/crystal_order.hpp"
#include "hmm/md/estimate.hpp"
#include "hmm/md/reduced_units.hpp"
#include "md/experiments.hpp"
#include "support/md_means.hpp"

namespace hmm::md::test {
namespace {

constexpr MdSettings brief{.particles = 512, .duration = 1.5e-12};
const ForceField field(argon_methane(), 2.5);

TEST(Preparation, StartsEachSpeciesAtItsDensityVelocityAndTemperature) {
  const auto problem = RiemannProblem::from_row({440, 280, 300, 60, 12, -750, -500});
  const RiemannRun run(argon_methane(), {.particles = 8192}, problem, {});
  std::vector<Particle> liquid, vapor;
  PerSpecies in_slab{};
  for (const Particle& particle : run.dynamics().configuration().particles) {
    const double x = particle.position[0];
    if (!particle.pinned) (x <= 0 ? liquid : vapor).push_back(particle);
    if (x > -slab_far && x < -slab_near) in_slab[particle.species] += field.mass[particle.species];
  }
  EXPECT_EQ(liquid.size() + vapor.size(), 8192);
  const double volume = (slab_far - slab_near) * run.dynamics().clusters().box.area();
  for (const auto a : each_species) {
    EXPECT_NEAR(in_slab[a] / volume * unit::density / problem.liquid.density[a], 1, 0.02);
    EXPECT_NEAR(motion_of(liquid).velocity[a], problem.liquid.species_velocity()[a], 1e-2);
    EXPECT_NEAR(motion_of(vapor).velocity[a], problem.vapor.species_velocity()[a], 1e-2);
    EXPECT_NEAR(motion_of(liquid).temperature[a], 110, 1e-2);
    EXPECT_NEAR(motion_of(vapor).temperature[a], 110, 1e-2);
  }
}

TEST(Preparation, RoundsAThinSpeciesWithoutBias) {
  const PhaseState vapor{.density = {0.03 * 39.948, 0.97 * 16.043}};
  double argon = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    for (const Particle& particle : bulk(vapor, 20, 10, seed).particles) argon += particle.species == 0 ? 1 : 0;
  }
  EXPECT_NEAR(argon / 400, 0.3, 0.08);
}

TEST(Preparation, CornersStartMoltenAndWithoutOverlaps) {
  for (const RiemannProblem& problem : corners()) {
    const Configuration start = RiemannRun(argon_methane(), brief, problem, {}).dynamics().configuration();
    EXPECT_GT(sum_all_pairs(field, start).closest, 0.85);
    EXPECT_LT(crystalline_fraction(field, start, -slab_far, -slab_near), 0.1);
  }
}

class AgainstLammps : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Riemann, AgainstLammps, testing::Values("shock", "vapor-wave"));

// Each SIMD target draws other trajectories, so each tolerance is about three standard errors.
TEST_P(AgainstLammps, AgreesAtTheSameCutoff) {
  const auto lammps = hmm::test::md_mean(GetParam(), "lammps");
  const auto replicas = solve({.particles = 8192, .tail_correction = false}, lammps.problem, 12, 1);
  EXPECT_NEAR(estimate(replicas, speed).mean, lammps.speed, 7);
  EXPECT_NEAR(estimate(replicas, liquid_velocity).mean, lammps.liquid_velocity, 3);
  EXPECT_NEAR(estimate(replicas, liquid_molar_density).mean / lammps.liquid_moles, 1, 0.008);
}

TEST(Riemann, TheCountedFluxIsThatOfTheVaporsState) {
  const auto replicas = solve({.particles = 6000}, impact(), 2, 1);
  EXPECT_NEAR(estimate(replicas, flux_mismatch).mean, 0, 5000);  // of 50,000 kg/(m^2 s)
}

TEST(Riemann, StepBoxAndSizeDoNotMoveTheAnswer) {
  const MdSettings base{.particles = 2048, .duration = 1e-11};
  MdSettings half_step = base, longer = base, larger = base;
  half_step.time_step /= 2;
  longer.box_scale = 2;
  longer.particles *= 2;
  larger.particles *= 4;
  const auto mean = [](const MdSettings& settings) {
    return estimate(solve(settings, droplet(), 3, 1), liquid_velocity).mean;
  };
  const double velocity = mean(base);
  EXPECT_GT(velocity, 50);
  for (const MdSettings& changed : {half_step, longer, larger}) EXPECT_NEAR(mean(changed), velocity, 15);
}

TEST(Riemann, OneSeedGivesTheSameBitsOnAnyThreadCount) {
  const auto alone = solve(brief, vapor_wave(), 3, 1), together = solve(brief, vapor_wave(), 3, 3);
  for (std::size_t replica = 0; replica < 3; ++replica) {
    EXPECT_EQ(alone[replica].solution.row(), together[replica].solution.row());
    EXPECT_EQ(alone[replica].solution.mass_flux, together[replica].solution.mass_flux);
  }
  EXPECT_NE(alone[0].solution.speed, alone[1].solution.speed);
  EXPECT_NE(alone[0].solution.speed, solve(brief, vapor_wave(), 1, 1, 2)[0].solution.speed);
}

TEST(Riemann, AFailureHasItsReasonAndNoNumbers) {
  const Replica unstable = solve_riemann(argon_methane(), {.particles = 512, .time_step = 1e-13}, vapor_wave(), {});
  EXPECT_EQ(unstable.failure, "unstable time step");
  EXPECT_TRUE(std::ranges::all_of(unstable.solution.row(), [](double value) { return std::isnan(value); }));

  const std::stop_source stop;
  stop.request_stop();
  EXPECT_EQ(solve_riemann(argon_methane(), brief, vapor_wave(), {}, stop.get_token()).failure, "stopped");
}

TEST(Layout, RaisesTooFewParticlesAndRefusesTooMany) {
  const Layout layout(argon_methane(), {.particles = 512}, vapor_wave());
  EXPECT_GT(layout.particles(), 512);
  EXPECT_GT(layout.width, 2 * field.largest_cutoff());
  EXPECT_THROW(Layout(argon_methane(), {.duration = 1e-7}, vapor_wave()), InputError);
}

/// A meter that has watched a profile of argon, given as particles per angstrom, move at one angstrom per unit of time.
InterfaceMeter watch(const std::function<double(double)>& profile) {
  InterfaceMeter meter(field);
  for (int sample = 0; sample < 20; ++sample) {
    const double time = 0.5 * sample;
    Configuration configuration{.box = {.width = 100}};
    for (double x = -100; x < 100;) {
      configuration.particles.push_back({.position = {x + time}, .velocity = {1}});
      x += 1 / profile(x);
    }
    meter.follow(Clusters(field, configuration));
    meter.sample(time);
  }
  return meter;
}

TEST(InterfaceMeter, MeasuresAStepThatMovesWithTheFluid) {
  const InterfaceMeter meter = watch([](double x) { return 105 - 95 * std::tanh(x / 3); });
  EXPECT_EQ(meter.defect(), std::nullopt);
  const RiemannSolution solution = meter.solution();
  const double per_particle = field.mass[0] / 1e4 * unit::density;
  EXPECT_NEAR(meter.position(), 9.5, 0.05);
  EXPECT_NEAR(solution.speed / unit::velocity, 1, 5e-3);
  EXPECT_NEAR(solution.liquid.density[0] / per_particle, 200, 0.2);
  EXPECT_NEAR(solution.vapor.density[0] / per_particle, 10, 0.05);
  EXPECT_NEAR(solution.liquid.momentum[0] / solution.liquid.density[0], unit::velocity, 1e-6);
  EXPECT_NEAR(solution.mass_flux[0] / solution.vapor.momentum[0], 0, 0.01);
}

TEST(InterfaceMeter, NamesWhatWentWrong) {
  EXPECT_EQ(watch([](double x) { return x > 0 || std::abs(x + 35) < 4 ? 10 : 200; }).defect(), "cavitation");
  EXPECT_EQ(watch([](double x) { return x > 0 ? 180 : 200; }).defect(), "interface lost");
}

TEST(CrystalOrder, FindsAWarmCrystal) {
  constexpr int sites = 12;
  constexpr double spacing = 2.7;
  Random random({5});
  Configuration crystal{.box = {.width = sites * spacing}};
  for (int index = 0; index < 2 * sites * sites * sites; ++index) {
    const std::array cell{index / (sites * sites), index / sites % sites, index % sites};
    if ((cell[0] + cell[1] + cell[2]) % 2 != 0) continue;
    Particle& particle = crystal.particles.emplace_back();
    for (std::size_t axis = 0; axis < 3; ++axis)
      particle.position[axis] = cell[axis] * spacing + 0.25 * random.normal();
  }
  EXPECT_GT(crystalline_fraction(field, crystal, 5, 55), 0.8);
}

}  // namespace
}  // namespace hmm::md::test
