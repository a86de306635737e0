#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <string>

#include "hmm/solver/case/case_file.hpp"
#include "hmm/solver/output/run_folder.hpp"

namespace hmm {

struct RunOptions {
  std::filesystem::path folder;
  ExistingRun existing = ExistingRun::refuse;
  bool check_only = false;
  int threads = 1;  ///< at most
};

struct RunResult {
  std::optional<Stop> stop;  ///< empty if the run reached its end, or was only checked
  std::string report;        ///< a few lines for the user
};

/// Runs a case and writes its folder, or only checks it. Setting `interrupted` stops it after the present step. Throws
/// InputError for a case that cannot start.
RunResult run_case(const Case& input, const RunOptions& options, const std::atomic<bool>& interrupted);

/// Throws if the stop is a failure, and warns of a change of topology.
void conclude(const std::optional<Stop>& stop);

}  // namespace hmm
