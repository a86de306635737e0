#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "hmm/solver/output/run_folder.hpp"
#include "hmm/solver/output/state_grid.hpp"
#include "hmm/solver/output/summary.hpp"

namespace hmm {

/// Watches a simulation, which it cannot change, and keeps the run's folder up to date.
template <int dim>
class RunWriter {
public:
  /// Writes the first checkpoint, the resolved case, and the first frame if `record` has none. `make_room` is called
  /// before output that takes much memory.
  RunWriter(const Case& input, const Simulation<dim>& simulation, RunRecord record, const RunFolder& folder,
            std::function<void()> make_room);

  /// Takes what happened at the interface in the step that began with the tally `before`, if it was taken.
  void record_step(const Tally& before, const StepReport& report);

  void record_events(std::span<const TopologyEvent> events);

  /// The history row, frame and checkpoint that have come due in the step from the time `before`.
  void write_what_is_due(double before);

  /// Writes the last of each. `stop` is empty if the run has reached its end.
  Summary finish(const std::optional<Stop>& stop);

private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] double time() const { return simulation_.tally().time; }
  [[nodiscard]] bool may_have_interface() const {
    return input_.topology.changes || simulation_.mesh().interface_facet_count() > 0;
  }
  [[nodiscard]] bool has_interface_frames() const { return dim > 1 && may_have_interface(); }
  void add_history_row();
  void write_tables() const;
  void write_frame();
  void write_indexes() const;
  Summary save(std::string_view status, const std::string& message);

  const Case& input_;
  const Simulation<dim>& simulation_;
  RunRecord record_;
  const RunFolder& folder_;
  std::function<void()> make_room_;
  StateGrid visited_;
  Stopwatch wall_clock_;
  Clock::time_point last_save_;
};

}  // namespace hmm
