#include "hmm/core/phase_equilibrium.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "support/mixtures.hpp"

namespace hmm {
namespace {

// Fraction, pressure, liquid and vapor densities, from an independent implementation with the default parameters.
TEST(BubblePoint, MatchesTheCurveOfArgonAndMethane) {
  const std::vector<std::array<double, 6>> rows{{0.0, 88054.77002, 0, 424.6817298, 0, 1.592454883},
                                                {0.1, 156800.9185, 107.4590211, 388.3970581, 3.427105445, 1.486781575},
                                                {0.2, 221219.8569, 218.4126565, 350.855537, 6.73864161, 1.375572765},
                                                {0.3, 281812.6207, 332.9698632, 312.0126882, 9.95038821, 1.258050391},
                                                {0.4, 339179.1687, 451.2389235, 271.8243485, 13.08612441, 1.132925668},
                                                {0.5, 394027.0021, 573.3281059, 230.246891, 16.17913304, 0.998173764},
                                                {0.6, 447183.3596, 699.347545, 187.2372862, 19.27417637, 0.8507109901},
                                                {0.7, 499612.8827, 829.4132315, 142.7528266, 22.43024617, 0.6859186354},
                                                {0.8, 552443.2245, 963.6545561, 96.75021305, 25.72456232, 0.496919212},
                                                {0.9, 607001.8107, 1102.227739, 49.18349304, 29.25856747, 0.2734430367},
                                                {1.0, 664867.8946, 1245.338874, 0, 33.16711963, 0}};
  const PcSaft eos(argon_methane());
  for (const auto& row : rows) {
    const auto [pressure, liquid, vapor] = bubble_point(eos, row[0]).value();
    const std::array found{pressure, liquid[0], liquid[1], vapor[0], vapor[1]};
    for (std::size_t i = 0; i < found.size(); ++i) EXPECT_NEAR(found[i], row[i + 1], 1e-8 * row[i + 1]) << row[0];
    EXPECT_NEAR(mole_fraction(eos.mixture(), liquid), row[0], 1e-14);
  }
}

// Magiera and Rohde's table of density corners.
TEST(Spinodals, GiveTheDensityCornersOfThePaper) {
  const PcSaft eos(test::as_in_the_paper());
  const std::array<std::array<double, 3>, 2> corners{
      {{162.996622, 1024.214739, 1616.252845}, {30.960615, 343.403446, 509.380478}}};
  for (const auto a : each_species) {
    const double fraction = a == 0 ? 1 : 0;
    const Spinodals limits = spinodals(eos, fraction).value();
    EXPECT_NEAR(limits.vapor[a] / corners[a][0], 1, 4e-6);
    EXPECT_NEAR(limits.liquid[a] / corners[a][1], 1, 3e-5);
    EXPECT_NEAR(liquid_density_at(eos, fraction, 200e6).value()[a] / corners[a][2], 1, 5e-7);
  }
}

TEST(Spinodals, PartThePhasesAtEveryComposition) {
  const PcSaft eos(argon_methane());
  for (int tenth = 0; tenth <= 10; ++tenth) {
    const Spinodals limits = spinodals(eos, tenth / 10.0).value();
    const auto phase = [&](const PerSpecies& density, double factor) {
      return phase_of(eos, {density[0] * factor, density[1] * factor});
    };
    EXPECT_EQ(phase(limits.vapor, 0.9999), FluidPhase::vapor);
    EXPECT_EQ(phase(limits.vapor, 1.0001), FluidPhase::unstable);
    EXPECT_EQ(phase(limits.liquid, 0.9999), FluidPhase::unstable);
    EXPECT_EQ(phase(limits.liquid, 1.0001), FluidPhase::liquid);
  }
}

TEST(LiquidAtPressure, IsFoundFromAnyStartOrNotAtAll) {
  const PcSaft eos(argon_methane());
  const PerSpecies expected = liquid_density_at(eos, 1, 1e6).value();
  EXPECT_NEAR(eos.pressure(expected), 1e6, 1e-5);
  for (const double density : {10.0, 600.0, 1020.0, 1245.0, 1800.0}) {
    const Liquid start{{density, 0}, eos.state({density, 0})};
    EXPECT_NEAR(bring_to_pressure(eos, start, 1e6).value().density[0], expected[0], 1e-10);
  }
  EXPECT_FALSE(liquid_density_at(eos, 1, -1e8));
}

TEST(BubblePoint, DoesNotExistAboveTheCriticalTemperature) {
  Mixture mixture = argon_methane();
  mixture.temperature = 170;
  const PcSaft eos(mixture);
  EXPECT_FALSE(bubble_point(eos, 1));
  EXPECT_FALSE(spinodals(eos, 1));
  EXPECT_TRUE(bubble_point(eos, 0));
}

}  // namespace
}  // namespace hmm
