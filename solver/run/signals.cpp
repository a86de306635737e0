#include "hmm/solver/run/signals.hpp"

#include <unistd.h>

#include <chrono>
#include <csignal>

namespace hmm {
namespace {

std::atomic<bool> interrupted = false;

/// Whether this SIGTERM may be a copy of an earlier one. A batch system signals every process of a job, and a parent
/// such as hmm-refine then passes its own on, however late. `timeout` signals its child and then its whole group.
bool may_be_a_copy(pid_t sender) {
  using Clock = std::chrono::steady_clock;
  static std::atomic<Clock::time_point> first_from_parent;
  static std::atomic<Clock::time_point> first_from_others;
  const auto now = Clock::now();
  Clock::time_point first;
  const bool is_first =
      (sender == getppid() ? first_from_parent : first_from_others).compare_exchange_strong(first, now);
  return is_first || now - first < std::chrono::seconds(1);
}

}  // namespace

const std::atomic<bool>& catch_interruptions() {
  struct sigaction action {};
  action.sa_sigaction = [](int signal, siginfo_t* origin, void*) {
    interrupted = true;
    if (signal == SIGINT) {
      std::signal(SIGINT, SIG_DFL);
    } else if (!may_be_a_copy(origin->si_pid)) {
      std::signal(SIGTERM, SIG_DFL);
      std::raise(SIGTERM);
    }
  };
  action.sa_flags = SA_RESTART | SA_SIGINFO;
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  return interrupted;
}

}  // namespace hmm
