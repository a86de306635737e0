#pragma once

#include <string>

#include "hmm/solver/output/checkpoint.hpp"

namespace hmm {

/// Where a run stands.
struct Summary {
  std::string status;  ///< "running", "finished", or the name of a Stop
  std::string message;
  Index cells = 0;
  Index interface_facets = 0;
  int threads = 1;
  double wall_seconds = 0;
  ConservationErrors errors;
  Tally tally;
  std::optional<double> surface_temperature_change{};  ///< K, as SurfaceHeat estimates it
  double surface_tension = 0;                          ///< N/m
  std::array<int, 2> bodies{};                         ///< of liquid and of vapor

  [[nodiscard]] double out_of_range_fraction() const {
    return static_cast<double>(tally.out_of_range_states) /
           static_cast<double>(std::max<std::int64_t>(tally.interface_states, 1));
  }
};

/// The text of summary.json.
std::string summary_json(const Summary& summary, const Case& input, const RunRecord& record);

}  // namespace hmm
