#include "hmm/core/system/file_lock.hpp"

#include <fcntl.h>
#include <sys/stat.h>

namespace hmm {
namespace {

/// The link count would not tell: NFS renames a file that is removed while it is open.
bool still_names(const std::filesystem::path& file, const Descriptor& opened) {
  struct stat named {};
  struct stat ours {};
  return stat(file.c_str(), &named) == 0 && fstat(opened.get(), &ours) == 0 && named.st_ino == ours.st_ino;
}

}  // namespace

FileLock::FileLock(std::filesystem::path file) : file_(std::move(file)), was_there_(access(file_.c_str(), F_OK) == 0) {
  const std::string action = "cannot write " + file_.string();
  // The last holder may remove the file between our opening and our locking it.
  constexpr int tries = 100;
  for (int attempt = 0; attempt < tries; ++attempt) {
    descriptor_.emplace(open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666), action);
    // Unlike flock, this kind does not pass to a child that has just been forked.
    if (lockf(descriptor_->get(), F_TLOCK, 0) == 0) {
      if (still_names(file_, *descriptor_)) return;
    } else if (errno != ESTALE && errno != EINTR) {
      refusal_.assign(errno, std::generic_category());
      return;
    }
  }
  refusal_.assign(ESTALE, std::generic_category());
}

FileLock::~FileLock() {
  // A node without locks cannot tell whether one that has them holds the file.
  const bool ours = !refusal_ || (!is_held_elsewhere() && !was_there_);
  if (ours && still_names(file_, *descriptor_)) unlink(file_.c_str());
}

bool FileLock::is_held_elsewhere() const { return refusal_.value() == EAGAIN || refusal_.value() == EACCES; }

}  // namespace hmm
