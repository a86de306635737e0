#include "hmm/trainer/examples.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <set>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/trainer/recipe.hpp"
#include "hmm/trainer/report.hpp"
#include "support/scratch.hpp"

namespace hmm::trainer {
namespace {

using testing::HasSubstr;

/// The speed is a tenth of the vapor's velocity, with the standard deviation 10 m/s, plus noise of 5 m/s.
Dataset noisy_dataset(int samples, std::uint64_t noise_seed) {
  Dataset dataset{.mixture = argon_methane(), .campaign = "", .replicas = 3, .samples = {}};
  std::mt19937_64 velocities(1);
  std::mt19937_64 noise(noise_seed);
  for (int i = 0; i < samples; ++i) {
    const double velocity = std::normal_distribution(0.0, 100.0)(velocities);
    Sample sample{i, RiemannProblem::from_row({440, 280, 0, 20, 2, velocity, 0}), std::vector<Replica>(3)};
    for (Replica& replica : sample.replicas)
      replica.solution.speed = std::normal_distribution(velocity / 10, 5.0)(noise);
    dataset.samples.push_back(sample);
  }
  return dataset;
}

void fail(Replica& replica) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  replica = {RiemannSolution::from_row({nan, nan, nan, nan, nan, nan, nan, nan, nan}, {nan, nan}), "cavitation"};
}

Examples read(const std::vector<Dataset>& datasets, std::uint64_t seed = 1) {
  const test::ScratchFolder folder;
  std::vector<std::filesystem::path> files;
  for (const Dataset& dataset : datasets) {
    write_dataset(files.emplace_back(folder / (std::to_string(files.size()) + ".h5")), dataset);
  }
  return read_examples(files, seed);
}

TEST(Examples, LeaveOutALiquidThatIsNoneNearItsCriticalPoint) {
  Dataset dataset = noisy_dataset(20, 2);
  dataset.mixture.temperature = 148;
  dataset.samples[7].problem.liquid.density = {550, 0};
  const Examples examples = read({dataset});
  EXPECT_EQ(examples.training.size() + examples.validation.size(), 19);
}

TEST(Examples, SplitBySampleEvenAcrossDataSets) {
  const Examples examples = read({noisy_dataset(200, 2), noisy_dataset(200, 3)});
  EXPECT_EQ(examples.training.size(), 180);
  EXPECT_EQ(examples.validation.size(), 20);
  std::set<double> velocities;
  for (const auto& part : {examples.training, examples.validation}) {
    for (const Example& example : part) {
      velocities.insert(example.problem.vapor.velocity);
      EXPECT_EQ(example.replicas, 6);
    }
  }
  EXPECT_EQ(velocities.size(), 200);
}

TEST(Examples, SkipAndCountFailedReplicas) {
  Dataset dataset = noisy_dataset(30, 2);
  for (Replica& replica : dataset.samples[3].replicas) fail(replica);
  fail(dataset.samples[4].replicas[1]);
  const Examples examples = read({dataset});
  EXPECT_EQ(examples.failed_replicas, 4);
  EXPECT_EQ(examples.failed_samples, 1);
  EXPECT_EQ(examples.training.size() + examples.validation.size(), 29);
  EXPECT_TRUE(std::isfinite(spread_of(examples.training)[8] + spread_of(examples.validation)[8]));
}

TEST(Examples, RefuseDataSetsThatDoNotBelongTogether) {
  const auto refusal_of = [](const Dataset& second) {
    return test::refusal([&] { return read({noisy_dataset(20, 2), second}); });
  };
  EXPECT_THAT(refusal_of(noisy_dataset(20, 2)), HasSubstr("given twice"));
  Dataset other = noisy_dataset(20, 3);
  other.md_protocol += 1;
  EXPECT_THAT(refusal_of(other), HasSubstr("MD protocol"));
  other.mixture.temperature = 120;
  EXPECT_THAT(refusal_of(other), HasSubstr("120 K"));
  EXPECT_THAT(test::refusal([] { return read({noisy_dataset(9, 2)}); }), HasSubstr("at least 10 samples"));
}

TEST(Examples, FromVisitedStatesCountMoreInTheLoss) {
  Dataset visited = noisy_dataset(20, 3);
  visited.campaign = "[visited]";
  Examples examples = read({noisy_dataset(100, 2), visited});
  for (Example& example : examples.training) example.load = 1e5;
  const auto before = loss_weights(examples, examples.training);
  const auto held_back = std::ranges::count_if(examples.validation, &Example::visited);
  EXPECT_EQ(weigh_visited(examples, 4) + held_back, 20);
  const auto after = loss_weights(examples, examples.training);
  for (std::size_t i = 0; i < after.size(); ++i) {
    const bool in_both = examples.training[i].replicas == 6;
    EXPECT_EQ(after[i].back() / before[i].back(), in_both ? 4 : 1);
    EXPECT_EQ(after[i] == before[i], !in_both);
  }
}

TEST(ValidationErrors, APerfectModelReachesTheCeiling) {
  const Examples examples = read({noisy_dataset(10'000, 2)});
  std::vector<Outputs<double>> truth;
  for (const Example& example : examples.validation) truth.emplace_back()[8] = example.problem.vapor.velocity / 10;
  const ValidationError speed = validation_errors(examples, truth)[8];
  EXPECT_EQ(speed.output, "speed");
  EXPECT_NEAR(speed.replica_noise, 5, 0.3);
  EXPECT_NEAR(speed.rms_error, 5 / std::sqrt(3), 0.25);
  EXPECT_NEAR(speed.r2_ceiling, 100 / (100 + 25.0 / 3), 0.015);
  EXPECT_NEAR(speed.r2, speed.r2_ceiling, 0.015);
}

}  // namespace
}  // namespace hmm::trainer
