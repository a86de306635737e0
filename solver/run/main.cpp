#include <fmt/core.h>

#include "hmm/core/system/command_line.hpp"
#include "hmm/core/system/usable_cores.hpp"
#include "hmm/solver/run/run.hpp"
#include "hmm/solver/run/signals.hpp"

namespace {

constexpr const char* examples = R"(Example:
  hmm-run examples/droplet-2d.toml --output droplet --set domain.cell_size=0.05 --set time.step=cfl
  hmm-plot droplet

A small case file, in SI units. Later regions paint over earlier ones, and boundaries are walls by default:
  domain = { min = [-1, -1], max = [1, 1], cell_size = 0.05 }
  time.end = 0.01
  boundary.x_min = { type = "inflow", density = { argon = 20, methane = 4 }, velocity = [150, 0] }
  boundary.x_max = { type = "outflow" }
  [[region]]
  phase = "vapor"
  density = { argon = 20, methane = 4 }
  [[region]]
  phase = "liquid"
  shape = { type = "ball", center = [0, 0], radius = 0.4 }
  density = { argon = 333, methane = 312 }

docs/reference.md has every key. An installation keeps docs/ in share/doc/hmm, and examples/ in share/hmm.)";

}  // namespace

int main(int argc, char** argv) {
  return hmm::run_program([&] {
    CLI::App app{"Simulates two-component liquid-vapor flow with a sharp interface on a moving mesh.", "hmm-run"};
    app.footer(examples);
    std::string file;
    std::string folder;
    std::string model;
    std::vector<std::string> overrides;
    int threads = 0;
    bool restart = false;
    bool overwrite = false;
    bool check = false;
    app.add_option("case", file, "The case file")->required()->type_name("CASE.toml");
    app.add_option("--output", folder, "The run's folder (default: runs/<the case's name>)")->type_name("DIR");
    app.add_option("--model", model, "A file from hmm-train, or thermodynamic, mass (both shipped) or untrained")
        ->type_name("MODEL.pt");
    app.add_option("--set", overrides, "Replaces a key of the case, as in time.end=0.02; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    app.add_option("--threads", threads,
                   "Default: OMP_NUM_THREADS, or all usable cores. The result is the same for any number")
        ->check(CLI::Range(1, hmm::max_threads));
    auto* restart_flag = app.add_flag("--restart", restart, "Continues from the folder's checkpoint, if it has one");
    app.add_flag("--overwrite", overwrite, "Replaces the run that the folder holds")->excludes(restart_flag);
    app.add_flag("--check", check, "Checks case and model, prints the cells and the time step, and writes nothing");
    if (!hmm::parse_command_line(app, argc, argv)) return;

    if (!model.empty()) overrides.push_back("model=" + hmm::toml_string(model));
    const hmm::Case input = hmm::read_case(hmm::read_toml(file, overrides));
    const hmm::RunOptions options{
        .folder = folder.empty() ? "runs" / std::filesystem::path(file).stem() : std::filesystem::path(folder),
        .existing = restart     ? hmm::ExistingRun::restart
                    : overwrite ? hmm::ExistingRun::overwrite
                                : hmm::ExistingRun::refuse,
        .check_only = check,
        .threads = threads > 0 ? threads : hmm::announce_usable_cores()};
    const hmm::RunResult result = hmm::run_case(input, options, hmm::catch_interruptions());
    fmt::print("{}", result.report);
    hmm::conclude(result.stop);
  });
}
