#pragma once

#include <cstdint>
#include <filesystem>

#include "hmm/core/system/file_lock.hpp"

namespace hmm {

/// What to do with a folder that holds a run.
enum class ExistingRun : std::uint8_t { refuse, restart, overwrite };

/// A run's folder, locked against other runs for as long as this lives. Where the file system has no locks, it warns.
class RunFolder {
public:
  /// Creates the folder if need be, and adds only its lock. Throws InputError if it cannot be written, is in use,
  /// or holds a run's files that `existing` does not allow to be replaced.
  RunFolder(std::filesystem::path path, ExistingRun existing);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path checkpoint() const { return path_ / "checkpoint.h5"; }

  /// Removes a run's files, and no others.
  void clear() const;

  /// Removes the frames from number `first` on, which a run that was killed wrote after its last checkpoint.
  void remove_frames_from(std::size_t first) const;

private:
  void check_contents(ExistingRun existing) const;

  std::filesystem::path path_;
  FileLock lock_;
};

}  // namespace hmm
