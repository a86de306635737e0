#include "hmm/solver/run/run.hpp"

#include <fmt/format.h>

#include "hmm/core/atomic_file.hpp"
#include "hmm/core/error.hpp"
#include "hmm/core/log.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/progress.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/run/case_model.hpp"
#include "hmm/solver/run/domain_report.hpp"
#include "hmm/solver/run/frames.hpp"
#include "hmm/solver/run/heap.hpp"
#include "hmm/solver/run/restart.hpp"
#include "hmm/solver/run/state_recorder.hpp"
#include "hmm/solver/run/summary.hpp"
#include "hmm/solver/run/thread_choice.hpp"

namespace hmm {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

/// Three digits, rounded down so that the user can copy the number into the case.
std::string stable_step_text(double step) {
  const double unit = std::pow(10.0, std::floor(std::log10(step)) - 2);
  return fmt::format("{:.3g} s", std::floor(step / unit) * unit);
}

std::optional<Stop> check_step(const Case& input, double stable_step) {
  if (input.step && *input.step > stable_step) {
    return Stop{Stop::Kind::unstable_step,
                fmt::format("{} = {:g} s is unstable: the largest stable step is {}. Without time.step, the step "
                            "follows the CFL condition",
                            input.step_where, *input.step, stable_step_text(stable_step))};
  }
  if (!input.step && input.end > max_steps * input.cfl * stable_step) {
    return Stop{Stop::Kind::unstable_step,
                fmt::format("time.end = {:g} s needs more than {:g} steps, since the largest stable step is {}",
                            input.end, max_steps, stable_step_text(stable_step))};
  }
  return std::nullopt;
}

double step_size(const Case& input, double stable_step) { return input.step.value_or(input.cfl * stable_step); }

void report(const Summary& summary, const Case& input, const RunRecord& record, const std::filesystem::path& folder) {
  const Tally& tally = summary.tally;
  if (tally.out_of_range_states > 0) {
    log_warning("{:.3g}% of the interface states lay outside the model's training range",
                100 * summary.out_of_range_fraction());
  }
  const auto warn_of = [](std::int64_t count, std::string_view what) {
    if (count > 0) log_warning("{} cell steps {}", count, what);
  };
  warn_of(tally.spinodal_cell_steps,
          "began inside or beyond the spinodal, where a real fluid would cavitate or condense");
  warn_of(tally.slip_limited_cell_steps, "had their slip cut off, as at the front of a species");
  warn_of(tally.first_order_cell_steps, "fell back to first order to stay in the physical range");
  fmt::print("{} at t = {:.6g} s: {} steps on {} cells in {}\n", summary.status, tally.time, tally.steps, summary.cells,
             format_duration(record.wall_seconds));
  fmt::print("mass error {:.1e} ({}) and {:.1e} ({}), momentum error {:.1e}\noutput in {}\n", summary.errors.mass[0],
             input.mixture.species[0].name, summary.errors.mass[1], input.mixture.species[1].name,
             summary.errors.momentum, folder.string());
}

/// Steps a simulation to its end and watches from outside. Output never shortens a step, so it does not change the
/// solution.
template <int dim>
class Run {
public:
  Run(const Case& input, Simulation<dim>& simulation, RunRecord record, const RunFolder& folder)
      : input_(input),
        simulation_(simulation),
        visited_(input.mixture, record.visited),
        record_(std::move(record)),
        folder_(folder) {}

  std::optional<Stop> execute(const std::atomic<bool>& interrupted) {
    begin();
    Progress progress("hmm-run", input_.end, time());
    std::optional<Stop> stop = record_.stop;
    while (!stop && time() < input_.end) {
      stop = interrupted ? Stop{Stop::Kind::interrupted, "a signal came; continue with --restart"} : step();
      if (stop) stop = dated(*stop, time());
      if (progress.due()) {
        progress.update(time(), fmt::format("t = {:.4g} s, step {}, {} cells", time(), simulation_.tally().steps,
                                            simulation_.mesh().cell_count()));
      }
    }
    finish(stop);
    return stop;
  }

private:
  [[nodiscard]] double time() const { return simulation_.tally().time; }

