// The MD's speed beside LAMMPS (the program lmp), its scaling and its memory: md-bench [--pressure]. Run it on an
// idle machine. With --pressure, LAMMPS measures instead how the cutoff changes the liquid's pressure.
#include <fmt/core.h>
#include <fmt/os.h>
#include <hwy/highway.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "bench/cpu_time.hpp"
#include "hmm/core/program.hpp"
#include "hmm/md/all_pairs.hpp"
#include "hmm/md/reduced_units.hpp"
#include "md/experiments.hpp"

namespace hmm::md::test {
namespace {

using hmm::test::cpu_seconds;

const ForceField field(argon_methane(), 2.5);

/// Particle-steps after preparation per CPU second of the whole problem.
double rate(const MdSettings& settings, const RiemannProblem& problem = vapor_wave()) {
  const double start = cpu_seconds();
  solve_riemann(argon_methane(), settings, problem, {});
  return static_cast<double>(settings.particles * step_count(settings)) / (cpu_seconds() - start);
}

Configuration liquid_cube(std::size_t count) {
  const double density = reduced_fluid(field, vapor_wave().liquid).total_density();
  return bulk(vapor_wave().liquid, std::cbrt(static_cast<double>(count) / density), count);
}

/// Runs `commands` on the liquid, with a cutoff for all pairs or else our own. They print the result as "result X".
double lammps(const Configuration& liquid, std::optional<double> cutoff, const std::string& commands) {
  const auto folder = std::filesystem::temp_directory_path() / fmt::format("md-bench-{}", getpid());
  std::filesystem::create_directory(folder);
  {
    auto data = fmt::output_file((folder / "liquid").string());
    data.print("liquid\n\n{} atoms\n2 atom types\n0 {} xlo xhi\n0 {} ylo yhi\n0 {} zlo zhi\n\nAtoms\n\n",
               liquid.particles.size(), *liquid.box.period_x, liquid.box.width, liquid.box.width);
    std::size_t id = 0;
    for (const Particle& particle : liquid.particles) {
      const auto [x, y, z] = particle.position;
      data.print("{} {} {} {} {}\n", ++id, particle.species + 1, x, y, z);
    }
    auto script = fmt::output_file((folder / "in").string());
    script.print("units lj\nread_data liquid\nmass 1 {}\nmass 2 {}\npair_style lj/cut {}\n", field.mass[0],
                 field.mass[1], cutoff.value_or(field.largest_cutoff()));
    for (const auto& [a, b] : {std::pair{0, 0}, {0, 1}, {1, 1}}) {
      const PairPotential& pair = field.pair[a][b];
      script.print("pair_coeff {} {} {} {} {}\n", a + 1, b + 1, pair.epsilon, pair.sigma, cutoff.value_or(pair.cutoff));
    }
    script.print("velocity all create 110 1\ntimestep 0.01\nneigh_modify every 1 delay 0 check yes\nfix 1 all nve\n{}",
                 commands);
  }
  const std::string command = fmt::format("cd '{}' && OMP_NUM_THREADS=1 lmp -sf opt -in in >out", folder.string());
  // NOLINTNEXTLINE(bugprone-command-processor): the command holds no input
  if (std::system(command.c_str()) != 0) throw std::runtime_error("this failed: " + command);
  std::ifstream out(folder / "out");
  std::string word;
  while (out >> word && word != "result") continue;
  double result = 0;
  if (!(out >> result)) throw std::runtime_error("LAMMPS printed no result: " + command);
  std::filesystem::remove_all(folder);
  return result;
}

/// Its bare loop, with no thermostat, tail or preparation.
double lammps_rate(const Configuration& liquid, double skin, int steps) {
  const double seconds =
      lammps(liquid, std::nullopt,
             fmt::format("neighbor {0} bin\nvariable t equal cpu\nfix 2 all ave/time {1} 1 {1} v_t start 1\nrun {1}\n"
                         "print \"result $(f_2)\"\n",
                         skin, steps));
  return static_cast<double>(liquid.particles.size()) * steps / seconds;
}

void compare_with_lammps() {
  const Configuration liquid = liquid_cube(32768);
  double best_skin = 0, best = 0;
  for (const double skin : {1.1, 1.6, 2.1, 2.6}) {
    const double found = lammps_rate(liquid, skin, 60);
    if (found > best) best_skin = skin;
    best = std::max(best, found);
  }
  // Taking turns, and the median ratio, keep a busy neighbour from favouring either.
  std::vector<double> ratios;
  for (int round = 0; round < 3; ++round) {
    const double theirs = lammps_rate(liquid, best_skin, 150), ours = rate({});
    fmt::print("million particle-steps per second: LAMMPS (skin {} angstrom) {:.2f}, hmm {:.1f}\n", best_skin,
               theirs / 1e6, ours / 1e6);
    ratios.push_back(ours / theirs);
  }
  std::ranges::sort(ratios);
  fmt::print("hmm / LAMMPS: {:.1f}\n", ratios[1]);
}

void show_pair_list() {
  RiemannRun run(argon_methane(), {}, vapor_wave(), {});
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
    fmt::print("{}, 8,192 particles: {:.1f} million\n", hwy::TargetName(target), rate({.particles = 8192}) / 1e6);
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
  const double small = rate({}), large = rate({.particles = 327'680});
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print("327,680 particles: {:.2f} times the cost per particle-step, {:.0f} bytes per particle at the peak\n",
             small / large, static_cast<double>(usage.ru_maxrss) * 1024 / 327'680);
}

/// The paper's 12,000 samples times 3 replicas, from states across the domain.
void show_campaign() {
  double seconds = 0;
  const std::array<RiemannProblem::Row, 4> spread{{{1140, 35, 250, 20, 15, 560, -250},
                                                   {750, 170, -250, 80, 5, -190, 250},
                                                   {530, 300, 250, 50, 10, -560, 250},
                                                   {145, 330, -250, 60, 15, 190, -250}}};
  for (const auto& row : spread) seconds += 32768.0 * 2500 / rate({}, RiemannProblem::from_row(row)) / spread.size();
  fmt::print("the paper's campaign: {:.1f} s per replica, {:.0f} core-hours\n", seconds, seconds * 36'000 / 3600);
}

void show_pressure() {
  const Configuration liquid = liquid_cube(1400);
  const auto pressure = [&](std::optional<double> cutoff, const char* tail, int steps) {
    return boltzmann / std::pow(unit::length, 3) / 1e6 *
           lammps(liquid, cutoff,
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
    if (argc > 1 && std::string_view(argv[1]) == "--pressure") return show_pressure();
    compare_with_lammps();
    show_pair_list();
    show_targets();
    show_threads();
    show_size();
    show_campaign();
  });
}
