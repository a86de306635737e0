#include <gtest/gtest.h>

#include <random>

#include "hmm/solver/linear/multigrid.hpp"

namespace hmm {
namespace {

using Values = std::vector<Vector<1>>;

/// A square grid with a heavy, stiff disc in it, as a droplet is for the pressure, and a known solution.
struct Problem {
  Problem(Index side, unsigned seed) : nodes(side * side), ones(nodes, 1) {
    std::mt19937 random(seed);
    std::uniform_real_distribution uneven(0.5, 2.0);
    for (Index node = 0; node < nodes; ++node) {
      const Index row = node / side;
      const Index column = node % side;
      kinds.push_back(std::hypot(row - 0.4 * side, column - 0.5 * side) < 0.3 * side);
      capacities.push_back({uneven(random) * (kinds.back() ? 1e-9 : 1e-5)});
      exact.push_back({std::sin(5.0 * row / side) + 0.01 * uneven(random)});
      if (column > 0) edges.push_back({node, node - 1});
      if (row > 0) edges.push_back({node, node - side});
    }
    for (const auto [a, b] : edges) conductances.push_back(uneven(random) * (kinds[a] || kinds[b] ? 0.01 : 1));
    levels = levels_of(nodes, edges, kinds, 2);
    matrix.set(levels, capacities, conductances);
  }

  /// The plain twin of `Multigrid::multiply`.
  [[nodiscard]] Values times(const Values& x) const {
    Values product(nodes);
    for (Index node = 0; node < nodes; ++node) product[node] = capacities[node][0] * x[node];
    for (std::size_t k = 0; k < edges.size(); ++k) {
      const Vector<1> flux = conductances[k] * (x[edges[k].first] - x[edges[k].second]);
      product[edges[k].first] += flux;
      product[edges[k].second] -= flux;
    }
    return product;
  }

  [[nodiscard]] Accuracy accuracy() const { return {ones, 0, 1e-8, HUGE_VAL}; }

  [[nodiscard]] double error_of(const Values& x) const {
    double error = 0;
    for (Index node = 0; node < nodes; ++node) error = std::max(error, norm(x[node] - exact[node]));
    return error;
  }

  std::pair<Values, Convergence> solve(Values right_side) {
    Values x(nodes);
    const Convergence convergence = Krylov<1>().conjugate_gradients(matrix.system(), x, right_side, accuracy());
    return {x, convergence};
  }

  Index nodes;
  std::vector<double> ones;
  std::vector<std::uint8_t> kinds;
  std::vector<Edge> edges;
  std::vector<double> conductances;
  Values capacities, exact;
  std::vector<Level> levels;
  Multigrid<1> matrix;
};

TEST(Multigrid, FindsTheSolutionInAsManyIterationsOnAnyGrid) {
  for (const Index side : {1, 5, 17, 50, 300}) {
    Problem problem(side, side);
    const auto [x, convergence] = problem.solve(problem.times(problem.exact));
    EXPECT_TRUE(convergence.reached) << side;
    EXPECT_LE(convergence.iterations, 26) << side;
    EXPECT_LT(problem.error_of(x), 1e-6) << side;
  }
}

TEST(Multigrid, GivesTheSameBitsOnAnyThreadCount) {
  const auto solved_on = [](int threads) {
    const UsingThreads chosen(threads);
    Problem problem(120, 1);
    return problem.solve(problem.times(problem.exact)).first;
  };
  EXPECT_EQ(solved_on(1), solved_on(2));
  EXPECT_EQ(solved_on(1), solved_on(3));
}

TEST(Multigrid, TakesAGraphThatFallsApart) {
  const std::vector<Edge> edges{{0, 1}, {2, -1}};
  const Values capacities(1000, {2});
  const std::vector<double> conductances{1e4, 5};
  const std::vector<Level> levels = levels_of(1000, edges, {}, 3);
  Multigrid<1> matrix;
  matrix.set(levels, capacities, conductances);
  Values x(1000);
  Values right_side(1000, {3});
  const std::vector<double> ones(1000, 1);
  EXPECT_TRUE(Krylov<1>().conjugate_gradients(matrix.system(), x, right_side, {ones, 1e-12, 0}).reached);
  for (const Vector<1>& value : x) ASSERT_NEAR(value[0], 1.5, 1e-11);
}

TEST(Krylov, ConjugateResidualsSolveWhatIsNotSymmetric) {
  Problem problem(40, 2);
  LinearSystem<1> system = problem.matrix.system();
  system.multiply = [&](std::span<const Vector<1>> x, std::span<Vector<1>> product) {
    problem.matrix.multiply(x, product);
    for (Index node = 1; node < problem.nodes; node += 97) product[node] += 0.5 * (x[node] - x[node - 1]);
  };
  Values x(problem.nodes);
  Values right_side(problem.nodes);
  system.multiply(problem.exact, right_side);
  EXPECT_TRUE(Krylov<1>().conjugate_residuals(system, x, right_side, {problem.ones, 1e-12, 0}).reached);
  EXPECT_LT(problem.error_of(x), 1e-7);
}

TEST(Krylov, FailsOnANumberThatIsNone) {
  Problem problem(20, 3);
  Values right_side(problem.nodes);
  EXPECT_EQ(problem.solve(right_side).second.iterations, 0);
  right_side[77] = {std::nan("")};
  EXPECT_FALSE(problem.solve(right_side).second.reached);
}

}  // namespace
}  // namespace hmm
