#include "hmm/services/worker/worker.hpp"

#include <algorithm>
#include <array>
#include <random>

#include "hmm/core/system/log.hpp"
#include "hmm/core/system/progress.hpp"
#include "hmm/services/common/messages.hpp"

namespace hmm::farm {
namespace {

/// Crashes on this many new samples in a row point to the machine or the settings, not to the samples.
constexpr int max_crashes_in_a_row = 5;

/// Host and process say where a worker is; containers repeat both, hence the random end.
std::string unique_name() {
  std::array<char, 65> host{};
  gethostname(host.data(), host.size() - 1);
  return printable(fmt::format("{}-{}-{:04x}", host.data(), getpid(), std::random_device()() & 0xFFFF));
}

}  // namespace

Worker::Worker(Client& client, const WorkerSettings& settings) : client_(client), settings_(settings) {
  caller_.set_worker(unique_name());
  caller_.set_md_protocol(md_protocol_version);
}

void Worker::run(StopSignal& stop) {
  log_info("worker {} runs {} sample{} at a time", caller_.worker(), settings_.slots, settings_.slots == 1 ? "" : "s");
  try {
    work(stop);
  } catch (...) {
    leave();
    throw;
  }
  leave();
  log_info("worker {} stops after {} sample{}{}", caller_.worker(), delivered_, delivered_ == 1 ? "" : "s",
           complete_ ? ": the campaign is complete" : "");
}

void Worker::work(StopSignal& stop) {
  while (!complete_) {
    std::vector<int> outputs(running_.size());
    std::ranges::transform(running_, outputs.begin(), &TaskProcess::descriptor);
    const bool stopped = stop.wait(next_call_ - Clock::now(), outputs);
    collect_outcomes();
    if (stopped) return;
    if (crashes_in_a_row_ >= max_crashes_in_a_row) {
      throw std::runtime_error(fmt::format("the last {} samples all crashed on this worker", crashes_in_a_row_));
    }
    if (Clock::now() >= next_call_) talk_to_coordinator();
  }
}

void Worker::collect_outcomes() {
  running_.remove_if([&](TaskProcess& process) {
    auto outcome = process.poll();
    if (!outcome) return false;
    if (auto* result = std::get_if<Result>(&*outcome)) {
      auto& request = results_.emplace_back();
      *request.mutable_caller() = caller_;
      request.set_campaign(process.task().id().campaign());
      *request.mutable_result() = std::move(*result);
    } else {
      const auto& failure = std::get<TaskFailure>(*outcome);
      if (!failure.killed && !process.task().failed_before()) ++crashes_in_a_row_;
      record_failure(process.task().id(), failure);
    }
    if (unanswered_calls_ == 0) next_call_ = Clock::now();
    return true;
  });
}

void Worker::record_failure(const TaskId& id, const TaskFailure& failure) {
  log_warning("sample {} failed: {}", id.sample(), failure.reason);
  auto& report = failures_.emplace_back();
  *report.mutable_caller() = caller_;
  *report.mutable_id() = id;
  report.set_reason(failure.reason);
  report.set_killed(failure.killed);
}

void Worker::talk_to_coordinator() {
  try {
    deliver();
    renew_and_acquire();
    if (std::exchange(unanswered_calls_, 0) > 0) log_info("the coordinator answers");
  } catch (const Unreachable& error) {
    const std::string patience = format_duration(settings_.patience.count());
    if (unanswered_calls_++ == 0) {
      silent_since_ = Clock::now();
      log_warning("{}; trying for {}", error.what(), patience);
    }
    if (Clock::now() - silent_since_ >= settings_.patience) {
      throw Unreachable(fmt::format("{}; gave up after {}", error.what(), patience));
    }
    next_call_ = Clock::now() + std::min(Seconds(0.1 * unanswered_calls_), longest_heartbeat / 2);
  }
}

void Worker::deliver() {
  for (; !results_.empty(); results_.pop_front()) {
    try {
      client_.submit(results_.front());
      crashes_in_a_row_ = 0;
      ++delivered_;
    } catch (const Rejected& error) {
      TaskId id;
      id.set_campaign(results_.front().campaign());
      id.set_sample(results_.front().result().sample());
      record_failure(id, {.reason = printable(error.what())});
    }
  }
  for (; !failures_.empty(); failures_.pop_front()) client_.report_failure(failures_.front());
}

void Worker::renew_and_acquire() {
  LeaseRequest request;
  *request.mutable_caller() = caller_;
  for (const auto& process : running_) *request.add_held() = process.task().id();
  request.set_wanted(settings_.slots - static_cast<int>(running_.size()));

  const LeaseReply reply = client_.lease(request);
  complete_ = reply.complete();
  for (const auto& id : reply.obsolete()) {
    running_.remove_if([&](const TaskProcess& process) {
      return process.task().id().sample() == id.sample() && process.task().id().campaign() == id.campaign();
    });
  }
  for (const auto& task : reply.tasks()) running_.emplace_back(task);

  // Several calls fit into a lease, so that one that is lost does not cost it.
  const Seconds lease(reply.lease_seconds());
  client_.set_deadline(std::clamp(lease / 3, Seconds(2), Seconds(20)));
  const bool idle = std::ssize(running_) < settings_.slots;
  next_call_ = Clock::now() + std::clamp(lease / 4, Seconds(0.05), idle ? Seconds(1) : longest_heartbeat);
}

void Worker::leave() {
  running_.clear();
  if (complete_) return;
  try {
    client_.set_deadline(Seconds(2));
    deliver();
    client_.leave(caller_);
  } catch (const std::exception& error) {
    // The leases then run out, and another worker repeats the samples.
    log_debug("could not return the leases: {}", error.what());
  }
}

}  // namespace hmm::farm
