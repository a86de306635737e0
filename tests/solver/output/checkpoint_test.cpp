#include "hmm/solver/output/checkpoint.hpp"

#include <gmock/gmock.h>

#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/text_file.hpp"
#include "support/scratch.hpp"

namespace hmm::test {
namespace {

using testing::HasSubstr;

const std::filesystem::path source = HMM_SOURCE_DIR;

TEST(Checkpoint, OfFormat1StillOpensAndMatchesItsCase) {
  const Case input = read_case(read_toml(source / "tests/fixtures/checkpoint-1.toml"));
  Checkpoint checkpoint = read_checkpoint(source / "tests/fixtures/checkpoint-1.h5");
  EXPECT_EQ(checkpoint.record.fingerprints, fingerprints(input, "untrained"));
  EXPECT_EQ(checkpoint.tally.time, input.end);

  const auto solver = untrained_closure(input.mixture);
  auto simulation = make_simulation<2>(input, std::move(checkpoint.flow), *solver, checkpoint.tally);
  EXPECT_FALSE(simulation.advance_to(input.end + 0.5 * simulation.stable_step()).stop);
  EXPECT_LT(conservation_errors(simulation, checkpoint.record.start).mass[0], 1e-14);
  EXPECT_NO_THROW(checkpoint.record.history.append(history_row(simulation)));
}

TEST(Checkpoint, WithADensityThatNoFluidHasIsRefused) {
  const Case input = read_case(read_toml(source / "tests/fixtures/checkpoint-1.toml"));
  FlowState flow = read_checkpoint(source / "tests/fixtures/checkpoint-1.h5").flow;
  flow.fields[0][1] = NAN;
  const auto solver = untrained_closure(input.mixture);
  EXPECT_THAT(refusal([&] { return make_simulation<2>(input, flow, *solver); }), HasSubstr("physical range"));
}

TEST(Checkpoint, ThatIsCutShortIsRefused) {
  const ScratchFolder folder;
  const std::string bytes = read_file(source / "tests/fixtures/checkpoint-1.h5", 1 << 20);
  for (const std::size_t size : {std::size_t{0}, std::size_t{100}, bytes.size() / 2, bytes.size() * 9 / 10}) {
    write_file(folder / "checkpoint.h5", bytes.substr(0, size));
    EXPECT_THAT(refusal([&] { read_checkpoint(folder / "checkpoint.h5"); }), HasSubstr("checkpoint.h5"));
  }
}

}  // namespace
}  // namespace hmm::test
