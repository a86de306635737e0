#include "hmm/services/coordinator/local_workers.hpp"

#include <csignal>
#include <thread>

#include "hmm/core/system/log.hpp"

namespace hmm::farm {

LocalWorkers::LocalWorkers(int count, const Address& coordinator, const std::filesystem::path& credentials) {
  if (count == 0) return;
  program_ = std::filesystem::read_symlink("/proc/self/exe").replace_filename("hmm-worker");
  if (access(program_.c_str(), X_OK) != 0) throw std::runtime_error("--local-workers needs " + program_.string());

  const Address address{coordinator.is_wildcard() ? "127.0.0.1" : coordinator.host, coordinator.port};
  // Whether this address may go without TLS was settled when the coordinator took it.
  arguments_ = {"hmm-worker", "--coordinator", address.text(), "--threads", "1", "--insecure"};
  if (!credentials.empty()) arguments_.insert(arguments_.end(), {"--credentials", credentials});
  while (std::ssize(workers_) < count) workers_.push_back(start());
}

std::unique_ptr<ChildProcess> LocalWorkers::start() const {
  return std::make_unique<ChildProcess>(program_, arguments_);
}

void LocalWorkers::tend() {
  for (auto& worker : workers_) {
    const auto exit = worker->poll();
    if (!exit) continue;
    if (exit->code == 0 && exit->signal == 0) continue;  // it was told to stop
    if (exit->signal != SIGKILL) throw std::runtime_error("a local worker ended with " + exit->text());
    log_warning("a local worker was killed; starting another");
    worker = start();
  }
}

void LocalWorkers::stop() {
  for (const auto& worker : workers_) worker->send(SIGTERM);
  const TimePoint deadline = Clock::now() + Seconds(3);
  for (const auto& worker : workers_) {
    while (!worker->poll() && Clock::now() < deadline) std::this_thread::sleep_for(Seconds(0.01));
  }
  workers_.clear();
}

}  // namespace hmm::farm
