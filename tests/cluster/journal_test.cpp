#include "hmm/services/coordinator/journal.hpp"

#include "support/scratch.hpp"

namespace hmm::farm {
namespace {

TEST(Journal, TakesNothingMoreAfterAFailure) {
  const test::ScratchFolder folder;
  const Campaign campaign = read_campaign(HMM_SOURCE_DIR "/tests/fixtures/farm/campaign.toml");
  const Sample sample{.index = 0, .problem = {}, .replicas = std::vector<Replica>(campaign.replicas)};
  const auto ignore = [](const Sample&) {};

  Journal journal(folder / "later/journal", campaign, ignore);
  EXPECT_THROW(journal.append(sample), std::runtime_error);
  std::filesystem::create_directory(folder / "later");
  EXPECT_THROW(journal.append(sample), std::runtime_error);
  EXPECT_NO_THROW(Journal(folder / "later/journal", campaign, ignore).append(sample));
}

}  // namespace
}  // namespace hmm::farm
