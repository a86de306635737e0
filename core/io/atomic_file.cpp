#include "hmm/core/io/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <ostream>
#include <system_error>
#include <vector>

#include "hmm/core/error.hpp"
#include "hmm/core/system/descriptor.hpp"

namespace hmm {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_write(const fs::path& file) {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), "cannot write " + file.string());
}

Descriptor open_file(const fs::path& path, int flags, mode_t mode = 0) {
  return Descriptor(::open(path.c_str(), flags | O_CLOEXEC, mode));
}

fs::path folder_of(const fs::path& file) { return file.has_parent_path() ? file.parent_path() : "."; }

/// The rename must replace what a link points to, not the link.
fs::path follow_link(const fs::path& file) { return fs::is_symlink(file) ? fs::weakly_canonical(file) : file; }

/// Writes a new file through one descriptor. A network file system may report a full quota only at fsync or close,
/// and only to the descriptor that wrote.
class CheckedOutput : public std::streambuf {
public:
  /// Messages name `file`, for which `sibling` stands in.
  CheckedOutput(fs::path file, const fs::path& sibling, fs::perms permissions)
      : file_(std::move(file)),
        descriptor_(open_file(sibling, O_WRONLY | O_CREAT | O_EXCL, static_cast<mode_t>(permissions))) {
    if (!descriptor_.is_open()) fail_to_write(file_);
    setp(buffer_.data(), buffer_.data() + buffer_.size());
  }

  void finish() {
    drain();
    if (TEMP_FAILURE_RETRY(::fsync(descriptor_.get())) != 0 || ::close(descriptor_.release()) != 0)
      fail_to_write(file_);
  }

protected:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    if (count < std::ssize(buffer_)) return std::streambuf::xsputn(bytes, count);
    drain();
    write_all({bytes, bytes + count});
    return count;
  }

  int_type overflow(int_type next) override {
    drain();
    return next == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(next));
  }

private:
  void drain() {
    write_all({pbase(), pptr()});
    setp(pbase(), epptr());
  }

  void write_all(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t count = TEMP_FAILURE_RETRY(::write(descriptor_.get(), bytes.data(), bytes.size()));
      if (count == 0) errno = EIO;
      if (count <= 0) fail_to_write(file_);
      bytes.remove_prefix(count);
    }
  }

  fs::path file_;
  std::vector<char> buffer_ = std::vector<char>(1 << 16);
  Descriptor descriptor_;
};

void publish(const fs::path& file, fs::perms permissions, const std::function<void(std::ostream&)>& write) {
  const fs::path target = follow_link(file);
  if (fs::exists(target) && !fs::is_regular_file(target)) throw InputError("{} is not a regular file", file.string());
  // A folder that we may write but not read cannot be synced.
  const Descriptor folder = open_file(folder_of(target), O_RDONLY | O_DIRECTORY);
  if (!folder.is_open() && errno != EACCES) fail_to_write(file);
  // A fixed name, so that what a killed process leaves behind is reused instead of piling up.
  const fs::path sibling = target.string() + ".partial";
  try {
    fs::remove(sibling);
    CheckedOutput output(file, sibling, permissions);
    std::ostream stream(&output);
    stream.exceptions(std::ios::badbit | std::ios::failbit);  // or the stream would swallow the output's exceptions
    write(stream);
    output.finish();
    if (::rename(sibling.c_str(), target.c_str()) != 0) fail_to_write(file);
  } catch (...) {
    std::error_code ignored;
    fs::remove(sibling, ignored);
    throw;
  }
  // Some file systems cannot sync a folder, and say so with EINVAL.
  if (folder.is_open() && TEMP_FAILURE_RETRY(::fsync(folder.get())) != 0 && errno != EINVAL) fail_to_write(file);
}

}  // namespace

void replace_file(const fs::path& file, const std::function<void(std::ostream&)>& write) {
  publish(file, fs::perms{0666}, write);
}

void write_file(const fs::path& file, std::string_view contents, fs::perms permissions) {
  publish(file, permissions, [&](std::ostream& out) { out << contents; });
}

void check_writable(const fs::path& file) {
  std::error_code ignored;
  const fs::path folder = folder_of(file);
  if (!file.has_filename() || (fs::exists(file, ignored) && !fs::is_regular_file(file, ignored))) {
    throw InputError("cannot write \"{}\": it is not a regular file", file.string());
  }
  if (!fs::is_directory(folder, ignored)) {
    throw InputError("cannot write {}: there is no folder {}", file.string(), folder.string());
  }
  if (::access(folder.c_str(), W_OK | X_OK) != 0) {
    throw InputError("cannot write {}: {}", file.string(), std::strerror(errno));
  }
}

}  // namespace hmm
