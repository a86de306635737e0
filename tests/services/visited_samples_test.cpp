#include "hmm/services/coordinator/visited_samples.hpp"

#include <algorithm>
#include <limits>

#include "hmm/core/closure/state_metric.hpp"
#include "hmm/services/coordinator/sampler.hpp"
#include "support/scratch.hpp"

namespace hmm::farm {
namespace {

std::vector<RiemannProblem> at_random(int count, std::uint64_t seed) {
  Sampler sampler(default_domain(argon_methane()), seed, 1);
  for (int i = 0; i < count; ++i) sampler.draw_next();
  return sampler.samples();
}

double gap(const RiemannProblem& problem, const std::vector<RiemannProblem>& others) {
  const StateMetric metric(argon_methane());
  double least = std::numeric_limits<double>::infinity();
  for (const RiemannProblem& other : others) {
    const auto a = metric(problem);
    const auto b = metric(other);
    double sum = 0;
    for (std::size_t axis = 0; axis < a.size(); ++axis) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    least = std::min(least, sum);
  }
  return least;
}

TEST(FarthestFirst, TakesEachTimeTheCandidateWithTheWidestGap) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    const auto candidates = at_random(100, seed);
    auto taken = at_random(50, seed + 10);
    const auto chosen = farthest_first(argon_methane(), candidates, taken, 20);
    ASSERT_EQ(chosen.size(), 20);
    for (const RiemannProblem& sample : chosen) {
      for (const RiemannProblem& other : candidates) ASSERT_GE(gap(sample, taken) * (1 + 1e-12), gap(other, taken));
      taken.push_back(sample);
    }
  }
}

TEST(FarthestFirst, TakesNoStateTwiceAndNoneThatExists) {
  const auto existing = at_random(10, 1);
  auto candidates = at_random(15, 1);
  candidates.push_back(candidates.back());
  EXPECT_EQ(farthest_first(argon_methane(), candidates, existing, 100).size(), 5);
  EXPECT_EQ(farthest_first(argon_methane(), candidates, {}, 100).size(), 15);
  EXPECT_TRUE(farthest_first(argon_methane(), {}, existing, 100).empty());
}

TEST(StateMetric, IgnoresTheSlipOfAPureFluid) {
  const StateMetric metric(argon_methane());
  EXPECT_EQ(metric(RiemannProblem::from_row({1240, 0, 300, 0, 2, 10, -200})),
            metric(RiemannProblem::from_row({1240, 0, 0, 0, 2, 10, 0})));
}

}  // namespace
}  // namespace hmm::farm
