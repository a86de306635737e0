#pragma once

#include <unistd.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hmm/core/system/descriptor.hpp"
#include "hmm/services/common/clock.hpp"

namespace hmm::farm {

/// Turns SIGTERM and SIGINT into something to wait for. Make it before any thread starts. Children inherit the
/// blocked signals, so that one sent to the whole process group leaves it to their parent to stop them in order.
class StopSignal {
public:
  StopSignal();

  /// Sleeps until the time is up or one of `descriptors` can be read. Returns whether a signal has come.
  bool wait(Seconds timeout, const std::vector<int>& descriptors = {});

private:
  Descriptor signals_;
};

/// How a process ended: one of the two is zero.
struct Exit {
  int code = 0;
  int signal = 0;

  [[nodiscard]] std::string text() const;
};

/// A process that outlives neither this object nor the thread that started it.
class ChildProcess {
public:
  /// `arguments` begins with the name that ps shows. Standard input and output are inherited unless given.
  ChildProcess(const std::filesystem::path& program, std::vector<std::string> arguments, int input = STDIN_FILENO,
               int output = STDOUT_FILENO);
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  /// Empty while it runs.
  std::optional<Exit> poll();
  Exit wait();
  void send(int signal) const;

private:
  void reap(int options);

  pid_t id_;
  std::optional<Exit> exit_;
};

}  // namespace hmm::farm
