#include <cmath>
#include <csignal>
#include <fstream>
#include <random>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/hdf5_file.hpp"
#include "hmm/core/io/sha256.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/core/system/child_trial.hpp"
#include "hmm/core/system/progress.hpp"
#include "support/scratch.hpp"

namespace hmm {
namespace {

using test::refusal;
using testing::HasSubstr;

std::string bytes_of(const std::filesystem::path& file) { return read_file(file, 1 << 24); }

/// Unfinished, with a gap and a failed replica.
Dataset small_dataset() {
  Dataset dataset{.mixture = argon_methane(), .campaign = "seed = 1\n", .replicas = 2, .samples = {}};
  for (const std::int64_t index : {0, 1, 5}) {
    const double x = 1.0 / 3 + static_cast<double>(index);
    const Replica replica{.solution = RiemannSolution::from_row({x, 2, 3, 4, 5, 6, 7, 8, 9}, {10, -x}), .failure = ""};
    dataset.samples.push_back({index, RiemannProblem::from_row({x, 2, 3, 4, 5, 6, 7}), {replica, replica}});
  }
  dataset.samples[1].replicas[1].failure = "cavitation";
  return dataset;
}

class StoredFiles : public testing::Test {
protected:
  test::ScratchFolder folder;
  std::filesystem::path file = folder / "d\u00E9j\u00E0 vu.h5";
};

TEST_F(StoredFiles, AFailedWriteLeavesTheOldFileAndNoSibling) {
  write_file(file, "old");
  const auto fail_halfway = [](std::ostream& out) {
    out << std::string(100'000, 'n');
    throw std::runtime_error("disk full");
  };
  EXPECT_THROW(replace_file(file, fail_halfway), std::runtime_error);
  EXPECT_EQ(bytes_of(file), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / ""), {}), 1);
}

TEST_F(StoredFiles, PiecesOfAnySizeArriveInOrder) {
  std::mt19937 random(1);
  std::string expected;
  replace_file(file, [&](std::ostream& out) {
    for (int piece = 0; piece < 200; ++piece) {
      const std::string text(random() % (1U << random() % 19), static_cast<char>(random()));
      const auto single = static_cast<char>(255 - piece);
      out << text << single << piece;
      expected += text + single + std::to_string(piece);
    }
  });
  EXPECT_TRUE(bytes_of(file) == expected);
}

TEST_F(StoredFiles, WritingGoesThroughALinkAndNeverReplacesAFolder) {
  write_file(file, "old");
  std::filesystem::create_symlink(file, folder / "link");
  write_file(folder / "link", "new");
  EXPECT_EQ(bytes_of(file), "new");
  EXPECT_THROW(write_file(folder / ".", "x"), InputError);
  EXPECT_THAT(refusal([&] { check_writable(folder / "missing/x"); }), HasSubstr("no folder"));
}

TEST_F(StoredFiles, ADatasetRoundTripsToTheSameBytes) {
  write_dataset(file, small_dataset());
  const Dataset read = read_dataset(file);
  ASSERT_EQ(read.samples.size(), 3);
  EXPECT_EQ(read.mixture, argon_methane());
  EXPECT_EQ(read.samples[2].index, 5);
  EXPECT_EQ(read.samples[2].replicas[1].solution.row(), small_dataset().samples[2].replicas[1].solution.row());
  EXPECT_EQ(read.samples[1].replicas[1].failure, "cavitation");
  EXPECT_TRUE(std::isnan(read.samples[1].replicas[1].solution.speed));
  write_dataset(folder / "again.h5", read);
  EXPECT_EQ(bytes_of(folder / "again.h5"), bytes_of(file));
}

TEST_F(StoredFiles, AnEmptyDatasetKeepsItsReplicaCount) {
  write_dataset(file, {.mixture = argon_methane(), .campaign = "", .replicas = 3, .samples = {}});
  EXPECT_EQ(read_dataset(file).replicas, 3);
}

TEST_F(StoredFiles, MissingTruncatedForeignAndNewerDatasetsAreRefused) {
  const auto message = [&] { return refusal([&] { return read_dataset(file); }); };
  EXPECT_THAT(message(), HasSubstr("No such file"));
  write_file(file, "samples = 3\n");
  EXPECT_THAT(message(), HasSubstr("not an HDF5 file"));
  Hdf5Writer("hmm checkpoint", 1).publish(file);
  EXPECT_THAT(message(), HasSubstr("hmm checkpoint"));
  Hdf5Writer("hmm data set", dataset_format_version + 1).publish(file);
  EXPECT_THAT(message(), HasSubstr("format_version"));

  write_dataset(file, small_dataset());
  const std::string whole = bytes_of(file);
  for (const auto size : {whole.size() / 2, whole.size() - 1}) {
    write_file(file, whole.substr(0, size));
    EXPECT_THAT(message(), HasSubstr("truncated"));
  }
}

TEST_F(StoredFiles, AFlippedBitOrAnUnexplainedNanIsRefused) {
  Dataset dataset = small_dataset();
  write_dataset(file, dataset);
  std::string bytes = bytes_of(file);
  const double first_input = dataset.samples[0].problem.row()[0];
  bytes.at(bytes.find(std::string_view(reinterpret_cast<const char*>(&first_input), sizeof(double)))) ^= 1;
  write_file(file, bytes);
  EXPECT_THAT(refusal([&] { return read_dataset(file); }), HasSubstr("damaged"));

  dataset.samples[2].replicas[0].solution.speed = NAN;
  write_dataset(file, dataset);
  EXPECT_THAT(refusal([&] { return read_dataset(file); }), HasSubstr("row 2"));
}

TEST_F(StoredFiles, AChangedDigitInATextIsRefused) {
  write_dataset(file, small_dataset());
  std::string bytes = bytes_of(file);
  write_file(file, bytes.replace(bytes.find("temperature = 110"), 17, "temperature = 111"));
  EXPECT_THAT(refusal([&] { return read_dataset(file); }), HasSubstr("its checksum is wrong"));
}

TEST_F(StoredFiles, DamageThatHdf5DoesNotSurviveIsRefusedWithoutAChecksumToo) {
  const std::string whole = bytes_of(HMM_SOURCE_DIR "/tests/fixtures/farm/dataset-v1.h5");
  const std::size_t heap_of_texts = whole.find("GCOL");
  std::mt19937 random(1);
  int fatal = 0;
  for (int trial = 0; trial < 200 && fatal < 3; ++trial) {
    std::string bytes = whole;
    bytes[heap_of_texts + random() % 128] ^= static_cast<char>(1 << random() % 8);
    std::ofstream(file, std::ios::binary) << bytes;
    fatal += refusal([&] { return read_dataset(file); }).ends_with("the HDF5 library fails on it");
  }
  EXPECT_EQ(fatal, 3);
}

TEST(ChildTrial, TellsAnOrderlyEndFromACrashAndAnEndlessLoop) {
  EXPECT_TRUE(survives_in_child([] {}, 1));
  EXPECT_TRUE(survives_in_child([] { throw std::runtime_error("refused"); }, 1));
  EXPECT_FALSE(survives_in_child([] { std::raise(SIGSEGV); }, 1));
  const auto loop = [] {
    for (volatile bool again = true; again;) {
    }
  };
  EXPECT_FALSE(survives_in_child(loop, 1));
}

TEST(Utf8, IsToldFromOtherBytes) {
  EXPECT_TRUE(is_utf8("a\u00E9\u20AC\U0001F4A7"));
  for (const char* bytes : {"\xE9", "\xE9te", "\x80", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xFF"}) {
    EXPECT_FALSE(is_utf8(bytes)) << bytes;
  }
}

TEST(ContentHash, FollowsTheNumbersAlone) {
  EXPECT_EQ(sha256("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");  // FIPS 180-2
  Dataset dataset = small_dataset();
  dataset.campaign += "samples = 9\n";
  EXPECT_EQ(content_hash(dataset), content_hash(small_dataset()));
  dataset.samples[0].replicas[0].solution.mass_flux[1] += 1e-15;
  EXPECT_NE(content_hash(dataset), content_hash(small_dataset()));
}

TEST(Progress, EstimatesTimeLeftFromThisRunsWorkOnly) {
  const Progress::Clock::time_point start;
  const Progress progress("work", 100, 40, start);
  EXPECT_EQ(progress.seconds_left(40, start + std::chrono::seconds(5)), std::nullopt);
  EXPECT_EQ(progress.seconds_left(60, start + std::chrono::seconds(10)), 20);
  EXPECT_EQ(format_duration(185), "3 min 05 s");
  EXPECT_EQ(format_duration(100'000), "1 d 3 h");
}

}  // namespace
}  // namespace hmm
