#include "hmm/trainer/region_report.hpp"

#include <gtest/gtest.h>

#include <random>

#include "hmm/core/closure/interface_features.hpp"
#include "hmm/core/phase_equilibrium.hpp"

namespace hmm::trainer {
namespace {

// MD evaporates 1.25 times as fast as the closure, and condenses as it does, under noise as large as the signal.
TEST(RegionReport, FindsEachSlopeUnderTheNoise) {
  const PcSaft eos(argon_methane());
  std::mt19937_64 random(1);
  const auto uniform = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  std::vector<Example> examples(3000);
  std::vector<Outputs<double>> perfect;
  for (Example& example : examples) {
    const auto [pressure, liquid, vapor] = bubble_point(eos, uniform(0.1, 0.9)).value();
    example.problem = {.liquid = {.density = liquid},
                       .vapor = {.density = {vapor[0] * uniform(0.2, 2), vapor[1] * uniform(0.2, 2)},
                                 .velocity = perfect.size() < 100 ? -300.0 : 0}};
    example.features = interface_features(eos, example.problem);
    example.replicas = 2;
    Outputs<double>& truth = perfect.emplace_back(closure_answer(layer_constants(eos), example).outputs);
    example.mean = truth;
    for (const auto a : each_species) {
      if (truth[9 + a] > 0) truth[9 + a] *= 1.25;
      const double noise = 30 * vapor[a];
      example.mean[9 + a] = std::normal_distribution(truth[9 + a], noise)(random);
      example.variance[9 + a] = 2 * noise * noise;
    }
  }

  const auto reports = region_reports(eos.mixture(), examples, perfect);
  ASSERT_EQ(reports.size(), 2);
  EXPECT_EQ(reports[0].samples, 100);
  const RegionReport& near = reports[1];
  EXPECT_TRUE(near.beats_closure());
  for (const auto a : each_species) EXPECT_NEAR(near.errors[1 + a].network / near.errors[1 + a].noise, 1, 0.05);
  ASSERT_EQ(near.slopes.size(), 4);
  for (const FluxSlope& slope : near.slopes) {
    EXPECT_LT(slope.standard_error, 0.04) << slope.name;
    EXPECT_NEAR(slope.network, 1, 3 * slope.standard_error) << slope.name;
    EXPECT_NEAR(slope.closure / slope.network, slope.name.ends_with("evaporates") ? 0.8 : 1, 1e-12) << slope.name;
  }

  for (Outputs<double>& outputs : perfect) outputs[9] *= 0.5;
  EXPECT_FALSE(region_reports(eos.mixture(), examples, perfect)[1].beats_closure());
}

}  // namespace
}  // namespace hmm::trainer
