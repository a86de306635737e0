#include "hmm/core/system/child_trial.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

namespace hmm {
namespace {

[[noreturn]] void act_and_report(const std::function<void()>& action, int cpu_seconds, int report) {
  // A crash is an answer here, so it leaves neither a core file nor a message.
  prctl(PR_SET_DUMPABLE, 0);
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV}) std::signal(signal, SIG_DFL);
  // Processor time, unlike the clock, does not depend on the machine's load.
  const rlimit limit{.rlim_cur = static_cast<rlim_t>(cpu_seconds), .rlim_max = static_cast<rlim_t>(cpu_seconds)};
  setrlimit(RLIMIT_CPU, &limit);
  try {
    action();
  } catch (...) {  // NOLINT(bugprone-empty-catch): an exception is an orderly end
  }
  _exit(write(report, "!", 1) == 1 ? 0 : 1);
}

}  // namespace

bool survives_in_child(const std::function<void()>& action, int cpu_seconds) {
  // The child answers through a pipe, since its exit status is lost where SIGCHLD is ignored.
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
  }
  const pid_t child = fork();
  const int fork_error = errno;
  if (child == 0) act_and_report(action, cpu_seconds, ends[1]);
  while (child > 0 && waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  char answer = 0;
  const bool survived = read(ends[0], &answer, 1) == 1;
  for (const int end : ends) close(end);
  if (child < 0) throw std::system_error(fork_error, std::generic_category(), "cannot start a process");
  return survived;
}

}  // namespace hmm
