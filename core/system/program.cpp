#include "hmm/core/system/program.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <exception>
#include <new>

#include "hmm/core/error.hpp"
#include "hmm/core/system/log.hpp"

namespace hmm {
namespace {

/// Results that are redirected to a network file system may fail only at fsync or close.
bool deliver_standard_output() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) return false;
  struct stat status {};
  if (fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode)) return true;
  // Closing a copy reports the same errors, and leaves the output open for whatever runs at exit.
  return (TEMP_FAILURE_RETRY(fsync(STDOUT_FILENO)) == 0 || errno == EINVAL) && close(dup(STDOUT_FILENO)) == 0;
}

}  // namespace

std::string_view version() { return HMM_VERSION; }

int run_program(const std::function<void()>& body) {
  // A file size limit then fails the write, as a full disk does, instead of ending the process without a word.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    body();
    if (deliver_standard_output()) return 0;
    log_line(LogLevel::error, "cannot write the results to standard output");
  } catch (const InputError& error) {
    log_line(LogLevel::error, error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    log_line(LogLevel::error, "out of memory");
  } catch (const std::exception& error) {
    log_line(LogLevel::error, error.what());
  }
  return 1;
}

}  // namespace hmm
