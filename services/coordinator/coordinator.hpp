#pragma once

#include <deque>
#include <exception>
#include <mutex>
#include <stdexcept>

#include "hmm/proto/farm.pb.h"
#include "hmm/services/coordinator/campaign.hpp"
#include "hmm/services/coordinator/result_store.hpp"
#include "hmm/services/coordinator/sample_sequence.hpp"
#include "hmm/services/coordinator/task_board.hpp"

namespace hmm::farm {

/// The caller's MD would give other answers than the campaign's.
struct WrongProtocol : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The farm's calls without their transport. It is told the time, and serves any number of threads.
/// A malformed request throws std::invalid_argument and changes nothing.
class Coordinator {
public:
  Coordinator(const Campaign& campaign, ResultStore& store);

  LeaseReply lease(const LeaseRequest& request, TimePoint now);
  void submit(const SubmitRequest& request, TimePoint now);
  void report_failure(const FailureReport& report);
  void leave(const Caller& caller, TimePoint now);
  [[nodiscard]] Status status(TimePoint now) const;

  /// Ends silent workers' leases and sets hopeless samples aside. Throws if a result could not be stored.
  void tend(TimePoint now);

  [[nodiscard]] SampleIndex completed() const;
  /// Whether a worker has yet to hear that the campaign is complete.
  [[nodiscard]] bool has_workers() const;

private:
  [[nodiscard]] bool is_ours(const std::string& campaign, SampleIndex sample) const;
  Task make_task(const Lease& lease);

  const Campaign campaign_;
  ResultStore& store_;
  Task blank_task_;  // what all tasks share

  mutable std::mutex mutex_;
  TaskBoard board_;
  SampleSequence samples_;
  std::deque<TimePoint> recent_;  // the start of work, then the latest results
  std::exception_ptr storage_error_;
};

}  // namespace hmm::farm
