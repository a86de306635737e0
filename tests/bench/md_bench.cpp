// The MD's speed beside GROMACS (the program gmx) and LAMMPS (lmp), its scaling and its memory. Run it on an idle
// machine. With --peers it stops after the first; with --pressure, LAMMPS measures how the cutoff changes a pressure.
#include <fmt/core.h>
#include <hwy/highway.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>

#include "bench/cpu_time.hpp"
#include "bench/md_peers.hpp"
#include "hmm/core/system/program.hpp"
#include "hmm/md/all_pairs.hpp"
#include "hmm/md/reduced_units.hpp"
#include "md/experiments.hpp"

namespace hmm::md::test {
namespace {

using hmm::test::cpu_seconds;

const ForceField field(argon_methane(), 2.5);

double problem_seconds(const MdSettings& settings, const RiemannProblem& problem = vapor_wave()) {
  const double start = cpu_seconds();
  solve_riemann(argon_methane(), settings, problem, {});
  return cpu_seconds() - start;
}

Configuration liquid_cube(std::size_t count) {
  const double density = reduced_fluid(field, vapor_wave().liquid).total_density();
  return bulk(vapor_wave().liquid, std::cbrt(static_cast<double>(count) / density), count);
}

/// Our bare loop, as the peers run theirs. A target of 0 is the processor's best.
double our_seconds(const Configuration& liquid, std::int64_t target, int steps) {
  hwy::SetSupportedTargetsForTest(target);
  Dynamics dynamics(field, liquid, /*tail_correction=*/false, 1);
  const double start = cpu_seconds();
  dynamics.advance(steps, 0.01, {});
  const double seconds = cpu_seconds() - start;
  hwy::SetSupportedTargetsForTest(0);
  return seconds;
}

using PeerSeconds = double (*)(const ForceField&, const Configuration&, const ListSettings&, int);

void compare_with(const char* name, PeerSeconds peer_seconds, std::int64_t target, const Configuration& liquid) {
  // The first has our list's skin and life. Without our anchors it misses more pairs than ours does.
  constexpr std::array<ListSettings, 3> choices{{{0.75, 9}, {1.1, 15}, {1.5, 30}}};
  constexpr int steps = 180;
  std::array<double, choices.size()> tried{};
  std::ranges::transform(choices, tried.begin(),
                         [&](const auto& list) { return peer_seconds(field, liquid, list, steps); });
  const ListSettings best = choices.at(std::ranges::min_element(tried) - tried.begin());
  // Taking turns, and the median ratio, keep a busy neighbour from favouring either.
  std::array<double, 5> ratios{};
  for (double& ratio : ratios) {
    const double theirs = peer_seconds(field, liquid, best, steps), ours = our_seconds(liquid, target, steps);
    const double work = static_cast<double>(liquid.particles.size()) * steps / 1e6;
    fmt::print("million particle-steps per second: {} {:.2f}, hmm {:.2f}\n", name, work / theirs, work / ours);
    ratio = theirs / ours;
  }
  std::ranges::sort(ratios);
  fmt::print("hmm on {} / {} (skin {} angstrom for {} steps): {:.2f}, from {:.2f} to {:.2f}\n",
             hwy::TargetName(target != 0 ? target : hwy::SupportedAndGeneratedTargets().front()), name, best.skin,
             best.life, ratios[2], ratios.front(), ratios.back());
}

/// Ours with vectors as wide as those of this GROMACS, or 0 if that is not known.
std::int64_t target_like(const std::string& instructions) {
  if (instructions.starts_with("SSE") || instructions.ends_with("128")) return HWY_SSE4;
  return instructions.ends_with("256") ? HWY_AVX2 : 0;
}

void compare_with_peers() {
  const Configuration liquid = liquid_cube(32768);
  const std::string instructions = gromacs_instructions();
  compare_with(("GROMACS on " + instructions).c_str(), gromacs_seconds, target_like(instructions), liquid);
  compare_with("LAMMPS", lammps_seconds, 0, liquid);
}

void show_pair_list() {
  RiemannRun run(argon_methane(), {}, vapor_wave(), {}, {}, Moving::whole_box);
  while (run.progress() < 0.1) run.advance();
  const Clusters& clusters = run.dynamics().clusters();
  const std::size_t computed = (run.dynamics().pair_list().start.back() + clusters.slots()) * clusters.cluster_size;
  const std::size_t inside = sum_all_pairs(run.field(), run.dynamics().configuration()).pairs;
  fmt::print("{:.0f}% of the computed pairs lie inside the cutoff; a list lasts {:.1f} steps\n",
             100.0 * static_cast<double>(inside) / static_cast<double>(computed),
             run.progress() * static_cast<double>(step_count({})) / static_cast<double>(run.dynamics().list_builds()));
}

void show_targets() {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    fmt::print("{}, 8,192 particles: {:.2f} s\n", hwy::TargetName(target), problem_seconds({.particles = 8192}));
  }
  hwy::SetSupportedTargetsForTest(0);
}

void show_threads() {
  const auto wall_seconds = [](std::size_t threads) {
    const auto start = std::chrono::steady_clock::now();
    solve({}, vapor_wave(), 2, threads);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  const double one = wall_seconds(1);
  fmt::print("two threads / one: {:.2f}\n", one / wall_seconds(2));
}

void show_size() {
  const double small = problem_seconds({}), large = problem_seconds({.particles = 327'680});
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print("327,680 particles: {:.2f} times the cost per particle, {:.0f} bytes per particle at the peak\n",
             large / (10 * small), static_cast<double>(usage.ru_maxrss) * 1024 / 327'680);
}

/// The paper's 12,000 samples times 3 replicas, from states across the domain.
void show_campaign() {
  double seconds = 0;
  const std::array<RiemannProblem::Row, 4> spread{{{1140, 35, 250, 20, 15, 560, -250},
                                                   {750, 170, -250, 80, 5, -190, 250},
                                                   {530, 300, 250, 50, 10, -560, 250},
                                                   {145, 330, -250, 60, 15, 190, -250}}};
  for (const auto& row : spread) seconds += problem_seconds({}, RiemannProblem::from_row(row)) / spread.size();
  fmt::print("the paper's campaign: {:.1f} s per replica, {:.0f} core-hours\n", seconds, seconds * 36'000 / 3600);
}

void show_pressure() {
  const Configuration liquid = liquid_cube(1400);
  const auto pressure = [&](std::optional<double> cutoff, const char* tail, int steps) {
    return boltzmann / std::pow(unit::length, 3) / 1e6 *
           lammps(field, liquid, cutoff,
                  fmt::format("pair_modify tail {0}\nneighbor 2 bin\nfix 2 all langevin 110 110 1 7\nrun 500\n"
                              "reset_timestep 0\nvariable p equal press\nfix 3 all ave/time 10 {1} {2} v_p\n"
                              "run {2}\nprint \"result $(f_3)\"\n",
                              tail, steps / 10, steps));
  };
  fmt::print(
      "LAMMPS, the liquid of Example 2: {:.1f} MPa at 2.5 sigma with the tail, {:.1f} MPa at 22 angstrom without\n",
      pressure(std::nullopt, "yes", 10'000), pressure(22, "no", 4000));
}

}  // namespace
}  // namespace hmm::md::test

int main(int argc, char** argv) {
  using namespace hmm::md::test;
  return hmm::run_program([&] {
    const std::string_view option = argc > 1 ? argv[1] : "";
    if (option == "--pressure") return show_pressure();
    compare_with_peers();
    if (option == "--peers") return;
    show_pair_list();
    show_targets();
    show_threads();
    show_size();
    show_campaign();
  });
}
