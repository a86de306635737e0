#include "hmm/services/coordinator/sample_sequence.hpp"

#include <algorithm>
#include <cmath>

#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "support/mixtures.hpp"
#include "support/scratch.hpp"

namespace hmm::farm {
namespace {

using testing::HasSubstr;

Campaign campaign_of(const std::string& text) {
  const test::ScratchFolder folder;
  write_file(folder / "other.toml", to_toml(test::argon_with(1.1, 1.4, 2, 120)));
  write_file(folder / "campaign.toml", "samples = 40\n" + text);
  return read_campaign(folder / "campaign.toml");
}

TEST(NearEquilibrium, CoversTheCoexistenceCurveEvenly) {
  const Mixture mixture = argon_methane();
  const PcSaft eos(mixture);
  const NearEquilibriumSampler sampler(mixture, 5);
  constexpr int count = 600;
  std::array<int, 6> by_fraction{};  // one pure fluid, the four quarters, the other
  PerSpeciesOf<int> present{}, evaporating{};
  for (int number = 0; number < count; ++number) {
    const auto [liquid, vapor] = sampler.sample(number);
    const double fraction = mole_fraction(mixture, liquid.density);
    ++by_fraction.at(fraction == 0 ? 0 : 1 + static_cast<std::size_t>(4 * fraction));
    const PerSpecies saturated = bubble_point(eos, fraction).value().vapor_density;
    for (const auto a : each_species) {
      ASSERT_GE(vapor.density[a], 0.1999 * saturated[a]);
      ASSERT_LE(vapor.density[a], 2.0001 * saturated[a]);
      present[a] += saturated[a] > 0 ? 1 : 0;
      evaporating[a] += vapor.density[a] < saturated[a] ? 1 : 0;
    }
    ASSERT_NEAR(eos.pressure(liquid.density), eos.pressure(vapor.density), 1.501e6);
    ASSERT_LE(std::max({std::abs(vapor.velocity), std::abs(vapor.slip), std::abs(liquid.slip)}), 30);
  }
  for (std::size_t bin = 0; bin < by_fraction.size(); ++bin) EXPECT_NEAR(by_fraction[bin], bin % 5 == 0 ? 60 : 120, 4);
  for (const auto a : each_species) EXPECT_NEAR(1.0 * evaporating[a] / present[a], 0.8 / 1.8, 0.02);
}

TEST(NearEquilibrium, HoldsALiquidAndAVaporAtAnyTemperature) {
  for (Mixture mixture : {argon_methane(), test::argon_with(1.3, 1.5, 3, 0)}) {
    for (const double temperature : {90.0, 120.0, 145.0, 150.0}) {
      mixture.temperature = temperature;
      const PcSaft eos(mixture);
      const NearEquilibriumSampler sampler(mixture, 1);
      for (int number = 0; number < 40; ++number) {
        const auto [liquid, vapor] = sampler.sample(number);
        ASSERT_EQ(phase_of(eos, liquid.density), FluidPhase::liquid) << temperature;
        ASSERT_EQ(phase_of(eos, vapor.density), FluidPhase::vapor) << temperature;
      }
    }
  }
}

TEST(SampleSequence, InterleavesTheTwoSequencesInAnyOrderOfAsking) {
  const Campaign campaign = campaign_of("near_equilibrium = 0.25");
  Sampler wide(campaign.domain, campaign.seed);
  const NearEquilibriumSampler near(campaign.mixture, campaign.seed);
  std::vector<RiemannProblem> expected;
  for (SampleIndex sample = 0; sample < campaign.samples; ++sample) {
    if (sample % 4 != 3) wide.draw_next();
    expected.push_back(sample % 4 == 3 ? near.sample(sample / 4) : wide.samples().back());
  }
  SampleSequence fresh(campaign);
  SampleSequence resumed(
      campaign, [&](SampleIndex sample) { return sample % 3 == 0 ? std::nullopt : std::optional(expected[sample]); });
  for (SampleIndex sample = 0; sample < campaign.samples; ++sample) {
    EXPECT_EQ(fresh.problem(sample).row(), expected[sample].row());
    const SampleIndex jumping = sample * 7 % campaign.samples;
    EXPECT_EQ(resumed.problem(jumping).row(), expected[jumping].row());
  }
}

TEST(Campaign, ANewMixtureGetsBothKindsOfSample) {
  const std::string other = "mixture = 'other.toml'\n";
  EXPECT_EQ(campaign_of(other).near_equilibrium, 0.25);
  EXPECT_EQ(campaign_of(other + "near_equilibrium = 0").near_equilibrium, 0);
  EXPECT_EQ(campaign_of(other + "domain.max_slip = 10").near_equilibrium, 0);
  EXPECT_EQ(campaign_of("").near_equilibrium, 0);
  EXPECT_THAT(test::refusal([] { return campaign_of("near_equilibrium = 25"); }), HasSubstr("near_equilibrium"));
}

TEST(Campaign, KeepsTheShareWithWhichItWasBegun) {
  const std::string other = "mixture = 'other.toml'\n";
  for (const char* begun_with : {"near_equilibrium = 0", "near_equilibrium = 0.6"}) {
    const Campaign begun = campaign_of(other + begun_with);
    Campaign open = campaign_of(other);
    adopt_stored_share(open, record_of(begun), "out.h5");
    EXPECT_EQ(fingerprint(open), fingerprint(begun));

    Campaign set = campaign_of(other + "near_equilibrium = 0.25");
    adopt_stored_share(set, record_of(begun), "out.h5");
    EXPECT_THAT(test::refusal([&] { check_same_campaign(set, record_of(begun), "out.h5"); }), HasSubstr(begun_with));
  }
}

}  // namespace
}  // namespace hmm::farm
