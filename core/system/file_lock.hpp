#pragma once

#include <filesystem>
#include <optional>
#include <system_error>

#include "hmm/core/system/descriptor.hpp"

namespace hmm {

/// A POSIX lock on a file of its own, which is the kind that NFS and Lustre share between nodes. It keeps out other
/// processes only. The kernel holds it, so the file that a killed process leaves behind blocks nobody.
class FileLock {
public:
  /// Creates the file and tries the lock, without waiting. Throws std::system_error if the file cannot be written.
  explicit FileLock(std::filesystem::path file);
  /// Removes the file, unless it may be another's.
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  [[nodiscard]] bool is_held_elsewhere() const;
  /// Why the lock was not given, if it was not: another holder, or a file system without locks.
  [[nodiscard]] std::error_code refusal() const { return refusal_; }

private:
  std::filesystem::path file_;
  bool was_there_;
  std::optional<Descriptor> descriptor_;
  std::error_code refusal_;
};

}  // namespace hmm
