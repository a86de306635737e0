#include "hmm/services/worker/task_process.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/services/common/messages.hpp"

namespace hmm::farm {
namespace {

Result solve_replicas(const Task& task, const ReplicaSolver& solve) {
  ReplicaJob job{.mixture = parse_mixture(task.mixture(), "the task's mixture"),
                 .settings = read_md_settings(parse_toml(task.md_settings(), "the task's settings")),
                 .problem = to_problem(task.inputs()),
                 .seed = task.seed(),
                 .sample = static_cast<std::uint64_t>(task.id().sample())};
  Sample sample{.index = task.id().sample(), .problem = job.problem, .replicas = {}};
  for (; std::cmp_less(job.replica, task.replicas()); ++job.replica) sample.replicas.push_back(solve(job));
  return to_result(sample);
}

Descriptor as_file(const Task& task) {
  Descriptor file(memfd_create("task", MFD_CLOEXEC), "cannot hold a task");
  if (!task.SerializeToFileDescriptor(file.get()) || lseek(file.get(), 0, SEEK_SET) != 0) {
    throw std::runtime_error("cannot hold a task in memory");
  }
  return file;
}

/// The reading end, which does not block, and the writing end.
std::pair<Descriptor, Descriptor> open_pipe() {
  std::array<int, 2> ends{-1, -1};
  if (pipe2(ends.data(), O_CLOEXEC) == 0) fcntl(ends[0], F_SETFL, O_NONBLOCK);
  return {Descriptor(ends[0], "cannot open a pipe"), Descriptor(ends[1], "cannot open a pipe")};
}

}  // namespace

void run_task(const ReplicaSolver& solve) {
  prctl(PR_SET_NAME, "hmm-md");  // top would show "exe"
  Task task;
  if (!task.ParseFromFileDescriptor(STDIN_FILENO)) throw std::runtime_error("standard input holds no task");
  TaskOutcome outcome;
  try {
    *outcome.mutable_result() = solve_replicas(task, solve);
  } catch (const std::exception& error) {
    outcome.set_error(printable(error.what()));
  }
  if (!outcome.SerializeToFileDescriptor(STDOUT_FILENO)) throw std::runtime_error("cannot pass the result on");
}

TaskProcess::TaskProcess(const Task& task) : TaskProcess(task, as_file(task), open_pipe()) {}

// /proc/self/exe stays this very program even if a new build replaces its file.
TaskProcess::TaskProcess(Task task, const Descriptor& input, std::pair<Descriptor, Descriptor> pipe)
    : task_(std::move(task)),
      output_(std::move(pipe.first)),
      child_("/proc/self/exe", {"hmm-worker", run_task_option, std::to_string(task_.id().sample())}, input.get(),
             pipe.second.get()) {}

std::optional<std::variant<Result, TaskFailure>> TaskProcess::poll() {
  std::array<char, 4096> buffer{};
  while (const ssize_t count = read(output_.get(), buffer.data(), buffer.size())) {
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return std::nullopt;
    if (count < 0) throw std::system_error(errno, std::generic_category(), "cannot read a result");
    received_.append(buffer.data(), count);
  }
  const Exit exit = child_.wait();
  TaskOutcome outcome;
  if (exit.code != 0 || exit.signal != 0 || !outcome.ParseFromString(received_)) {
    return TaskFailure{.reason = exit.text(), .killed = exit.signal == SIGKILL};
  }
  if (outcome.has_result()) return outcome.result();
  return TaskFailure{.reason = outcome.has_error() ? outcome.error() : "no result"};
}

}  // namespace hmm::farm
