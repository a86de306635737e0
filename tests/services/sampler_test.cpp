#include "hmm/services/coordinator/sampler.hpp"

#include <cmath>
#include <limits>

#include "hmm/core/phase_equilibrium.hpp"
#include "support/mixtures.hpp"
#include "support/scratch.hpp"

namespace hmm::farm {
namespace {

const SamplingDomain& domain() {
  static const SamplingDomain built_in = default_domain(argon_methane());
  return built_in;
}

std::vector<RiemannProblem> draw(int count, std::uint64_t seed, int candidates = Sampler::default_candidates) {
  Sampler sampler(domain(), seed, candidates);
  for (int i = 0; i < count; ++i) sampler.draw_next();
  return sampler.samples();
}

TEST(SamplingDomain, HasThePapersCornersWithItsParameters) {
  const SamplingDomain found = default_domain(test::as_in_the_paper());
  // Magiera and Rohde, the table of density corner points.
  for (const auto& [ours, theirs] :
       {std::pair{found.liquid.min, PerSpecies{1024.214739, 343.403446}},
        std::pair{found.liquid.max, PerSpecies{1616.252845, 509.380478}}, std::pair{found.vapor.min, PerSpecies{1, 1}},
        std::pair{found.vapor.max, PerSpecies{162.996622, 30.960615}}}) {
    for (const auto a : each_species) EXPECT_NEAR(ours[a] / theirs[a], 1, 1e-4);
  }
}

TEST(SamplingDomain, IgnoresTheLastBitsOfTheEquationOfState) {
  Mixture nudged = argon_methane();
  nudged.temperature *= 1 + 1e-11;
  EXPECT_EQ(default_domain(nudged).liquid.min, domain().liquid.min);
  EXPECT_EQ(default_domain(nudged).vapor.max, domain().vapor.max);
}

TEST(SamplingDomain, NamesASpeciesAboveItsCriticalPoint) {
  Mixture hot = argon_methane();
  hot.temperature = 170;
  EXPECT_THAT(test::refusal([&] { return default_domain(hot); }), testing::HasSubstr("argon no liquid at 170 K"));
}

TEST(SamplingDomain, ScalesWithTheMixture) {
  constexpr double length = 1.3, energy = 2.7, mass = 0.6;
  const SamplingDomain found = default_domain(test::scaled(argon_methane(), length, energy, mass));
  const double density = mass / std::pow(length, 3), speed = std::sqrt(energy / mass);
  for (const auto phase : {&SamplingDomain::liquid, &SamplingDomain::vapor}) {
    for (const auto a : each_species) {
      EXPECT_NEAR((found.*phase).min[a] / (domain().*phase).min[a] / density, 1, 1e-4);
      EXPECT_NEAR((found.*phase).max[a] / (domain().*phase).max[a] / density, 1, 1e-4);
    }
  }
  EXPECT_NEAR(found.max_velocity / speed, 750, 0.1);
  EXPECT_NEAR(found.max_slip / speed, 500, 0.1);
}

TEST(SamplingDomain, HoldsBothSaturatedFluidsAtAnyTemperature) {
  for (Mixture mixture : {argon_methane(), test::argon_with(1.3, 1.5, 3, 0)}) {
    for (const double temperature : {90.0, 105.0, 120.0, 135.0, 145.0, 150.0}) {
      mixture.temperature = temperature;
      const PcSaft eos(mixture);
      const SamplingDomain found = default_domain(mixture);
      for (const auto a : each_species) {
        const Coexistence saturation = bubble_point(eos, a == 0 ? 1 : 0).value();
        EXPECT_LT(found.vapor.min[a], saturation.vapor_density[a]) << temperature;
        EXPECT_LT(found.liquid.min[a], saturation.liquid_density[a]) << temperature;
      }
    }
  }
}

TEST(SamplingDomain, OfAHotLiquidKeepsClearOfItsSpinodal) {
  Mixture mixture = argon_methane();
  mixture.temperature = 145;
  const PcSaft eos(mixture);
  Sampler sampler(default_domain(mixture), 1, 1);
  int without_sound = 0;
  for (int i = 0; i < 1000; ++i) {
    sampler.draw_next();
    without_sound += eos.state(sampler.samples().back().liquid.density).bulk_modulus > 0 ? 0 : 1;
  }
  EXPECT_LT(without_sound, 20);
}

TEST(Sampler, StaysInsideTheDomain) {
  const auto inside = [](const PerSpecies& rho, const DensityBand& band) {
    return rho[0] >= 0 && rho[1] >= 0 && rho[0] / band.min[0] + rho[1] / band.min[1] >= 1 &&
           rho[0] / band.max[0] + rho[1] / band.max[1] <= 1 + 1e-15;
  };
  for (const auto& [liquid, vapor] : draw(2000, 3)) {
    ASSERT_TRUE(inside(liquid.density, domain().liquid) && inside(vapor.density, domain().vapor));
    ASSERT_TRUE(std::abs(vapor.velocity) <= 750 && std::abs(vapor.slip) <= 500 && std::abs(liquid.slip) <= 500);
  }
}

TEST(Sampler, CandidatesAreUniformAndSpeedsStaySo) {
  constexpr int count = 4000;
  const auto share = [](const auto& samples, auto holds) {
    return std::ranges::count_if(samples, holds) / double{count};
  };
  // The triangle of half the size has a quarter of the area.
  const auto thin = [](const RiemannProblem& problem) {
    const ScaledPoint point = scaled(problem, domain());
    return point[3] + point[4] < 0.5;
  };
  EXPECT_NEAR(share(draw(count, 1, 1), thin), 0.25, 0.02);
  EXPECT_NEAR(share(draw(count, 1), [](const auto& problem) { return std::abs(problem.vapor.velocity) > 600; }), 0.2,
              0.02);
}

TEST(Sampler, SpreadsFarBetterThanChance) {
  const double maximin = smallest_distance(draw(1000, 1), domain());
  EXPECT_GT(maximin, 2.5 * smallest_distance(draw(1000, 1, 1), domain()));
}

TEST(Sampler, ContinuesAStoredPrefixWithTheSameSamples) {
  const auto whole = draw(300, 5);
  Sampler resumed(domain(), 5);
  for (std::size_t i = 0; i < whole.size(); ++i) i % 7 == 3 || i > 200 ? resumed.draw_next() : resumed.append(whole[i]);
  for (std::size_t i = 0; i < whole.size(); ++i) ASSERT_EQ(resumed.samples()[i].row(), whole[i].row()) << i;
  EXPECT_NE(draw(1, 6)[0].row(), whole[0].row());
}

TEST(PointIndex, FindsWhatAPlainSearchFinds) {
  PointIndex index;
  std::vector<ScaledPoint> points;
  for (const auto& problem : draw(2000, 9, 1)) {
    const ScaledPoint point = scaled(problem, domain());
    double nearest = std::numeric_limits<double>::infinity();
    for (const auto& other : points) nearest = std::min(nearest, squared_distance(point, other));
    ASSERT_EQ(index.nearest(point), nearest);
    index.insert(points.emplace_back(point));
  }
}

}  // namespace
}  // namespace hmm::farm
