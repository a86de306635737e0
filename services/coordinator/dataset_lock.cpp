#include "hmm/services/coordinator/dataset_lock.hpp"

#include "hmm/core/error.hpp"

namespace hmm::farm {

DatasetLock::DatasetLock(const std::filesystem::path& dataset) : lock_(dataset.string() + ".lock") {
  if (lock_.is_held_elsewhere()) throw InputError("another coordinator is writing {}", dataset.string());
  if (lock_.refusal()) {
    throw std::runtime_error(fmt::format(
        "cannot lock {}: {}. A data set and its journal need a file system with POSIX locks; on Lustre that is the "
        "mount option flock",
        dataset.string(), lock_.refusal().message()));
  }
}

}  // namespace hmm::farm
