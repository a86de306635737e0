// What the record of visited states costs for each facet and step, from an empty record on.

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "bench/cpu_time.hpp"
#include "hmm/solver/output/state_grid.hpp"

namespace hmm {
namespace {

/// A droplet that rings in a stream and takes up argon.
RiemannProblem droplet_state(double angle, double time) {
  const double ringing = 1 + 0.03 * std::exp(-3 * time) * std::cos(60 * time + std::sin(3 * angle));
  const double side = std::cos(angle);
  return RiemannProblem::from_row({ringing * (170 + 40 * time * (1 + side)), ringing * (370 - 12 * time * (1 + side)),
                                   3 * std::sin(2 * angle), 15 + 10 * time * side, 4 + 2 * std::sin(angle + 9 * time),
                                   -60 * time * side, 20 * std::sin(angle) * time});
}

/// Between steps, a sweep over `bytes_per_facet` stands for the scheme, which pushes the record out of the near caches.
void measure(std::size_t facets, int steps) {
  constexpr std::size_t bytes_per_facet = 4000;
  std::vector<char> cells(facets * bytes_per_facet);
  StateGrid grid(argon_methane(), {});
  std::vector<RiemannProblem> problems(facets);
  double spent = 0;
  for (int step = 0; step < steps; ++step) {
    for (std::size_t i = 0; i < cells.size(); i += 64) static_cast<volatile char&>(cells[i]) = 1;
    for (std::size_t i = 0; i < facets; ++i) {
      problems[i] = droplet_state(2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(facets),
                                  1.0 * step / steps);
    }
    (void)test::cpu_seconds();  // warms the clock, whose own cost is measured next
    const double before = test::cpu_seconds();
    const double start = test::cpu_seconds();
    grid.add_step(step, problems);
    spent += test::cpu_seconds() - start - (start - before);
  }
  fmt::print("{:5} facets, {:5} steps: {:5.1f} ns for each facet and step; {} states kept\n", facets, steps,
             1e9 * spent / steps / static_cast<double>(facets), grid.visited().states.size());
}

}  // namespace
}  // namespace hmm

int main() {
  hmm::measure(1, 20'000);
  hmm::measure(50, 5000);
  hmm::measure(200, 5000);
  hmm::measure(2000, 2000);
}
