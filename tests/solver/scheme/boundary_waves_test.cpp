// The state on one open facet.

#include "hmm/solver/scheme/boundary_waves.hpp"

#include <gmock/gmock.h>

#include <random>

#include "solver/scheme/flow.hpp"

namespace hmm::test {
namespace {

constexpr PerSpecies vapor{20, 4};
constexpr PerSpecies liquid{484, 308};

PerSpecies times(double factor, const PerSpecies& density) { return {factor * density[0], factor * density[1]}; }

NormalState state_of(const PerSpecies& density, double speed) {
  return {density, eos().pressure(density), speed, sound_speed(eos(), density)};
}

/// The state behind a wave that has compressed `ahead` and runs outward.
NormalState behind(const NormalState& ahead, double compression) {
  NormalState state = state_of(times(compression, ahead.density), ahead.speed);
  if (compression > 1) {
    state.speed +=
        std::sqrt((state.pressure - ahead.pressure) * (1 - 1 / compression) / (ahead.density[0] + ahead.density[1]));
    return state;
  }
  constexpr int parts = 2000;
  for (int i = 0; i < parts; ++i) {
    const PerSpecies density = times(std::pow(compression, (i + 0.5) / parts), ahead.density);
    state.speed += sound_speed(eos(), density) * std::log(compression) / parts;
  }
  return state;
}

TEST(OpenFacet, TakesTheInsideStateBehindAWaveThatHasLeft) {
  const std::vector<std::pair<PerSpecies, std::vector<double>>> waves{{vapor, {0.6, 0.99, 1.00001, 1.001, 1.3, 2.5}},
                                                                      {liquid, {0.9, 0.999, 1.001, 1.2}}};
  for (const auto& [density, compressions] : waves) {
    for (const double speed : {-40.0, 0.0, 100.0, 400.0}) {
      for (const double compression : compressions) {
        const NormalState outside = state_of(density, speed);
        const NormalState inside = behind(outside, compression);
        const FacetFlow flow = flow_into_open_space(eos(), inside, outside);
        EXPECT_NEAR(flow.speed, inside.speed, 1e-5 * std::abs(inside.speed - speed)) << speed << ' ' << compression;
        EXPECT_NEAR(flow.pressure, inside.pressure, 1e-5 * std::abs(inside.pressure - outside.pressure));
        EXPECT_NEAR(flow.inside_compression, 1, 2e-8);
        EXPECT_NEAR(flow.outside_compression, compression, 2e-8);
        EXPECT_FALSE(flow.beyond_spinodal);
      }
    }
  }
}

TEST(OpenFacet, ChokesAtTheSpeedOfSound) {
  // An ideal gas that expands from rest into a near vacuum passes at its speed of sound, with 1/e of its density.
  const NormalState full = state_of({2e-3, 4e-4}, 0);
  const NormalState empty = state_of({2e-8, 4e-9}, 0);
  for (const FacetFlow& out : {flow_into_open_space(eos(), full, empty), flow_at_held_pressure(full, empty)}) {
    EXPECT_NEAR(out.speed / full.sound_speed, 1, 1e-14);
    EXPECT_NEAR(out.inside_compression * std::numbers::e, 1, 1e-14);
  }
  const FacetFlow in = flow_into_open_space(eos(), empty, full);
  EXPECT_NEAR(in.speed / full.sound_speed, -1, 2e-5);
  EXPECT_NEAR(in.outside_compression * std::numbers::e, 1, 1e-5);
  const FacetFlow held = flow_at_held_pressure(empty, full);
  EXPECT_EQ(held.speed, -full.sound_speed);
  EXPECT_EQ(held.pressure, full.pressure);
}

TEST(OpenFacet, HearsNothingAgainstASupersonicStreamButAStrongShock) {
  const NormalState leaving = state_of({2, 0.4}, 300);
  for (const double factor : {0.1, 2.0}) {
    const NormalState outside = state_of(times(factor, leaving.density), 300);
    EXPECT_EQ(flow_into_open_space(eos(), leaving, outside).pressure, leaving.pressure);
    EXPECT_EQ(flow_at_held_pressure(leaving, outside).pressure, leaving.pressure);
    const NormalState entering = state_of(leaving.density, -300);
    EXPECT_EQ(flow_into_open_space(eos(), state_of(outside.density, -300), entering).speed, -300);
  }
  // A standing shock at Mach 1.8 would raise the pressure 3.2 times.
  const NormalState high = state_of(times(4, leaving.density), 0);
  EXPECT_NEAR(flow_at_held_pressure(leaving, high).pressure / high.pressure, 1, 1e-14);
}

TEST(OpenFacet, IsFiniteForAnyTwoStatesAndTellsOfTheSpinodal) {
  std::mt19937 random(1);
  const auto within = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  int beyond_spinodal = 0;
  for (int i = 0; i < 20'000; ++i) {
    const auto any_state = [&] {
      const double fraction = std::clamp(within(-0.2, 1.2), 0.0, 1.0);
      const double concentration = i % 2 == 0 ? std::pow(10, within(-6, 3.3)) : within(2.4e4, 3.4e4);
      return state_of(partial_densities(eos().mixture(), fraction, concentration), std::pow(within(-12, 12), 3));
    };
    const NormalState inside = any_state();
    const NormalState outside = any_state();
    for (const FacetFlow& flow :
         {flow_into_open_space(eos(), inside, outside), flow_at_held_pressure(inside, outside)}) {
      ASSERT_TRUE(std::isfinite(flow.speed + flow.pressure + flow.inside_compression + flow.outside_compression)) << i;
      ASSERT_GE(std::min(flow.inside_compression, flow.outside_compression), 0) << i;
      // No more leaves than the time step allows for.
      ASSERT_LE(flow.inside_compression * flow.speed, 1.000001 * (std::abs(inside.speed) + inside.sound_speed)) << i;
      beyond_spinodal += flow.beyond_spinodal;
    }
  }
  EXPECT_GT(beyond_spinodal, 1000);
}

TEST(HeldPressure, GivesEachPhaseThatPressureAndComposition) {
  for (const double fraction : {0.0, 0.3, 1.0}) {
    for (const auto& [phase, pressure] : {std::pair{CellPhase::vapor, 1.0},
                                          {CellPhase::vapor, 4e5},
                                          {CellPhase::liquid, -2e6},
                                          {CellPhase::liquid, 1e8}}) {
      const PerSpecies density = HeldPressure{pressure, fraction}.density(eos(), phase, vapor);
      EXPECT_NEAR(eos().pressure(density) / pressure, 1, 2e-12);
      EXPECT_NEAR(mole_fraction(eos().mixture(), density), fraction, 1e-15);
      EXPECT_EQ(phase_of(eos(), density), fluid_phase(phase));
    }
  }
  const PerSpecies kept = HeldPressure{1e5}.density(eos(), CellPhase::vapor, vapor);
  EXPECT_NEAR(kept[0] / kept[1], 5, 1e-14);
}

TEST(HeldPressure, ExistsUpToTheSpinodals) {
  const Spinodals limits = *spinodals(eos(), 0.5);
  const auto exists = [](CellPhase phase, double pressure) {
    try {
      return HeldPressure{pressure, 0.5}.density(eos(), phase, vapor)[0] > 0;
    } catch (const StateError&) {
      return false;
    }
  };
  for (const auto& [phase, limit] : {std::pair{CellPhase::vapor, limits.vapor}, {CellPhase::liquid, limits.liquid}}) {
    EXPECT_TRUE(exists(phase, 0.999 * eos().pressure(limit)));
    for (const double factor : {1.001, 1.5, 10.0, 1e3}) EXPECT_FALSE(exists(phase, factor * eos().pressure(limit)));
  }
  EXPECT_FALSE(exists(CellPhase::vapor, 0));
  EXPECT_FALSE(exists(CellPhase::vapor, -1e5));
}

TEST(OpenBoundary, CountsTheLiquidThatItTears) {
  const Vector<1> away{-400};
  auto simulation = Flow<1>{.regions = only(CellPhase::liquid),
                            .state =
                                [](auto, auto) {
                                  return FluidState<1>{{440, 280}};
                                },
                            .sides = {{"x_min", {BoundaryType::inflow, {{440, 280}, {away, away}}}}}}
                        .start();
  ASSERT_FALSE(simulation.advance_to(1e-9).stop);
  EXPECT_EQ(simulation.spinodal_cells(), 0);
  EXPECT_EQ(simulation.tally().spinodal_cell_steps, 1);
}

TEST(OpenBoundary, WithoutAStateForThePhaseBesideItIsRefused) {
  const Flow<1> flow{.state = [](auto, auto) { return FluidState<1>{vapor}; },
                     .boundary = {BoundaryType::inflow, {liquid}}};
  EXPECT_THAT([&] { return flow.start().stable_step(); },
              testing::ThrowsMessage<StateError>(testing::HasSubstr("the vapor touches the boundary \"x_min\"")));
}

}  // namespace
}  // namespace hmm::test
