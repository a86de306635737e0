#include "hmm/services/coordinator/result_store.hpp"

#include <utility>

#include "hmm/core/error.hpp"
#include "hmm/core/formats/failed_replica.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/services/common/messages.hpp"

namespace hmm::farm {
namespace {

constexpr std::string_view set_aside_prefix = "set aside: ";

bool is_set_aside(const Sample& sample) { return sample.replicas.front().failure.starts_with(set_aside_prefix); }

/// Two names for one data set must lead to the same lock and journal.
std::filesystem::path writable_target(const std::filesystem::path& file) {
  check_writable(file);
  return std::filesystem::is_symlink(file) ? std::filesystem::weakly_canonical(file) : file;
}

}  // namespace

Sample set_aside(SampleIndex index, const RiemannProblem& problem, std::size_t replicas, const std::string& reason) {
  const Replica failed = failed_replica(printable(std::string(set_aside_prefix) + reason));
  return {.index = index, .problem = problem, .replicas = std::vector(replicas, failed)};
}

ResultStore::ResultStore(const std::filesystem::path& dataset, Campaign campaign, bool retry_set_aside)
    : file_(writable_target(dataset)), campaign_(std::move(campaign)), lock_(file_) {
  if (std::filesystem::exists(file_)) {
    Dataset published = read_dataset(file_);
    const CampaignRecord record{published.mixture, published.campaign, published.md_protocol};
    adopt_stored_share(campaign_, record, file_);
    campaign_.near_equilibrium_is_set = true;  // a journal must agree with the data set
    check_same_campaign(campaign_, record, file_);
    if (std::cmp_not_equal(published.replicas, campaign_.replicas)) {
      throw InputError("{} holds {} replicas, unlike its campaign", file_.string(), published.replicas);
    }
    for (auto& sample : published.samples) load(std::move(sample), file_, retry_set_aside);
    if (published.campaign == record_of(campaign_).campaign) published_changes_ = changes_;
  }
  const std::filesystem::path journal = file_.string() + ".journal";
  journal_.emplace(journal, campaign_, [&](Sample sample) { load(std::move(sample), journal, retry_set_aside); });
  campaign_ = journal_->campaign();
}

void ResultStore::load(Sample sample, const std::filesystem::path& source, bool retry_set_aside) {
  if (sample.index >= campaign_.samples) {
    throw InputError(
        "{} holds more than samples = {}, and would lose the rest. Raise samples, or choose another --dataset",
        source.string(), campaign_.samples);
  }
  if (!retry_set_aside || !is_set_aside(sample)) remember(std::move(sample));
}

void ResultStore::add(Sample sample) {
  if (const std::lock_guard lock(mutex_); !is_news(sample)) return;
  journal_->append(sample);
  const std::lock_guard lock(mutex_);
  remember(std::move(sample));
}

bool ResultStore::is_news(const Sample& sample) const {
  const auto stored = samples_.find(sample.index);
  return stored == samples_.end() || (is_set_aside(stored->second) && !is_set_aside(sample));
}

void ResultStore::remember(Sample sample) {
  if (!is_news(sample)) return;
  if (const auto replaced = samples_.extract(sample.index)) tally(replaced.mapped(), -1);
  tally(sample, +1);
  const SampleIndex index = sample.index;
  samples_.emplace(index, std::move(sample));
  ++changes_;
}

void ResultStore::tally(const Sample& sample, int change) {
  if (is_set_aside(sample)) failures_.set_aside += change;
  for (const auto& replica : sample.replicas) {
    if (!replica.failed()) continue;
    int& count = failures_.replicas_by_reason[replica.failure];
    count += change;
    if (count == 0) failures_.replicas_by_reason.erase(replica.failure);
  }
}

std::optional<RiemannProblem> ResultStore::stored_problem(SampleIndex index) const {
  const std::lock_guard lock(mutex_);
  const auto stored = samples_.find(index);
  return stored == samples_.end() ? std::nullopt : std::optional(stored->second.problem);
}

Failures ResultStore::failures() const {
  const std::lock_guard lock(mutex_);
  return failures_;
}

void ResultStore::publish() {
  Dataset dataset{.mixture = campaign_.mixture,
                  .campaign = record_of(campaign_).campaign,
                  .replicas = static_cast<std::size_t>(campaign_.replicas),
                  .samples = {}};
  std::unique_lock lock(mutex_);
  const std::int64_t changes = changes_;
  if (changes == published_changes_) return;
  dataset.samples.reserve(samples_.size());
  for (const auto& [index, sample] : samples_) dataset.samples.push_back(sample);
  lock.unlock();

  write_dataset(file_, dataset);
  published_changes_ = changes;
}

void ResultStore::close() {
  publish();
  journal_->discard();
}

}  // namespace hmm::farm
