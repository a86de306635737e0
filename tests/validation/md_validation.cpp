// Every check of the MD at full size: md-validation [DATA.h5]. Exits with 1 if one fails.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/core/system/program.hpp"
#include "hmm/core/system/usable_cores.hpp"
#include "hmm/md/all_pairs.hpp"
#include "hmm/md/estimate.hpp"
#include "hmm/md/side_by_side.hpp"
#include "md/experiments.hpp"

namespace hmm::md::test {
namespace {

const std::size_t threads = usable_cores();
int misses = 0;

void report(std::string_view what, std::string_view figures, bool holds) {
  fmt::print("{:6} {:44} {}\n", holds ? "ok" : "MISS", what, figures);
  std::fflush(stdout);
  misses += holds ? 0 : 1;
}

struct Quantity {
  const char* name;
  double (*of)(const RiemannSolution&);
};
constexpr std::array<Quantity, 3> quantities{
    {{"speed", speed}, {"liquid velocity", liquid_velocity}, {"molar density", liquid_molar_density}}};

std::vector<Replica> check_flux_at_full_size(const char* label, const RiemannProblem& problem, std::size_t count) {
  auto replicas = solve({}, problem, count, threads);
  const Estimate counted = estimate(replicas, [](const auto& one) { return one.mass_flux[0] + one.mass_flux[1]; });
  const Estimate mismatch = estimate(replicas, flux_mismatch);
  report(fmt::format("{}: counted flux less m - s rho", label),
         fmt::format("{:.0f} +- {:.0f} of {:.0f} kg/(m^2 s)", mismatch.mean, mismatch.standard_error, counted.mean),
         std::abs(mismatch.mean) <= 3 * mismatch.standard_error);
  return replicas;
}

/// So many replicas that a difference of two means scatters by 0.22 of the noise, and the noise's estimate by 0.11.
constexpr std::size_t replicas_for_a_check = 40;
constexpr std::size_t replicas_for_a_limit = 12;

/// The noise is the scatter of one replica at 8,192 particles.
void check_convergence(const char* label, const RiemannProblem& problem, const std::vector<Replica>& full_size) {
  const MdSettings base{.particles = 8192};
  const auto run = [&](const MdSettings& settings, std::size_t count = replicas_for_a_check) {
    return solve(settings, problem, count, threads, 2);
  };
  const auto before = run(base);
  const auto changes = [&](const std::vector<Replica>& after) {
    std::string text;
    bool within_noise = true;
    for (const auto& [name, of] : quantities) {
      const double change = estimate(after, of).mean - estimate(before, of).mean, noise = estimate(before, of).noise;
      text += fmt::format("{} {:+.1f} (noise {:.1f})  ", name, change, noise);
      within_noise = within_noise && std::abs(change) < noise;
    }
    return std::pair{text, within_noise};
  };
  const auto check = [&](const char* change, const std::vector<Replica>& after) {
    const auto [text, within_noise] = changes(after);
    report(fmt::format("{}: {}", label, change), text, within_noise);
  };
  check("half the step", run({.particles = base.particles, .time_step = base.time_step / 2}));
  check("1.5 times the length", run({.particles = base.particles * 3 / 2, .box_scale = 1.5}));
  check("32,768 particles", full_size);
  for (const double factor : {0.5, 2.0}) {
    fmt::print(
        "{:6} {:44} {}\n", "limit", fmt::format("{}: {} times the duration", label, factor),
        changes(run({.particles = base.particles, .duration = base.duration * factor}, replicas_for_a_limit)).first);
  }
}

void check_conservation() {
  const Drift drift = isolated_drift(2500, 0.01);
  report("no thermostat: energy and momentum",
         fmt::format("{:.1e} kT and {:.1e} thermal momenta per particle", drift.energy, drift.momentum),
         std::abs(drift.energy) < 5e-3 && drift.momentum < 1e-5);
  const double missed = missed_pair_share(8192, 40);
  report("pairs missing from the list", fmt::format("{:.1e} of all", missed), missed < 2e-5);
  const PhaseState stream{.density = {10, 4}, .velocity = 750, .slip = 500};
  const Motion motion = after_thermostat(stream, 2500);
  for (const auto a : each_species) {
    const double change = motion.velocity[a] - stream.species_velocity()[a];
    report(fmt::format("thermostat: species {} in a stream", a),
           fmt::format("changes by {:.1e} m/s, at {:.1f} K", change, motion.temperature[a]),
           std::abs(change) < 1e-3 && std::abs(motion.temperature[a] - 110) < 5);
  }
}

std::string outcomes(const std::vector<Replica>& replicas) {
  std::map<std::string, int> counts;
  for (const Replica& replica : replicas) ++counts[replica.failed() ? replica.failure : "results"];
  std::string text;
  for (const auto& [outcome, count] : counts) text += fmt::format("{} {}; ", count, outcome);
  return text;
}

void check_corners() {
  const auto problems = corners();
  std::vector<Replica> replicas(problems.size());
  std::vector<double> closest(problems.size());
  side_by_side(problems.size(), threads, [&](std::size_t k) {
    RiemannRun run(argon_methane(), {.particles = 8192}, problems[k], {.sample = k});
    closest[k] = sum_all_pairs(run.field(), run.dynamics().configuration()).closest;
    while (!run.finished()) run.advance();
    replicas[k] = run.result();
  });
  const auto accounted_for = [](const Replica& replica) {
    if (replica.failed()) return replica.failure != Unstable().what();
    return std::ranges::all_of(replica.solution.row(), [](double value) { return std::isfinite(value); });
  };
  report("corners", fmt::format("{}closest start {:.2f} sigma", outcomes(replicas), std::ranges::min(closest)),
         std::ranges::min(closest) > 0.85 && std::ranges::all_of(replicas, accounted_for));
}

void check_failure_rate(const Dataset& dataset) {
  std::vector<Replica> replicas;
  std::size_t affected = 0;
  for (const Sample& sample : dataset.samples) {
    replicas.insert(replicas.end(), sample.replicas.begin(), sample.replicas.end());
    affected += std::ranges::any_of(sample.replicas, &Replica::failed) ? 1 : 0;
  }
  report("samples with a failed replica",
         fmt::format("{} of {}; replicas: {}", affected, dataset.samples.size(), outcomes(replicas)),
         20 * affected < dataset.samples.size());
}

void check_threads() {
  const auto alone = solve({.particles = 8192}, vapor_wave(), 2, 1);
  const auto together = solve({.particles = 8192}, vapor_wave(), 2, 2);
  const auto row = [](const Replica& replica) { return replica.solution.row(); };
  report("one thread and two", "the same bits", std::ranges::equal(alone, together, {}, row, row));
}

void validate(const Dataset& dataset) {
  check_failure_rate(dataset);
  check_conservation();
  check_threads();
  check_flux_at_full_size("shock", shock(), 6);
  check_flux_at_full_size("impact", impact(), 6);
  check_convergence("droplet", droplet(), check_flux_at_full_size("droplet", droplet(), 6));
  check_convergence("vapor-wave", vapor_wave(), check_flux_at_full_size("vapor-wave", vapor_wave(), 8));
  check_corners();
  if (misses > 0) throw std::runtime_error(fmt::format("{} checks missed", misses));
}

}  // namespace
}  // namespace hmm::md::test

int main(int argc, char** argv) {
  return hmm::run_program(
      [&] { hmm::md::test::validate(hmm::read_dataset(argc > 1 ? argv[1] : "data/argon-methane-110K.h5")); });
}
