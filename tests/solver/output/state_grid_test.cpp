#include "hmm/solver/output/state_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/text_file.hpp"
#include "support/scratch.hpp"

namespace hmm {
namespace {

using testing::HasSubstr;

const RiemannProblem::Row resting{180, 400, 0, 20, 4, 0, 0};

/// A random walk in all seven inputs, which lingers in some places and hurries through others.
std::vector<RiemannProblem> walk(std::size_t steps, std::uint64_t seed) {
  constexpr RiemannProblem::Row reach{50, 50, 100, 15, 3, 300, 200};
  std::mt19937_64 random(seed);
  std::normal_distribution<double> normal;
  RiemannProblem::Row angle{};
  std::vector<RiemannProblem> states;
  for (std::size_t step = 0; step < steps; ++step) {
    RiemannProblem::Row row = resting;
    for (std::size_t i = 0; i < row.size(); ++i) {
      angle[i] += (step / 1000 % 2 == 0 ? 0.1 : 0.001) * normal(random);
      row[i] += reach[i] * std::sin(angle[i]);
    }
    states.push_back(RiemannProblem::from_row(row));
  }
  return states;
}

VisitedStates thinned(std::span<const RiemannProblem> states, VisitedStates so_far = {}) {
  StateGrid grid(argon_methane(), std::move(so_far));
  for (const RiemannProblem& state : states) grid.add(state, 1);
  return grid.visited();
}

std::int64_t total_visits(const VisitedStates& visited) {
  return std::accumulate(visited.visits.begin(), visited.visits.end(), std::int64_t{0});
}

void expect_same(const VisitedStates& first, const VisitedStates& second) {
  EXPECT_TRUE(std::ranges::equal(first.states, second.states, {}, &RiemannProblem::row, &RiemannProblem::row));
  EXPECT_EQ(first.visits, second.visits);
  EXPECT_EQ(first.coarsenings, second.coarsenings);
}

TEST(StateGrid, StaysBoundedAndKeepsAStateWithinOneCellOfEveryState) {
  const StateMetric metric(argon_methane());
  for (const std::uint64_t seed : {1, 2, 3}) {
    const auto states = walk(40'000, seed);
    StateGrid grid(argon_methane(), {});
    for (const RiemannProblem& state : states) {
      grid.add(state, 1);
      ASSERT_LE(grid.visited().states.size(), max_visited_states);
    }
    ASSERT_GT(grid.visited().coarsenings, 20);
    EXPECT_GT(grid.visited().states.size(), max_visited_states / 2);
    EXPECT_EQ(total_visits(grid.visited()), states.size());

    std::vector<StateMetric::Point> kept(grid.visited().states.size());
    std::ranges::transform(grid.visited().states, kept.begin(), metric);
    const StateMetric::Point cell = grid.cell_size();
    for (std::size_t i = 0; i < states.size(); i += 37) {
      const auto close = [&, point = metric(states[i])](const StateMetric::Point& other) {
        for (std::size_t axis = 0; axis < cell.size(); ++axis) {
          if (std::abs(point[axis] - other[axis]) > cell[axis]) return false;
        }
        return true;
      };
      ASSERT_TRUE(std::ranges::any_of(kept, close)) << "seed " << seed << ", state " << i;
    }
  }
}

TEST(StateGrid, ALongRestCrowdsOutNothing) {
  const auto states = walk(10'000, 1);
  const VisitedStates before = thinned(states);
  std::mt19937_64 random(1);
  std::vector rest(100'000, RiemannProblem::from_row(resting));
  for (RiemannProblem& state : rest) {
    for (double* speed : {&state.liquid.slip, &state.vapor.velocity, &state.vapor.slip}) {
      *speed = std::normal_distribution(0.0, 1e-9)(random);
    }
  }
  const VisitedStates after = thinned(rest, before);
  EXPECT_EQ(after.coarsenings, before.coarsenings);
  EXPECT_LE(after.states.size(), before.states.size() + 1);
  EXPECT_GE(std::ranges::max(after.visits), rest.size());
}

TEST(StateGrid, GoesOnFromItsFileAsIfUnbroken) {
  const test::ScratchFolder folder;
  const auto states = walk(20'000, 4);
  for (const std::size_t stop : {1, 4096, 4500, 13'001}) {
    write_visited_file(folder / "visited.h5", {argon_methane(), thinned(std::span(states).first(stop))});
    expect_same(thinned(std::span(states).subspan(stop), read_visited_file(folder / "visited.h5").visited),
                thinned(states));
  }
}

TEST(StateGrid, LooksAtEveryFacetOnceIn16Steps) {
  StateGrid grid(argon_methane(), {});
  std::vector problems(500, RiemannProblem::from_row(resting));
  for (std::size_t i = 0; i < problems.size(); ++i) problems[i].vapor.velocity = static_cast<double>(i);
  for (int step = 100; step < 116; ++step) grid.add_step(step, problems);
  grid.add_step(116, {});
  EXPECT_EQ(grid.visited().visits, std::vector<std::int64_t>(problems.size(), 16));
}

const std::filesystem::path fixture = HMM_SOURCE_DIR "/tests/fixtures/visited-v1.h5";

TEST(VisitedFile, OfTheFirstFormatOpensAndHasOneStateInEachCell) {
  const VisitedFile file = read_visited_file(fixture);
  EXPECT_EQ(file.mixture, argon_methane());
  EXPECT_EQ(file.visited.states.at(0).row(), (RiemannProblem::Row{440, 280, 0, 20, 2, -50, 0}));
  expect_same(thinned({}, file.visited), file.visited);
}

TEST(VisitedFile, ThatIsDamagedIsRefused) {
  const test::ScratchFolder folder;
  const auto refusal = [&] { return test::refusal([&] { return read_visited_file(folder / "visited.h5"); }); };
  const auto refusal_after = [&](const auto& spoil) {
    VisitedFile file = read_visited_file(fixture);
    spoil(file.visited);
    write_visited_file(folder / "visited.h5", file);
    return refusal();
  };
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.states[1].vapor.slip = NAN; }), HasSubstr("row 1 of /inputs"));
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.states[2].liquid.density[0] = -1; }), HasSubstr("negative"));
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.states[2].vapor.density = {}; }), HasSubstr("without mass"));
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.visits[0] = 0; }), HasSubstr("not positive"));
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.visits.pop_back(); }), HasSubstr("inputs is"));
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.visits.resize(5000); }), HasSubstr("the limit is 4096"));
  EXPECT_THAT(refusal_after([](VisitedStates& v) { v.coarsenings = 1000; }), HasSubstr("coarsenings"));
  write_file(folder / "visited.h5", read_file(fixture, 1 << 20).substr(0, 3000));
  EXPECT_THAT(refusal(), HasSubstr("truncated"));
}

}  // namespace
}  // namespace hmm
