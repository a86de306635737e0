#include "hmm/services/coordinator/result_store.hpp"

#include <thread>

#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/services/coordinator/near_equilibrium.hpp"
#include "hmm/services/coordinator/sampler.hpp"
#include "support/scratch.hpp"

namespace hmm::farm {
namespace {

namespace fs = std::filesystem;
using test::refusal;
using testing::HasSubstr;

const fs::path fixtures = HMM_SOURCE_DIR "/tests/fixtures/farm";

Sample sample_with_speed(SampleIndex index, double speed) {
  return {.index = index, .problem = {}, .replicas = {2, {.solution = {{}, {}, speed, {}}, .failure = ""}}};
}

class Store : public testing::Test {
protected:
  static Campaign campaign(const std::vector<std::string>& overrides = {}) {
    return read_campaign(fixtures / "campaign.toml", overrides);
  }
  std::string refusal_with(const std::string& change) {
    return refusal([&] { ResultStore(file, campaign({change})); });
  }

  test::ScratchFolder folder;
  fs::path file = folder / "out.h5";
  fs::path journal = folder / "out.h5.journal";
};

TEST_F(Store, ResumesFromTheDatasetAndTheJournalTogether) {
  {
    ResultStore store(file, campaign());
    store.add(sample_with_speed(3, 30));
    store.close();
  }
  EXPECT_FALSE(fs::exists(journal));
  ResultStore(file, campaign()).add(sample_with_speed(1, 10));
  ResultStore(file, campaign()).close();

  const Dataset dataset = read_dataset(file);
  ASSERT_EQ(dataset.samples.size(), 2);
  EXPECT_EQ(dataset.samples[0].replicas[1].solution.speed, 10);
  EXPECT_EQ(dataset.samples[1].replicas[1].solution.speed, 30);
}

TEST_F(Store, KeepsTheFirstResultUnlessItOnlySetTheSampleAside) {
  {
    ResultStore store(file, campaign());
    store.add(set_aside(0, {}, 2, "lost"));
    EXPECT_EQ(store.failures().set_aside, 1);
    for (const double speed : {1, 2}) store.add(sample_with_speed(0, speed));
    store.add(set_aside(0, {}, 2, "lost"));
    EXPECT_THAT(store.failures().replicas_by_reason, testing::IsEmpty());
  }
  ResultStore(file, campaign()).close();
  EXPECT_EQ(read_dataset(file).samples.at(0).replicas[0].solution.speed, 1);
}

TEST_F(Store, JournalsEveryResultOfManyThreads) {
  const Campaign large = campaign({"samples=400"});
  {
    ResultStore store(file, large);
    std::vector<std::jthread> threads;
    threads.reserve(20);
    for (int first = 0; first < 20; ++first) {
      threads.emplace_back([&, first] {
        for (int index = first; index < large.samples; index += 20) store.add(sample_with_speed(index, 1));
      });
    }
  }
  ResultStore(file, large).close();
  EXPECT_EQ(read_dataset(file).samples.size(), 400);
}

TEST_F(Store, RefusesAnotherCampaignsJournalAndADamagedOne) {
  ResultStore(file, campaign()).add(sample_with_speed(3, 1));
  const std::string before = read_file(journal, 1 << 20);
  EXPECT_THAT(refusal_with("seed=2"), HasSubstr("journal belongs to another campaign: it has seed = 1"));
  EXPECT_THAT(refusal_with("samples=3"), HasSubstr("more than samples = 3"));
  EXPECT_EQ(read_file(journal, 1 << 20), before);

  for (const std::string& damaged : {before.substr(0, 6000), std::string(2000, 'x')}) {
    write_file(journal, damaged);
    EXPECT_THAT(refusal_with("seed=1"), HasSubstr("not a valid journal"));
  }
}

TEST_F(Store, RefusesAnotherProtocolsDataset) {
  const CampaignRecord record = record_of(campaign());
  write_dataset(file, {record.mixture, record.campaign, md_protocol_version + 1, 2, {}});
  EXPECT_THAT(refusal_with("seed=1"), HasSubstr("MD protocol"));
}

// Written by release 0.1.0: three results are published, and two more are in the journal.
TEST_F(Store, OpensTheFirstFormatsAndStillDrawsTheirSamples) {
  fs::copy_file(fixtures / "dataset-v1.h5", file);
  fs::copy_file(fixtures / "journal-v1.sqlite", journal);
  EXPECT_EQ(read_dataset(file).samples.size(), 3);
  ResultStore(file, campaign()).close();

  const Dataset dataset = read_dataset(file);
  ASSERT_EQ(dataset.samples.size(), 5);
  Sampler sampler(campaign().domain, campaign().seed);
  for (const auto& sample : dataset.samples) {
    sampler.draw_next();
    EXPECT_EQ(sample.problem.row(), sampler.samples().back().row());
  }
}

TEST(ShippedDataset, BelongsToItsCampaignAndHoldsItsSequence) {
  const fs::path file = HMM_SOURCE_DIR "/data/argon-methane-110K.h5";
  const Campaign campaign = read_campaign(HMM_SOURCE_DIR "/examples/campaigns/shipped.toml");
  const Dataset dataset = read_dataset(file);
  check_same_campaign(campaign, {dataset.mixture, dataset.campaign, dataset.md_protocol}, file);
  Sampler sampler(campaign.domain, campaign.seed);
  for (const auto& sample : dataset.samples) {
    while (std::ssize(sampler.samples()) <= sample.index) sampler.draw_next();
    ASSERT_EQ(sample.problem.row(), sampler.samples().back().row()) << sample.index;
  }
}

TEST(ShippedDataset, NearEquilibriumBelongsToItsCampaignAndHoldsItsSequence) {
  const fs::path file = HMM_SOURCE_DIR "/data/argon-methane-110K-near-equilibrium.h5";
  const Campaign campaign = read_campaign(HMM_SOURCE_DIR "/examples/campaigns/shipped-near-equilibrium.toml");
  const Dataset dataset = read_dataset(file);
  check_same_campaign(campaign, {dataset.mixture, dataset.campaign, dataset.md_protocol}, file);
  const NearEquilibriumSampler sampler(campaign.mixture, campaign.seed);
  for (const auto& sample : dataset.samples) {
    const RiemannProblem::Row stored = sample.problem.row(), drawn = sampler.sample(sample.index).row();
    // Another processor may round the seventh digit the other way.
    for (std::size_t i = 0; i < drawn.size(); ++i) ASSERT_NEAR(stored[i], drawn[i], 2e-6 * std::abs(drawn[i]));
  }
}

TEST(CampaignFile, TheExamplesAreValid) {
  int count = 0;
  for (const auto& entry : fs::directory_iterator(HMM_SOURCE_DIR "/examples/campaigns")) {
    const std::string verdict = refusal([&] { return read_campaign(entry.path()); });
    // That one's records come from runs, which a fresh checkout lacks.
    if (entry.path().stem() == "shipped-shock" && verdict.find("visited.h5") != std::string::npos) continue;
    EXPECT_EQ(verdict, "(accepted)");
    ++count;
  }
  EXPECT_GE(count, 3);
}

}  // namespace
}  // namespace hmm::farm
