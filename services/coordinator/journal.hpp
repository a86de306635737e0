#pragma once

#include <condition_variable>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/services/coordinator/campaign.hpp"

namespace hmm::farm {

inline constexpr int journal_format_version = 1;

/// The SQLite file in which a result is safe before it is acknowledged. It appears with the first result.
class Journal {
public:
  /// Passes each stored result to `replay`, oldest first. Throws InputError for a damaged file or another campaign's.
  Journal(std::filesystem::path file, Campaign campaign, const std::function<void(Sample)>& replay);
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// With what its file left open taken from the stored results.
  [[nodiscard]] const Campaign& campaign() const { return campaign_; }

  /// Returns once `sample` is on disk. Threads that call together share one sync.
  /// After one failure every call fails: a sync that succeeds later says nothing of the pages that the first one lost.
  void append(const Sample& sample);

  /// Deletes the file, once all that it holds is published and nobody appends.
  void discard();

private:
  class Database;

  struct Batch {
    std::vector<std::string> results;
    bool settled = false;
    std::exception_ptr error;
  };

  void read(const std::function<void(Sample)>& replay);
  void commit(const std::vector<std::string>& results);

  std::filesystem::path file_;
  Campaign campaign_;
  std::unique_ptr<Database> database_;  // used by the one thread that is `committing_`

  std::mutex mutex_;
  std::condition_variable batch_settled_;
  std::shared_ptr<Batch> next_batch_ = std::make_shared<Batch>();
  bool committing_ = false;
  std::exception_ptr failure_;
};

}  // namespace hmm::farm
