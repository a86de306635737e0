#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/services/coordinator/campaign.hpp"
#include "hmm/services/coordinator/dataset_lock.hpp"
#include "hmm/services/coordinator/journal.hpp"

namespace hmm::farm {

/// The stand-in for a sample that no worker could finish: all its replicas have failed, for this reason.
Sample set_aside(SampleIndex index, const RiemannProblem& problem, std::size_t replicas, const std::string& reason);

struct Failures {
  std::map<std::string, int> replicas_by_reason;
  int set_aside = 0;
};

/// A campaign's results: the published data set plus the journal. For any number of threads.
class ResultStore {
public:
  /// Loads what earlier runs have stored, and changes none of it. Throws InputError if the files are in use, damaged,
  /// another campaign's, or hold more samples than this one.
  ResultStore(const std::filesystem::path& dataset, Campaign campaign, bool retry_set_aside = false);

  /// With what its file left open taken from the stored results.
  [[nodiscard]] const Campaign& campaign() const { return campaign_; }

  /// Returns once the sample is safe. The first result stays, unless it only set the sample aside.
  void add(Sample sample);

  [[nodiscard]] std::optional<RiemannProblem> stored_problem(SampleIndex index) const;
  [[nodiscard]] Failures failures() const;

  /// Writes the data set, unless it is up to date. For one thread at a time.
  void publish();
  /// Publishes and deletes the journal. Nobody may add at the same time.
  void close();

private:
  void load(Sample sample, const std::filesystem::path& source, bool retry_set_aside);
  [[nodiscard]] bool is_news(const Sample& sample) const;
  void remember(Sample sample);
  void tally(const Sample& sample, int change);

  std::filesystem::path file_;
  Campaign campaign_;
  DatasetLock lock_;
  std::optional<Journal> journal_;

  mutable std::mutex mutex_;
  std::map<SampleIndex, Sample> samples_;
  Failures failures_;
  std::int64_t changes_ = 0;
  std::int64_t published_changes_ = 0;
};

}  // namespace hmm::farm