  void begin() {
    add_history_row_if(record_.history.values.empty());
    save("running", {});
    const bool built_in = input_.mixture == argon_methane();
    if (!built_in) write_file(folder_.path() / "case-mixture.toml", to_toml(input_.mixture));
    write_file(folder_.path() / "case.toml", resolved_text(input_, built_in ? "" : "case-mixture.toml"));
    write_indexes();
    folder_.remove_frames_from(record_.frame_times.size());
    write_frame_if(record_.frame_times.empty());
  }

  std::optional<Stop> step() {
    if (auto stop = check_step(input_, simulation_.stable_step())) return stop;
    const double before = time();
    const double bulk_before = simulation_.tally().bulk_seconds;
    const double dt = step_size(input_, simulation_.stable_step());
    // The margins keep round-off in the time from adding a sliver of a step, or from delaying output by one.
    if (auto stop = advance_to(input_.end - before < 1.001 * dt ? input_.end : before + dt)) return stop;
    threads_.record(simulation_.tally().bulk_seconds - bulk_before);
    const auto passed_one_of = [&](std::int64_t marks) {
      const auto mark = [&](double t) { return std::floor(t / input_.end * static_cast<double>(marks) + 1e-6); };
      return mark(time()) > mark(before);
    };
    add_history_row_if(passed_one_of(input_.history_rows));
    write_frame_if(passed_one_of(input_.frames));
    if (seconds_since(last_save_) >= input_.checkpoint_seconds) save("running", {});
    return std::nullopt;
  }

  std::optional<Stop> advance_to(double time) {
    const std::int64_t steps = simulation_.tally().steps;
    const UsingThreads threads(threads_.threads());
    const StepReport report = simulation_.advance_to(time);
    visited_.add_step(steps, report.problems);
    return report.stop;
  }

  void finish(const std::optional<Stop>& stop) {
    // An interruption leaves no trace in the frames or the history, so that they equal an unbroken run's.
    if (!stop || stop->kind != Stop::Kind::interrupted) {
      add_history_row_if(!record_.history.ends_at(time()));
      write_frame_if(record_.frame_times.back() != time());
      record_.stop = stop;
    }
    const Summary summary = stop ? save(name(stop->kind), stop->message) : save("finished", {});
    report(summary, input_, record_, folder_.path());
  }

  void add_history_row_if(bool due) {
    if (!due) return;
    Stopwatch watch;
    record_.history.append(history_row(simulation_));
    watch.lap(record_.output_seconds);
  }

  void write_frame_if(bool due) {
    if (!due) return;
    Stopwatch watch;
    simulation_.release_memory();
    const std::size_t frame = record_.frame_times.size();
    write_vtu(folder_.path() / frame_name("solution", frame), solution_grid(simulation_));
    if constexpr (dim > 1) {
      if (has_interface()) {
        write_vtu(folder_.path() / frame_name("interface", frame), interface_grid(simulation_));
      }
    }
    record_.frame_times.push_back(time());
    write_indexes();
    write_file(folder_.path() / "history.csv", record_.history.csv());
    return_freed_memory();
    watch.lap(record_.output_seconds);
  }

  [[nodiscard]] bool has_interface() const { return simulation_.mesh().interface_facet_count() > 0; }

  void write_indexes() const {
    write_pvd(folder_.path(), "solution", record_.frame_times);
    if (dim > 1 && has_interface()) write_pvd(folder_.path(), "interface", record_.frame_times);
  }

  /// Writes the checkpoint first: all else can be made again from it.
  Summary save(std::string_view status, const std::string& message) {
    Stopwatch watch;
    simulation_.release_memory();
    wall_clock_.lap(record_.wall_seconds);
    record_.visited = visited_.visited();
    write_checkpoint(folder_.checkpoint(), flow_state(simulation_), simulation_.tally(), record_);
    write_file(folder_.path() / "history.csv", record_.history.csv());
    if (!record_.visited.states.empty()) {
      write_visited_file(folder_.path() / "visited.h5", {input_.mixture, record_.visited});
    }
    if constexpr (dim == 1) write_file(folder_.path() / "profile.csv", profile_text(simulation_));
    Summary summary{.status = std::string(status),
                    .message = message,
                    .cells = simulation_.mesh().cell_count(),
                    .interface_facets = simulation_.mesh().interface_facet_count(),
                    .threads = thread_count(),
                    .errors = conservation_errors(simulation_, record_.start),
                    .tally = simulation_.tally()};
    write_file(folder_.path() / "summary.json", summary_json(summary, input_, record_));
    return_freed_memory();
    watch.lap(record_.output_seconds);
    last_save_ = Clock::now();
    return summary;
  }

