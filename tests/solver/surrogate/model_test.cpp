#include "hmm/solver/surrogate/model.hpp"

#include <gmock/gmock.h>
#include <omp.h>

#include <cmath>

#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "support/md_means.hpp"
#include "support/scratch.hpp"

namespace hmm {
namespace {

using testing::HasSubstr;

InterfaceAnswer solve(Model& model, const RiemannProblem::Row& row) {
  const RiemannProblem problem = RiemannProblem::from_row(row);
  InterfaceAnswer answer;
  model.solve({&problem, 1}, {}, {&answer, 1});
  return answer;
}

void check_shipped(Constraints constraints) {
  const auto model = load_model(shipped_model(constraints), argon_methane());
  EXPECT_EQ(model->metadata().constraints, constraints);

  for (const char* name : test::measured_problems) {
    EXPECT_FALSE(solve(*model, test::md_mean(name, "with-tail").problem.row()).outside_training_range) << name;
  }

  const PcSaft eos(model->mixture());
  for (const double fraction : {0.0, 0.5, 1.0}) {
    const auto [pressure, liquid, vapor] = bubble_point(eos, fraction).value();
    EXPECT_FALSE(solve(*model, {liquid[0], liquid[1], 0, vapor[0], vapor[1], 0, 0}).outside_training_range) << fraction;
  }
  EXPECT_TRUE(solve(*model, {440, 280, 0, 20, 2, -900, 0}).outside_training_range);
  EXPECT_TRUE(solve(*model, {1000, 300, 0, 20, 2, 0, 0}).outside_training_range);  // each density alone is inside

  // A restarted run meets a fresh model, and must get the bits of one that has been called many times.
  const RiemannProblem::Row row = test::md_mean("vapor-wave", "with-tail").problem.row();
  const InterfaceAnswer first = solve(*load_model(shipped_model(constraints)), row);
  EXPECT_EQ(solve(*model, row).solution.row(), first.solution.row());
}

TEST(ShippedModel, Mass) { check_shipped(Constraints::mass); }
TEST(ShippedModel, Thermodynamic) { check_shipped(Constraints::thermodynamic); }

TEST(Model, LeavesTheCallersThreadCountAlone) {
  omp_set_num_threads(5);
  solve(*load_model(shipped_model()), {440, 280, 0, 20, 2, -50, 0});
  EXPECT_EQ(omp_get_max_threads(), 5);
}

TEST(Model, ABatchGivesEachRowsAnswerOnAnyNumberOfThreads) {
  std::vector<RiemannProblem> problems(1303);
  std::vector<double> jumps(problems.size());
  for (std::size_t i = 0; i < problems.size(); ++i) {
    const auto x = static_cast<double>(i);
    problems[i] = RiemannProblem::from_row({440, 280 + 40 * std::sin(x), 9, 20, 2, 500 * std::cos(7 * x), x / 9});
    jumps[i] = 100 * x;
  }
  for (const auto constraints : {Constraints::mass, Constraints::thermodynamic}) {
    const auto model = load_model(shipped_model(constraints));
    const auto solve_on = [&](int threads, std::span<const RiemannProblem> batch) {
      omp_set_num_threads(threads);
      std::vector<InterfaceAnswer> answers(batch.size());
      model->solve(batch, jumps, answers);
      return answers;
    };
    const auto serial = solve_on(1, problems);
    const auto parallel = solve_on(3, problems);
    for (std::size_t i = 0; i < problems.size(); ++i) {
      InterfaceAnswer alone;
      model->solve({&problems[i], 1}, {&jumps[i], 1}, {&alone, 1});
      ASSERT_NEAR(serial[i].solution.speed, alone.solution.speed, 1e-10);
      ASSERT_NEAR(serial[i].load / alone.load, 1, 1e-10);
      ASSERT_EQ(parallel[i].solution.row(), serial[i].solution.row());
    }
    auto broken = problems;
    broken[700].vapor.density[0] = -1;
    EXPECT_THROW(solve_on(3, broken), StateError);
  }
}

TEST(Model, RefusesAnotherMixtureOrADamagedFile) {
  Mixture other = argon_methane();
  other.k_ij = 0.03;
  EXPECT_THAT(test::refusal([&] { return load_model(shipped_model(), other); }),
              HasSubstr("`k_ij = 0.0252` in place of `k_ij = 0.03`"));
  other.temperature = 120;
  EXPECT_THAT(test::refusal([&] { return load_model(shipped_model(), other); }), HasSubstr("at 120 K"));

  const test::ScratchFolder folder;
  const auto refusal_of = [&](std::string_view bytes) {
    write_file(folder / "model.pt", bytes);
    return test::refusal([&] { return load_model(folder / "model.pt"); });
  };
  const std::string bytes = read_file(shipped_model(), 1 << 24);
  EXPECT_THAT(test::refusal([&] { return load_model(folder / "absent.pt"); }), HasSubstr("absent.pt"));
  EXPECT_THAT(refusal_of(""), HasSubstr("not a model"));
  EXPECT_THAT(refusal_of("weights"), HasSubstr("not a model"));
  for (const std::size_t size : {std::size_t{4}, bytes.size() / 2, bytes.size() - 30}) {
    EXPECT_THAT(refusal_of(bytes.substr(0, size)), HasSubstr("truncated or damaged"));
  }
  std::string flipped = bytes;
  flipped[bytes.find("archive/data/4") + 1000] ^= 1;
  EXPECT_THAT(refusal_of(flipped), HasSubstr("truncated or damaged"));
}

TEST(ModelMetadata, ReadsBackAndRefusesALaterFormat) {
  ModelMetadata metadata;
  metadata.mixture = argon_methane();
  metadata.validation = {{"speed", "m/s", 3, 0.99, std::nan(""), std::nan("")}};
  std::string text = to_json(metadata);
  EXPECT_EQ(to_json(metadata_from_json(text, "m.pt")), text);
  EXPECT_THAT(test::refusal([&] { return metadata_from_json(text.substr(0, 99), "m.pt"); }), HasSubstr("damaged"));
  const std::string key = "\"format_version\": ";
  text.insert(text.find(key) + key.size(), "9");
  EXPECT_THAT(test::refusal([&] { return metadata_from_json(text, "m.pt"); }), HasSubstr("format version 92"));
  text.insert(text.find(key) + key.size(), "1e");
  EXPECT_THAT(test::refusal([&] { return metadata_from_json(text, "m.pt"); }), HasSubstr("not a whole number"));
}

}  // namespace
}  // namespace hmm
