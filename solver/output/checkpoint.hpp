#pragma once

#include <filesystem>
#include <optional>

#include "hmm/core/formats/visited_states.hpp"
#include "hmm/solver/case/case_text.hpp"
#include "hmm/solver/case/setup.hpp"
#include "hmm/solver/output/body_log.hpp"
#include "hmm/solver/output/event_log.hpp"
#include "hmm/solver/output/history.hpp"
#include "hmm/solver/output/probes.hpp"
#include "hmm/solver/output/surface_heat.hpp"

namespace hmm {

inline constexpr int checkpoint_format_version = 1;

/// What a run knows beyond its simulation.
struct RunRecord {
  Fingerprints fingerprints;
  Inventory start;
  std::vector<double> frame_times;
  History history;
  ProbeLog probes;
  BodyLog bodies;
  EventLog events;
  std::optional<SurfaceHeat> surface_heat;  ///< empty without an interface, or if its liquid has no bubble point
  VisitedStates visited;
  std::optional<Stop> stop;  ///< what ended the run early, unless that was a signal
  double setup_seconds = 0;
  double output_seconds = 0;
  double wall_seconds = 0;
};

struct Checkpoint {
  FlowState flow;
  Tally tally;
  RunRecord record;
};

void write_checkpoint(const std::filesystem::path& file, const FlowState& flow, const Tally& tally,
                      const RunRecord& record);

/// Throws InputError for a file that is damaged, foreign or of a later format.
Checkpoint read_checkpoint(const std::filesystem::path& file);

}  // namespace hmm
