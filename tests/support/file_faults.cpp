// For LD_PRELOAD: makes the system calls that write or lock a file fail, as a network file system's do.
//   FAULT_PATH     a shell pattern for the full paths to watch
//   FAULT_CALL     watch only this one of open, write, truncate, fsync, close, rename, unlink and lock
//   FAULT_NUMBER   which of the watched calls fails, from 1; 0 for none, and unset for all
//   FAULT_ERRNO    with this error
//   FAULT_HOLD     instead of failing, the call creates this file and waits until it is gone
//   FAULT_LOG      gets a line for each watched call
//   FAULT_SHORT    no write takes more bytes than this
// A failed fsync or close loses half of what was not yet synced. A descriptor that cannot write hears of no error.

#include <dlfcn.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#define REAL(function) reinterpret_cast<decltype(&(function))>(dlsym(RTLD_NEXT, #function))

namespace {

std::atomic<long> watched_calls = 0;
std::array<std::atomic<off_t>, 1024> synced_size;  // by descriptor

long number_in(const char* setting, long fallback) {
  const char* text = std::getenv(setting);
  return text != nullptr ? std::strtol(text, nullptr, 10) : fallback;
}

void append(const char* file, const char* call, const char* path) {
  const auto out = static_cast<int>(syscall(SYS_openat, AT_FDCWD, file, O_WRONLY | O_CREAT | O_APPEND, 0666));
  dprintf(out, "%s %s\n", call, path);
  syscall(SYS_close, out);
}

bool fails(const char* call, const char* path) {
  const char* pattern = std::getenv("FAULT_PATH");
  const char* only = std::getenv("FAULT_CALL");
  if (pattern == nullptr || fnmatch(pattern, path, 0) != 0) return false;
  if (only != nullptr && std::strcmp(only, call) != 0) return false;
  if (const char* log = std::getenv("FAULT_LOG")) append(log, call, path);
  if (const long number = ++watched_calls; number_in("FAULT_NUMBER", number) != number) return false;
  if (const char* gate = std::getenv("FAULT_HOLD")) {
    append(gate, call, path);
    while (access(gate, F_OK) == 0) usleep(5000);
    return false;
  }
  errno = static_cast<int>(number_in("FAULT_ERRNO", EIO));
  return true;
}

bool fails(const char* call, int descriptor) {
  std::array<char, 32> link{};
  std::array<char, PATH_MAX> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  return readlink(link.data(), path.data(), path.size() - 1) > 0 && fails(call, path.data());
}

bool can_write(int descriptor) { return (syscall(SYS_fcntl, descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY; }

struct stat status_of(int descriptor) {
  struct stat status {};
  fstat(descriptor, &status);
  return status;
}

void note_as_synced(int descriptor) { synced_size[descriptor % synced_size.size()] = status_of(descriptor).st_size; }

bool fails_late(const char* call, int descriptor) {
  if (!can_write(descriptor) || !fails(call, descriptor)) return false;
  const off_t size = status_of(descriptor).st_size;
  const off_t synced = synced_size[descriptor % synced_size.size()];
  if (size > synced) syscall(SYS_ftruncate, descriptor, (size + synced) / 2);
  return true;
}

int open_watched(const char* path, int flags, va_list rest) {
  const mode_t mode = (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
  if (((flags & O_ACCMODE) != O_RDONLY || (flags & O_DIRECTORY) != 0) && fails("open", path)) return -1;
  const int descriptor = REAL(open64)(path, flags, mode);
  if (descriptor >= 0) note_as_synced(descriptor);
  return descriptor;
}

int control_watched(int descriptor, int command, va_list rest) {
  const bool locks = command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK || command == F_OFD_SETLKW;
  return locks && fails("lock", descriptor) ? -1 : REAL(fcntl64)(descriptor, command, va_arg(rest, void*));
}

}  // namespace

#define FORWARD_VARIADIC(function, First, watched)   \
  int function(First first, int second, ...) {       \
    va_list rest;                                    \
    va_start(rest, second);                          \
    const int result = watched(first, second, rest); \
    va_end(rest);                                    \
    return result;                                   \
  }

extern "C" {

FORWARD_VARIADIC(open, const char*, open_watched)
FORWARD_VARIADIC(open64, const char*, open_watched)
FORWARD_VARIADIC(fcntl, int, control_watched)
FORWARD_VARIADIC(fcntl64, int, control_watched)

ssize_t write(int descriptor, const void* bytes, size_t count) {
  if (fails("write", descriptor)) return -1;
  const auto most = static_cast<size_t>(number_in("FAULT_SHORT", LONG_MAX));
  return REAL(write)(descriptor, bytes, count < most ? count : most);
}

ssize_t pwrite64(int descriptor, const void* bytes, size_t count, off64_t offset) {
  return fails("write", descriptor) ? -1 : REAL(pwrite64)(descriptor, bytes, count, offset);
}

int ftruncate64(int descriptor, off64_t size) noexcept {
  return fails("truncate", descriptor) ? -1 : REAL(ftruncate64)(descriptor, size);
}

// The tests crash no machine, so they need not wait for its disk.
int fsync(int descriptor) {
  if (S_ISDIR(status_of(descriptor).st_mode) ? fails("fsync", descriptor) : fails_late("fsync", descriptor)) return -1;
  note_as_synced(descriptor);
  return 0;
}

int fdatasync(int descriptor) { return fsync(descriptor); }

int close(int descriptor) {
  const bool failed = descriptor >= 0 && fails_late("close", descriptor);
  return REAL(close)(descriptor) != 0 || failed ? -1 : 0;
}

int rename(const char* from, const char* to) noexcept { return fails("rename", from) ? -1 : REAL(rename)(from, to); }

int unlink(const char* path) noexcept { return fails("unlink", path) ? -1 : REAL(unlink)(path); }

int flock(int descriptor, int operation) noexcept {
  return fails("lock", descriptor) ? -1 : REAL(flock)(descriptor, operation);
}

int lockf(int descriptor, int command, off_t length) {
  return fails("lock", descriptor) ? -1 : REAL(lockf)(descriptor, command, length);
}

}  // extern "C"
