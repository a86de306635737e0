#include "hmm/md/active_zone.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "hmm/md/estimate.hpp"
#include "hmm/md/reduced_units.hpp"
#include "md/experiments.hpp"

namespace hmm::md::test {
namespace {

const ForceField field(argon_methane(), 2.5);

Configuration column(double length, double width, std::uint64_t seed) {
  Random random({seed});
  const Fluid liquid = reduced_fluid(field, vapor_wave().liquid);
  const auto count = static_cast<std::size_t>(liquid.total_density() * width * width * length);
  return Preparation(field, 110, random).liquid_column(liquid, width, count, /*wall=*/true);
}

TEST(ActiveZone, HoldsTheSlabAndEveryPathOfSoundThatEndsInIt) {
  Random random({3});
  const auto problems = corners();
  for (int trial = 0; trial < 200; ++trial) {
    RiemannProblem problem = problems[random.bits() % problems.size()];
    if (trial % 2 == 0) problem.liquid.slip = 0;
    const MdSettings settings{.duration = 1e-11 * std::pow(10, random.uniform()), .box_scale = 1 + random.uniform()};
    const double duration = settings.duration / unit::time;
    const double sound = Layout(argon_methane(), settings, problem).liquid_wave_speed;
    const ActiveZone zone(argon_methane(), settings, problem);
    for (double time = 0; time < duration;) {
      const auto [floor, until] = zone.plan(time, 0);
      ASSERT_GT(until, time);
      ASSERT_LT(floor, -slab_far);
      for (const double t : {time, until}) ASSERT_LT(floor, -std::min(sound * t, slab_far + sound * (duration - t)));
      time = until;
    }
  }
}

TEST(ActiveZone, KeepsALiquidAwakeWhileItChangesByItself) {
  const auto early_floor = [](const PhaseState& liquid, const MdSettings& settings = {}) {
    return ActiveZone(argon_methane(), settings, {.liquid = liquid, .vapor = vapor_wave().vapor}).plan(2, 0).floor;
  };
  const PerSpecies density = vapor_wave().liquid.density;
  const double calm = early_floor({.density = density});
  EXPECT_GT(calm, -1.3 * slab_far);
  EXPECT_LT(early_floor({.density = density, .slip = 300}), 1.5 * calm);
  EXPECT_LT(early_floor({.density = {1100, 0}}), 1.5 * calm);  // stretched
  EXPECT_EQ(ActiveZone(argon_methane(), {}, {.liquid = {.density = density, .slip = 300}, .vapor = vapor_wave().vapor})
                .plan(0, 0)
                .floor,
            -std::numeric_limits<double>::infinity());
}

TEST(DormantLiquid, WakesEveryParticleAsItFellAsleep) {
  const Configuration start = column(80, 20, 1);
  DormantLiquid dormant(field.largest_cutoff());
  Configuration running = start;
  for (const double floor : {-20.0, -55.0, -30.0}) {
    running = dormant.move_floor(running, floor);
    const double edge = running.continuation.value().edge;
    EXPECT_EQ(edge, floor - field.largest_cutoff());
    EXPECT_EQ(std::ssize(running.particles),
              std::ranges::count_if(start.particles, [&](const Particle& p) { return p.position[0] > edge; }));
    for (const Particle& particle : running.particles) ASSERT_EQ(particle.pinned, particle.position[0] < floor);
  }
  running = dormant.move_floor(running, -1000);
  EXPECT_EQ(running.continuation.value().edge, start.continuation.value().edge);
  const auto sorted = [](const Configuration& configuration) {
    std::vector<std::tuple<Vector, Vector, int, bool>> rows;
    rows.reserve(configuration.particles.size());
    for (const auto& [x, v, species, pinned] : configuration.particles) rows.emplace_back(x, v, species, pinned);
    std::ranges::sort(rows);
    return rows;
  };
  EXPECT_EQ(sorted(running), sorted(start));
}

// Liquid that seeps into the wall sends out a rarefaction, which slows the interface by 1 m/s.
TEST(DormantLiquid, NoParticleSeepsIntoTheWall) {
  constexpr double floor = -20;
  const auto seeped = [&](bool hard) {
    Configuration start = DormantLiquid(field.largest_cutoff()).move_floor(column(40, 70, 2), floor);
    if (!hard) start.box.floor_x.reset();
    Dynamics dynamics(field, start, true, 1);
    dynamics.advance(200, 0.01, {.temperature = 110, .damping_time = 2});
    return std::ranges::count_if(dynamics.configuration().particles,
                                 [&](const Particle& p) { return !p.pinned && p.position[0] < floor - 1e-4; });
  };
  EXPECT_EQ(seeped(true), 0);
  EXPECT_GT(seeped(false), 5);
}

TEST(ActiveZone, IsNotUsedWithoutTheTailCorrection) {
  const auto answer = [](Moving moving) {
    RiemannRun run(argon_methane(), {.particles = 512, .duration = 3e-12, .tail_correction = false}, shock(), {}, {},
                   moving);
    while (!run.finished()) run.advance();
    return run.result().solution.row();
  };
  EXPECT_EQ(answer(Moving::active_zone), answer(Moving::whole_box));
}

TEST(ActiveZone, GivesTheWholeBoxsAnswerForLessWork) {
  const RiemannProblem problem = shock();
  const auto run_all = [&](Moving moving, double& particles) {
    std::vector<Replica> replicas;
    for (std::uint64_t replica = 0; replica < 6; ++replica) {
      RiemannRun run(argon_methane(), {.particles = 512, .duration = 2e-11}, problem, {.replica = replica}, {}, moving);
      for (; !run.finished(); run.advance()) particles += static_cast<double>(run.dynamics().clusters().count);
      EXPECT_NEAR(run.work_done(), 1, 0.1);
      replicas.push_back(run.result());
    }
    return estimate(replicas, liquid_velocity).mean;
  };
  double some = 0, all = 0;
  // The difference scatters by 2 m/s of 110.
  EXPECT_NEAR(run_all(Moving::active_zone, some), run_all(Moving::whole_box, all), 6);
  EXPECT_LT(some / all, 0.65);
}

}  // namespace
}  // namespace hmm::md::test