  const Case& input_;
  Simulation<dim>& simulation_;
  StateGrid visited_;
  RunRecord record_;
  const RunFolder& folder_;
  ThreadChoice threads_{thread_count()};
  Stopwatch wall_clock_;
  Clock::time_point last_save_;
};

void log_mesh_notices(const Case& input, std::span<const MeshNotice> notices) {
  if (input.mesh_file.empty()) return;
  for (const auto& [text, is_warning] : notices) {
    log_line(is_warning ? LogLevel::warning : LogLevel::info,
             fmt::format("{}: {}", input.mesh_file.filename().string(), text));
  }
}

Checkpoint fresh_start(const Case& input, const Fingerprints& prints) {
  log_mesh_notices(input, input.mesh.notices);
  InitialState start = initial_state(input);
  log_mesh_notices(input, start.mesh_notices);
  for (const std::size_t region : start.unused_regions) {
    log_warning("region[{}] fills no cell: it is outside the domain, painted over, or finer than the mesh", region);
  }
  for (const Case::Boundary& boundary : input.boundaries) {
    if (!input.mesh_file.empty() && boundary.where.empty()) log_info("boundary \"{}\" is a wall", boundary.name);
  }
  Checkpoint checkpoint;
  checkpoint.flow = std::move(start.flow);
  checkpoint.record.fingerprints = prints;
  return checkpoint;
}

template <int dim>
void print_check(const Case& input, const Simulation<dim>& simulation) {
  const double dt = step_size(input, simulation.stable_step());
  fmt::print("the case is valid: {}D, {}, model {}\n", dim, describe(input.mixture), input.model);
  fmt::print("{} cells, {} interface facets\n", simulation.mesh().cell_count(),
             simulation.mesh().interface_facet_count());
  fmt::print("{}", domain_report(input, simulation.mesh().state()));
  fmt::print("about {:.0f} steps of {:.3g} s; the largest stable step is {}\n",
             std::max(1.0, (input.end - simulation.tally().time) / dt), dt, stable_step_text(simulation.stable_step()));
}

template <int dim>
std::optional<Stop> run_in_dimension(const Case& input, const RunOptions& options,
                                     const std::atomic<bool>& interrupted) {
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
  if (const auto warning = open_boundary_warning(simulation)) log_warning("{}", *warning);
  if (const auto stop = check_step(input, simulation.stable_step()); stop && tally.time < input.end && !record.stop) {
    throw InputError("{}", stop->message);
  }
  if (options.check_only) {
    print_check(input, simulation);
    return std::nullopt;
  }
  if (!folder) folder.emplace(options.folder, ExistingRun::refuse);
  if (!resume) {
    folder->clear();
    const Totals start = totals(simulation);
    record.start = {start.mass(), start.momentum()};
  }
  return_freed_memory();
  record.setup_seconds += seconds_since(began);
  record.wall_seconds += seconds_since(began);
  log_info("{}D, {} cells, order {}, model {}, output in {}", dim, simulation.mesh().cell_count(), input.scheme.order,
           input.model, options.folder.string());
  return Run<dim>(input, simulation, std::move(record), *folder).execute(interrupted);
}

}  // namespace

void run_case(const Case& input, const RunOptions& options, const std::atomic<bool>& interrupted) {
  keep_freed_memory();
  const UsingThreads threads(options.threads);
  constexpr std::array runners{run_in_dimension<1>, run_in_dimension<2>, run_in_dimension<3>};
  const std::optional<Stop> stop = runners[input.dimension - 1](input, options, interrupted);
  if (!stop) return;
  if (stop->kind == Stop::Kind::unstable_step) throw InputError("{}", stop->message);
  if (!stop->changes_topology()) throw std::runtime_error(fmt::format("{}: {}", name(stop->kind), stop->message));
  log_warning("the run ends early, since changes of topology are not modelled: {}", stop->message);
}

}  // namespace hmm
