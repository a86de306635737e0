#include <gtest/gtest.h>

#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/md/all_pairs.hpp"
#include "md/experiments.hpp"
#include "support/mixtures.hpp"

namespace hmm::md::test {
namespace {

// Powers of two round alike, so both runs follow one trajectory. Any length, time or speed that is fixed would part
// them.
TEST(AnyMixture, AScaledMixtureGivesTheScaledAnswer) {
  const auto answer = [](double length, double energy, double mass) {
    const Mixture mixture = hmm::test::scaled(argon_methane(), length, energy, mass);
    const double density = mass / std::pow(length, 3), speed = std::sqrt(energy / mass);
    MdSettings settings = default_md_settings(mixture);
    settings.particles = 512;
    settings.duration /= 8;
    const auto problem = RiemannProblem::from_row(
        {440 * density, 280 * density, 100 * speed, 20 * density, 2 * density, -300 * speed, 50 * speed});
    const RiemannSolution found = solve_riemann(mixture, settings, problem, {}).solution;
    return std::array{found.speed / speed, found.mass_flux[0] / (density * speed), found.liquid.density[1] / density,
                      found.vapor.density[0] / density, found.liquid.momentum[0] / (density * speed)};
  };
  const auto built_in = answer(1, 1, 1), other = answer(2, 4, 16);
  for (std::size_t i = 0; i < built_in.size(); ++i) EXPECT_NEAR(other[i] / built_in[i], 1, 1e-9) << i;
}

TEST(AnyMixture, AFewLargeMoleculesMeltAmongSmallOnes) {
  const Mixture mixture = hmm::test::argon_with(2.2, 1.2, 4, 110);
  const ForceField field(mixture, 2.5);
  for (const double fraction : {0.98, 0.85}) {
    const Fluid liquid = reduced_fluid(field, {.density = liquid_density_at(PcSaft(mixture), fraction, 5e7).value()});
    Random random({1});
    const auto count = static_cast<std::size_t>(liquid.total_density() * std::pow(40, 3));
    EXPECT_GT(sum_all_pairs(field, Preparation(field, 110, random).periodic_block(liquid, 40, count)).closest, 0.85);
  }
}

TEST(AnyMixture, ALiquidNearItsCriticalPointStillOutlastsAShock) {
  Mixture mixture = argon_methane();
  mixture.temperature = 148;
  const Spinodals limits = spinodals(PcSaft(mixture), 1).value();
  const Layout layout(mixture, {}, {.liquid = {.density = limits.liquid}, .vapor = {.density = limits.vapor}});
  EXPECT_GT(layout.liquid_length, 2 * slab_far);
}

}  // namespace
}  // namespace hmm::md::test
