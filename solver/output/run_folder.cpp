#include "hmm/solver/output/run_folder.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <optional>
#include <vector>

#include "hmm/core/error.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/solver/output/vtk.hpp"

namespace hmm {
namespace {

namespace fs = std::filesystem;

std::optional<std::size_t> frame_number(const std::string& name) {
  std::size_t frame = 0;
  std::from_chars(name.data() + (name.find('_') + 1), name.data() + name.size(), frame);
  if (name == frame_name("solution", frame) || name == frame_name("interface", frame)) return frame;
  return std::nullopt;
}

std::vector<std::string> run_files(const fs::path& folder) {
  constexpr std::array<std::string_view, 12> names{
      "bodies.csv",    "events.csv", "case.toml",   "case-mixture.toml", "checkpoint.h5", "history.csv",
      "interface.pvd", "probes.csv", "profile.csv", "solution.pvd",      "summary.json",  "visited.h5"};
  std::vector<std::string> found;
  for (const auto& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (std::ranges::count(names, name) > 0 || frame_number(name)) found.push_back(name);
  }
  std::ranges::sort(found);
  return found;
}

/// Creates the folder, and returns the name of its lock.
fs::path prepare(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw InputError("cannot create the folder {}: {}", folder.string(), error.message());
  if (access(folder.c_str(), R_OK | W_OK | X_OK) != 0) {
    throw InputError("cannot write to the folder {}: {}", folder.string(), std::strerror(errno));
  }
  return folder / ".hmm-run.lock";
}

}  // namespace

RunFolder::RunFolder(fs::path path, ExistingRun existing) : path_(std::move(path)), lock_(prepare(path_)) {
  if (lock_.is_held_elsewhere()) throw InputError("another hmm-run is writing to {}", path_.string());
  check_contents(existing);
  check_writable(checkpoint());
  if (lock_.refusal()) {
    log_warning("cannot lock {}: {}. Nothing keeps a second run out of this folder", path_.string(),
                lock_.refusal().message());
  }
}

void RunFolder::check_contents(ExistingRun existing) const {
  const std::vector<std::string> files = run_files(path_);
  if (files.empty()) return;
  // A run's first file is its checkpoint. Without one, a case.toml or a history.csv may be the user's own.
  if (!fs::exists(checkpoint()) && !(existing == ExistingRun::overwrite && fs::exists(path_ / "summary.json"))) {
    throw InputError("{} holds {} but no checkpoint.h5; choose another folder with --output", path_.string(),
                     files.front());
  }
  if (existing == ExistingRun::refuse) {
    throw InputError(
        "{} already holds a run: continue it with --restart, replace it with --overwrite, or choose "
        "another folder with --output",
        path_.string());
  }
}

void RunFolder::clear() const {
  // The checkpoint goes last, so that a folder that is half cleared is still known as a run's.
  for (const std::string& name : run_files(path_)) {
    if (path_ / name != checkpoint()) fs::remove(path_ / name);
  }
  fs::remove(checkpoint());
}

void RunFolder::remove_frames_from(std::size_t first) const {
  for (const std::string& name : run_files(path_)) {
    if (const auto frame = frame_number(name); frame && *frame >= first) fs::remove(path_ / name);
  }
}

}  // namespace hmm
