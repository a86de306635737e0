#pragma once

#include <atomic>
#include <filesystem>

#include "hmm/solver/run/case_file.hpp"
#include "hmm/solver/run/run_folder.hpp"

namespace hmm {

struct RunOptions {
  std::filesystem::path folder;
  ExistingRun existing = ExistingRun::refuse;
  bool check_only = false;
  int threads = 1;  ///< at most
};

/// Runs a case, or only checks it, and prints the result. Returns if the run reached its end or a change of topology.
/// For any other stop it throws, once all output is written. Setting `interrupted` stops it after the present step.
void run_case(const Case& input, const RunOptions& options, const std::atomic<bool>& interrupted);

}  // namespace hmm
