#pragma once

#include <filesystem>

#include "hmm/core/system/file_lock.hpp"

namespace hmm::farm {

/// Keeps other coordinators off a data set.
class DatasetLock {
public:
  /// Throws InputError if another coordinator has it, and std::runtime_error where there are no locks.
  explicit DatasetLock(const std::filesystem::path& dataset);

private:
  FileLock lock_;
};

}  // namespace hmm::farm
