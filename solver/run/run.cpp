#include "hmm/solver/run/run.hpp"

#include <fmt/format.h>

#include "hmm/core/error.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/core/system/progress.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/case/case_model.hpp"
#include "hmm/solver/output/heap.hpp"
#include "hmm/solver/output/run_writer.hpp"
#include "hmm/solver/run/advance.hpp"
#include "hmm/solver/run/reports.hpp"
#include "hmm/solver/run/start.hpp"
#include "hmm/solver/run/step_size.hpp"
#include "hmm/solver/run/thread_choice.hpp"

namespace hmm {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

/// Output never shortens a step, so it does not change the solution.
template <int dim>
std::optional<Stop> take_step(const Case& input, Simulation<dim>& simulation, ThreadChoice& threads,
                              RunWriter<dim>& writer) {
  const StepReport settled = simulation.settle();
  writer.record_events(settled.events);
  if (settled.stop) return settled.stop;
  if (auto stop = check_step(input, simulation.stable_step(), input.topology.changes)) return stop;
  // Implicit steps may grow a millionfold as a flow dies down.
  if (!input.scheme.implicit) {
    if (auto stop = check_length(input, simulation.stable_step(), input.topology.changes)) return stop;
  }
  const Tally before = simulation.tally();
  const StepReport report = [&] {
    const UsingThreads chosen(threads.threads());
    return advance(input, simulation);
  }();
  writer.record_step(before, report);
  if (report.stop) return report.stop;
  threads.record(simulation.tally().bulk_seconds - before.bulk_seconds);
  writer.write_what_is_due(before.time);
  return std::nullopt;
}

template <int dim>
RunResult run_to_end(const Case& input, Simulation<dim>& simulation, RunRecord record, const RunFolder& folder,
                     const std::atomic<bool>& interrupted) {
  std::optional<Stop> stop = record.stop;
  RunWriter<dim> writer(input, simulation, std::move(record), folder, [&] { simulation.release_memory(); });
  const Tally& tally = simulation.tally();
  ThreadChoice threads(thread_count());
  Progress progress("hmm-run", input.end, tally.time);
  while (!stop && tally.time < input.end) {
    stop = interrupted ? Stop{Stop::Kind::interrupted, "a signal came; continue with --restart"}
                       : take_step(input, simulation, threads, writer);
    if (stop) stop = dated(*stop, tally.time);
    if (progress.due()) {
      progress.update(tally.time, fmt::format("t = {:.4g} s, step {}, {} cells", tally.time, tally.steps,
                                              simulation.mesh().cell_count()));
    }
  }
  const Summary summary = writer.finish(stop);
  log_warnings(summary);
  return {stop, run_report(summary, input, folder.path())};
}

template <int dim>
RunResult run_in_dimension(const Case& input, const RunOptions& options, const std::atomic<bool>& interrupted) {
  const auto began = Clock::now();
  // A folder that exists is locked before it is read; a new one is made only for a case that passed every check.
  std::optional<RunFolder> folder;
  if (!options.check_only && std::filesystem::exists(options.folder)) folder.emplace(options.folder, options.existing);
  const bool resume = options.existing == ExistingRun::restart && folder && exists(folder->checkpoint());
  Checkpoint stored = resume ? read_checkpoint(folder->checkpoint()) : Checkpoint{};
  const CaseModel model = load_case_model(input, stored.record.fingerprints["model"]);
  const Fingerprints prints = fingerprints(input, model.digest);
  auto [flow, tally, record] =
      resume ? resumed(std::move(stored), input, prints, folder->checkpoint()) : fresh_start(input, prints);

  Simulation<dim> simulation = make_simulation<dim>(input, std::move(flow), *model.solver, tally);
  if (resume) {
    // The mesh is inspected only now and then, so a run would otherwise step on past what the last inspection found.
    const MovingMesh<dim>& moving = simulation.moving_mesh();
    record.stop =
        stop_on_resuming(input, record.stop, moving.wear().travel == 0 ? moving.find_stop() : std::nullopt, tally);
  }
  if (const auto warning = open_boundary_warning(simulation)) log_warning("{}", *warning);
  for (const auto check : {check_step, check_length}) {
    const auto stop = check(input, simulation.stable_step(), input.topology.changes && resume);
    if (stop && tally.time < input.end && !record.stop) throw InputError("{}", stop->message);
  }
  // A trial row refuses a probe outside the domain.
  ProbeLog().append(input.probes, simulation);
  const Totals start = totals(simulation);
  if (!resume) warn_of_properties(input, start);
  if (options.check_only) return {std::nullopt, check_report(input, simulation)};
  if (!folder) folder.emplace(options.folder, ExistingRun::refuse);
  if (!resume) {
    folder->clear();
    record.start = {start.mass(), start.momentum()};
  }
  begin_surface_heat(record, start, simulation.eos(), tally.time);
  return_freed_memory();
  record.setup_seconds += seconds_since(began);
  record.wall_seconds += seconds_since(began);
  log_info("{}D, {} cells, order {}, model {}, output in {}", dim, simulation.mesh().cell_count(), input.scheme.order,
           input.model, options.folder.string());
  return run_to_end(input, simulation, std::move(record), *folder, interrupted);
}

}  // namespace

RunResult run_case(const Case& input, const RunOptions& options, const std::atomic<bool>& interrupted) {
  keep_freed_memory();
  const UsingThreads threads(options.threads);
  constexpr std::array runners{run_in_dimension<1>, run_in_dimension<2>, run_in_dimension<3>};
  return runners[input.dimension - 1](input, options, interrupted);
}

void conclude(const std::optional<Stop>& stop) {
  if (!stop) return;
  if (stop->kind == Stop::Kind::unstable_step) throw InputError("{}", stop->message);
  if (!stop->changes_topology()) throw std::runtime_error(fmt::format("{}: {}", name(stop->kind), stop->message));
  log_warning(
      "the run ends early, before a change of topology: {}. To go on from here, add --restart --set "
      "physics.topology=change",
      stop->message);
}

}  // namespace hmm
