#include "hmm/solver/output/run_writer.hpp"

#include "hmm/core/formats/mixture_key.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/output/frames.hpp"
#include "hmm/solver/output/heap.hpp"

namespace hmm {

template <int dim>
RunWriter<dim>::RunWriter(const Case& input, const Simulation<dim>& simulation, RunRecord record,
                          const RunFolder& folder, std::function<void()> make_room)
    : input_(input),
      simulation_(simulation),
      record_(std::move(record)),
      folder_(folder),
      make_room_(std::move(make_room)),
      visited_(input.mixture, record_.visited) {
  if (record_.history.values.empty()) add_history_row();
  save("running", {});
  const MixtureFile mixture{input_.mixture, input_.transport};
  const bool built_in = mixture == MixtureFile{};
  if (!built_in) write_file(folder_.path() / "case-mixture.toml", mixture_file_text(mixture));
  write_file(folder_.path() / "case.toml", resolved_text(input_, built_in ? "" : "case-mixture.toml"));
  write_indexes();
  folder_.remove_frames_from(record_.frame_times.size());
  if (record_.frame_times.empty()) write_frame();
}

template <int dim>
void RunWriter<dim>::record_step(const Tally& before, const StepReport& report) {
  visited_.add_step(before.steps, report.problems);
  record_events(report.events);
  if (record_.surface_heat && report.interface_area > 0) {
    record_.surface_heat->add_step(time() - before.time, report.evaporated, report.interface_area);
  }
}

template <int dim>
void RunWriter<dim>::record_events(std::span<const TopologyEvent> events) {
  record_.events.append(time(), events, simulation_.settings().surface_tension);
}

template <int dim>
void RunWriter<dim>::write_what_is_due(double before) {
  const auto passed_one_of = [&](std::int64_t marks) {
    // The margin keeps round-off in the time from delaying output by a step.
    const auto mark = [&](double t) { return std::floor(t / input_.end * static_cast<double>(marks) + 1e-6); };
    return mark(time()) > mark(before);
  };
  if (passed_one_of(input_.history_rows)) add_history_row();
  if (passed_one_of(input_.frames)) write_frame();
  if (Clock::now() - last_save_ >= std::chrono::duration<double>(input_.checkpoint_seconds)) save("running", {});
}

template <int dim>
Summary RunWriter<dim>::finish(const std::optional<Stop>& stop) {
  // An interruption leaves no trace in the frames or the history, so that they equal an unbroken run's.
  if (!stop || stop->kind != Stop::Kind::interrupted) {
    if (!record_.history.ends_at(time())) add_history_row();
    if (record_.frame_times.back() != time()) write_frame();
    record_.stop = stop;
  }
  return stop ? save(name(stop->kind), stop->message) : save("finished", {});
}

template <int dim>
void RunWriter<dim>::add_history_row() {
  Stopwatch watch;
  record_.history.append(history_row(simulation_));
  record_.probes.append(input_.probes, simulation_);
  if (may_have_interface()) record_.bodies.append(time(), dim, body_totals(simulation_));
  watch.lap(record_.output_seconds);
}

template <int dim>
void RunWriter<dim>::write_tables() const {
  write_file(folder_.path() / "history.csv", record_.history.csv());
  if (!record_.bodies.values.empty())
    write_file(folder_.path() / "bodies.csv", record_.bodies.csv(dim, input_.mixture));
  if (input_.topology.changes || record_.events.size() > 0) {
    write_file(folder_.path() / "events.csv", record_.events.csv(dim, input_.mixture));
  }
  if (record_.probes.values.empty()) return;
  write_file(folder_.path() / "probes.csv", record_.probes.csv(dim, input_.mixture));
}

template <int dim>
void RunWriter<dim>::write_frame() {
  Stopwatch watch;
  make_room_();
  const std::size_t frame = record_.frame_times.size();
  write_vtu(folder_.path() / frame_name("solution", frame), solution_grid(simulation_));
  if constexpr (dim > 1) {
    if (has_interface_frames()) write_vtu(folder_.path() / frame_name("interface", frame), interface_grid(simulation_));
  }
  record_.frame_times.push_back(time());
  write_indexes();
  write_tables();
  return_freed_memory();
  watch.lap(record_.output_seconds);
}

template <int dim>
void RunWriter<dim>::write_indexes() const {
  write_pvd(folder_.path(), "solution", record_.frame_times);
  if (has_interface_frames()) write_pvd(folder_.path(), "interface", record_.frame_times);
}

/// Writes the checkpoint first: all else can be made again from it.
template <int dim>
Summary RunWriter<dim>::save(std::string_view status, const std::string& message) {
  Stopwatch watch;
  make_room_();
  wall_clock_.lap(record_.wall_seconds);
  record_.visited = visited_.visited();
  write_checkpoint(folder_.checkpoint(), flow_state(simulation_), simulation_.tally(), record_);
  write_tables();
  if (!record_.visited.states.empty()) {
    write_visited_file(folder_.path() / "visited.h5", {input_.mixture, record_.visited});
  }
  if constexpr (dim == 1) write_file(folder_.path() / "profile.csv", profile_text(simulation_));
  Summary summary{.status = std::string(status),
                  .message = message,
                  .cells = simulation_.mesh().cell_count(),
                  .interface_facets = simulation_.mesh().interface_facet_count(),
                  .threads = thread_count(),
                  .wall_seconds = record_.wall_seconds,
                  .errors = conservation_errors(simulation_, record_.start),
                  .tally = simulation_.tally(),
                  .surface_tension = simulation_.settings().surface_tension};
  for (const BodyTotals& body : body_totals(simulation_)) ++summary.bodies[static_cast<int>(body.phase)];
  if (record_.surface_heat) summary.surface_temperature_change = record_.surface_heat->largest_change;
  write_file(folder_.path() / "summary.json", summary_json(summary, input_, record_));
  return_freed_memory();
  watch.lap(record_.output_seconds);
  last_save_ = Clock::now();
  return summary;
}

template class RunWriter<1>;
template class RunWriter<2>;
template class RunWriter<3>;

}  // namespace hmm
