#include "hmm/services/coordinator/coordinator.hpp"

#include <algorithm>

#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/services/common/access.hpp"
#include "hmm/services/common/messages.hpp"

namespace hmm::farm {
namespace {

using Presence = WorkerRecord::Presence;

/// The rate in the status is that of this many results, so that it follows workers that come and go.
constexpr std::size_t rate_window = 1000;

const WorkerId& checked_worker(const Caller& caller) {
  if (caller.worker().empty() || caller.worker() != printable(caller.worker())) {
    throw std::invalid_argument("a worker's name must be 1 to 200 ASCII characters");
  }
  if (caller.md_protocol() != md_protocol_version) {
    throw WrongProtocol(fmt::format("worker {} has MD protocol {}, and the campaign {}; run the same release on both",
                                    caller.worker(), caller.md_protocol(), md_protocol_version));
  }
  return caller.worker();
}

const char* state_name(const WorkerRecord& worker) {
  if (worker.presence == Presence::present) return worker.leases.empty() ? "idle" : "working";
  return worker.presence == Presence::lost ? "lost" : "left";
}

}  // namespace

Coordinator::Coordinator(const Campaign& campaign, ResultStore& store)
    : campaign_(campaign),
      store_(store),
      board_(campaign.samples, campaign.rules),
      samples_(campaign_, [&store](SampleIndex sample) { return store.stored_problem(sample); }) {
  blank_task_.mutable_id()->set_campaign(fingerprint(campaign));
  blank_task_.set_replicas(static_cast<std::int32_t>(campaign.replicas));
  blank_task_.set_seed(campaign.seed);
  blank_task_.set_mixture(to_toml(campaign.mixture));
  blank_task_.set_md_settings(to_toml(campaign.md));
  for (SampleIndex sample = 0; sample < campaign.samples; ++sample) {
    if (store.stored_problem(sample)) board_.mark_done(sample);
  }
}

LeaseReply Coordinator::lease(const LeaseRequest& request, TimePoint now) {
  const WorkerId& worker = checked_worker(request.caller());
  if (request.wanted() < 0 || request.wanted() > max_leases_per_worker - request.held_size()) {
    throw std::invalid_argument(fmt::format("a worker may hold 0 to {} leases", max_leases_per_worker));
  }
  std::set<SampleIndex> held;
  for (const auto& id : request.held()) {
    if (is_ours(id.campaign(), id.sample())) held.insert(id.sample());
  }

  const std::lock_guard lock(mutex_);
  if (!board_.workers().contains(worker)) log_info("worker {} joins", worker);
  if (recent_.empty()) recent_.push_back(now);
  LeaseReply reply;
  reply.set_lease_seconds(campaign_.rules.lease.count());
  const auto done = board_.renew(worker, held, now);
  for (const auto& id : request.held()) {
    if (!is_ours(id.campaign(), id.sample()) || done.contains(id.sample())) *reply.add_obsolete() = id;
  }
  while (reply.tasks_size() < request.wanted()) {
    const auto lease = board_.acquire(worker, now);
    if (!lease) break;
    *reply.add_tasks() = make_task(*lease);
  }
  reply.set_complete(board_.all_done());
  if (reply.complete()) board_.leave(worker, now);
  return reply;
}

void Coordinator::submit(const SubmitRequest& request, TimePoint now) {
  const WorkerId& worker = checked_worker(request.caller());
  const SampleIndex index = request.result().sample();
  Sample sample;
  try {
    if (!is_ours(request.campaign(), index)) throw std::invalid_argument("no place in this campaign");
    sample = to_sample(request.result(), campaign_.replicas);
    const std::lock_guard lock(mutex_);
    if (sample.problem.row() != samples_.problem(index).row()) throw std::invalid_argument("another sample's inputs");
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("the result for sample {} has {}", index, error.what()));
  }

  try {
    store_.add(std::move(sample));  // waits for the disk, so without the lock
  } catch (...) {
    const std::lock_guard lock(mutex_);
    storage_error_ = std::current_exception();
    throw;
  }

  const std::lock_guard lock(mutex_);
  board_.complete(worker, index, now);
  recent_.push_back(now);
  if (recent_.size() > rate_window) recent_.pop_front();
}

void Coordinator::report_failure(const FailureReport& report) {
  const WorkerId& worker = checked_worker(report.caller());
  if (!is_ours(report.id().campaign(), report.id().sample())) return;
  const std::string reason = printable(report.reason());
  log_warning("sample {} failed on worker {}: {}", report.id().sample(), worker, reason);
  const std::lock_guard lock(mutex_);
  board_.fail(worker, report.id().sample(), report.killed() ? Mishap::loss : Mishap::crash, reason);
}

void Coordinator::leave(const Caller& caller, TimePoint now) {
  const WorkerId& worker = checked_worker(caller);
  const std::lock_guard lock(mutex_);
  if (!board_.all_done()) log_info("worker {} leaves", worker);
  board_.leave(worker, now);
}

Status Coordinator::status(TimePoint now) const {
  Status status;
  const Failures failures = store_.failures();
  status.mutable_failed_replicas()->insert(failures.replicas_by_reason.begin(), failures.replicas_by_reason.end());
  status.set_set_aside(failures.set_aside);

  const std::lock_guard lock(mutex_);
  status.set_samples(static_cast<std::int32_t>(campaign_.samples));
  status.set_completed(static_cast<std::int32_t>(board_.done()));
  status.set_crashes(board_.count(Mishap::crash));
  status.set_lost_leases(board_.count(Mishap::loss));
  if (recent_.size() > 1 && now > recent_.front()) {
    status.set_samples_per_second(static_cast<double>(recent_.size() - 1) / (now - recent_.front()).count());
    status.set_seconds_left((status.samples() - status.completed()) / status.samples_per_second());
  }
  for (const auto& [name, record] : board_.workers()) {
    WorkerStatus& worker = *status.add_workers();
    worker.set_name(name);
    worker.set_state(state_name(record));
    worker.set_leases(static_cast<std::int32_t>(record.leases.size()));
    worker.set_completed(record.completed);
    worker.set_seconds_since_contact(std::max((now - record.last_contact).count(), 0.0));
    status.set_leased(status.leased() + worker.leases());
  }
  return status;
}

void Coordinator::tend(TimePoint now) {
  const std::lock_guard lock(mutex_);
  if (storage_error_) std::rethrow_exception(storage_error_);
  for (const auto& worker : board_.expire(now)) log_warning("worker {} has fallen silent and loses its leases", worker);
  for (const auto& [sample, reason] : board_.take_given_up()) {
    log_warning("sample {} is set aside: {}", sample, reason);
    store_.add(set_aside(sample, samples_.problem(sample), campaign_.replicas, reason));
    board_.mark_done(sample);
  }
}

SampleIndex Coordinator::completed() const {
  const std::lock_guard lock(mutex_);
  return board_.done();
}

bool Coordinator::has_workers() const {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(board_.workers(),
                             [](const auto& entry) { return entry.second.presence == Presence::present; });
}

bool Coordinator::is_ours(const std::string& campaign, SampleIndex sample) const {
  return campaign == blank_task_.id().campaign() && sample >= 0 && sample < campaign_.samples;
}

Task Coordinator::make_task(const Lease& lease) {
  Task task = blank_task_;
  task.mutable_id()->set_sample(static_cast<std::int32_t>(lease.sample));
  task.set_failed_before(lease.failed_before);
  for (const double input : samples_.problem(lease.sample).row()) task.add_inputs(input);
  return task;
}

}  // namespace hmm::farm
