#include "hmm/solver/surrogate/network_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <exception>
#include <numeric>
#include <utility>
#include <vector>

#include "hmm/solver/surrogate/lanes.hpp"

namespace hmm {
namespace {

/// Threads share the problems in blocks of a fixed size, so the answers do not depend on their number.
constexpr std::size_t block_size = 256;

/// The rows that go through the network in one call.
template <class Layers>
struct NetworkCall {
  // Left unset: clearing them would double the cost of a call with one row.
  std::array<double, block_size * Layers::input_count> encoded;
  std::array<double, block_size * Layers::coefficient_count> coefficients;

  void set_encoded(std::size_t row, const std::array<double, Layers::input_count>& values) {
    std::ranges::copy(values, &encoded[row * values.size()]);
  }

  void run(const Network& network, std::size_t rows) {
    network(rows, std::span(encoded).first(rows * Layers::input_count),
            std::span(coefficients).first(rows * Layers::coefficient_count));
  }

  [[nodiscard]] auto coefficients_of(std::size_t row) const {
    std::array<double, Layers::coefficient_count> values{};
    std::copy_n(&coefficients[row * values.size()], values.size(), values.begin());
    return values;
  }
};

/// `item(i)` for the four rows from `first` on. The last of the `size` rows stands in for those past the end.
template <class Item>
auto four_from(std::size_t first, std::size_t size, Item item) {
  const auto at = [&](std::size_t i) { return item(std::min(first + i, size - 1)); };
  return std::array{at(0), at(1), at(2), at(3)};
}

Inputs<double> inputs_of(const RiemannProblem& problem) { return Inputs<double>::from_row(problem.row()); }

void require_finite(const RiemannProblem& problem, const InterfaceAnswer& answer) {
  const auto sum = [](const auto& row) { return std::accumulate(row.begin(), row.end(), 0.0); };
  if (std::isfinite(sum(problem.row()) + sum(answer.solution.row()) + answer.load)) return;
  throw StateError(
      fmt::format("the interface model has no finite answer to the problem ({:g})", fmt::join(problem.row(), ", ")));
}

}  // namespace

struct NetworkSolver::Block {
  std::span<const RiemannProblem> problems;
  const double* laplace_jumps;  ///< may be null
  InterfaceAnswer* answers;

  [[nodiscard]] double jump(std::size_t i) const { return laplace_jumps == nullptr ? 0 : laplace_jumps[i]; }
};

NetworkSolver::NetworkSolver(const Mixture& mixture, Constraints constraints, Network network, int format_version)
    : eos_(mixture),
      constants_(layer_constants(eos_)),
      constraints_(constraints),
      format_version_(format_version),
      network_(std::move(network)) {}

void NetworkSolver::solve(std::span<const RiemannProblem> problems, std::span<const double> laplace_jumps,
                          std::span<InterfaceAnswer> answers) {
  assert(answers.size() == problems.size() && (laplace_jumps.empty() || laplace_jumps.size() == problems.size()));
  const auto solve_block = [&](std::size_t index) {
    const std::size_t first = index * block_size;
    const Block block{problems.subspan(first, std::min(block_size, problems.size() - first)),
                      laplace_jumps.empty() ? nullptr : &laplace_jumps[first], &answers[first]};
    if (constraints_ == Constraints::mass) {
      solve_mass(block);
    } else if (format_version_ == 1) {
      solve_thermodynamic<layer::ThermodynamicLayers<1>>(block);
    } else {
      solve_thermodynamic<layer::ThermodynamicLayers<2>>(block);
    }
    for (std::size_t i = 0; i < block.problems.size(); ++i) require_finite(block.problems[i], block.answers[i]);
  };
  const std::size_t blocks = (problems.size() + block_size - 1) / block_size;
  if (blocks == 1) {
    solve_block(0);
    return;
  }
  // The first failure is reported, whichever thread meets it.
  std::size_t failed_block = blocks;
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic)
  for (std::size_t index = 0; index < blocks; ++index) {
    try {
      solve_block(index);
    } catch (...) {
#pragma omp critical
      if (index < failed_block) {
        failed_block = index;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void NetworkSolver::solve_mass(const Block& block) const {
  const auto problems = block.problems;
  NetworkCall<layer::Mass> call;
  for (std::size_t i = 0; i < problems.size(); ++i) {
    eos_.require_in_range(problems[i].liquid.density);
    eos_.require_in_range(problems[i].vapor.density);
    call.set_encoded(i, layer::Mass::encode(constants_, inputs_of(problems[i])));
  }
  call.run(network_, problems.size());
  for (std::size_t i = 0; i < problems.size(); ++i) {
    RiemannSolution solution =
        to_solution(layer::Mass::resolve(constants_, inputs_of(problems[i]), call.coefficients_of(i)));
    if (block.jump(i) != 0) {
      // The network knows only flat interfaces. The jump sends a further wave into the liquid.
      const double push = interface_features(eos_, problems[i], block.jump(i)).reference_velocity -
                          interface_features(eos_, problems[i]).reference_velocity;
      solution = to_solution(layer::conserve_mass(solution.liquid.density, solution.vapor.density,
                                                  solution.speed + push, solution.mass_flux));
    }
    block.answers[i] = {.solution = solution, .load = vapor_side_load(eos_, solution.vapor, solution.speed)};
  }
}

template <class Layers>
void NetworkSolver::solve_thermodynamic(const Block& block) const {
  const auto problems = block.problems;
  const std::size_t size = problems.size();
  NetworkCall<Layers> call;
  std::array<Features<double>, block_size> features;
  for (std::size_t first = 0; first < size; first += 4) {
    std::ranges::copy(interface_features(eos_, four_from(first, size, [&](std::size_t i) { return problems[i]; }),
                                         four_from(first, size, [&](std::size_t i) { return block.jump(i); })),
                      &features[first]);
  }
  for (std::size_t i = 0; i < size; ++i) {
    call.set_encoded(i, Layers::encode(constants_, inputs_of(problems[i]), features[i]));
  }
  call.run(network_, size);
  for (std::size_t first = 0; first < size; first += 4) {
    const auto columns = [&](auto row_of) { return to_lanes(four_from(first, size, row_of)); };
    const auto [outputs, load] =
        Layers::resolve(constants_, Inputs<Simd>::from_row(columns([&](std::size_t i) { return problems[i].row(); })),
                        Features<Simd>::from_row(columns([&](std::size_t i) { return features[i].row(); })),
                        columns([&](std::size_t i) { return call.coefficients_of(i); }));
    for (int lane = 0; lane < lane_count && first + lane < size; ++lane) {
      block.answers[first + lane] = {.solution = to_solution(lane_of(outputs, lane)), .load = load[lane]};
    }
  }
}

std::unique_ptr<InterfaceSolver> untrained_closure(const Mixture& mixture) {
  const auto zeros = [](std::size_t, std::span<const double>, std::span<double> coefficients) {
    std::ranges::fill(coefficients, 0.0);
  };
  // All versions agree here, and the first costs least.
  return std::make_unique<NetworkSolver>(mixture, Constraints::thermodynamic, zeros, /*format_version=*/1);
}

}  // namespace hmm
