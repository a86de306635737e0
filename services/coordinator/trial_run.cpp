#include "hmm/services/coordinator/trial_run.hpp"

#include <algorithm>
#include <ctime>

#include "hmm/core/thermo/units.hpp"
#include "hmm/md/riemann_run.hpp"

namespace hmm::farm {
namespace {

constexpr double longest_trial = 2;  // s
// A larger box costs about the same per particle, and its preparation alone would outlast the trial.
constexpr std::int64_t most_particles = 65'536;

/// Processor time, which other programs and threads do not inflate.
double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

Trial try_sample(const Campaign& campaign, const RiemannProblem& problem, std::size_t sample) {
  const md::Layout layout(campaign.mixture, campaign.md, problem);
  MdSettings settings = campaign.md;
  settings.particles = std::min(settings.particles, most_particles);

  const double start = thread_seconds();
  md::RiemannRun run(campaign.mixture, settings, problem,
                     {.campaign = static_cast<std::uint64_t>(campaign.seed), .sample = sample});
  const double prepared = thread_seconds();
  while (!run.finished() && (run.progress() == 0 || thread_seconds() - prepared < longest_trial)) run.advance();
  std::string failure = run.finished() ? run.result().failure : "";
  const double seconds = prepared - start + (thread_seconds() - prepared) / (run.finished() ? 1 : run.work_done());

  return {.seconds = seconds * static_cast<double>(layout.particles()) / static_cast<double>(run.layout().particles()),
          .particles = layout.particles(),
          .liquid_length = layout.liquid_length * angstrom,
          .vapor_length = layout.vapor_length * angstrom,
          .finished = run.finished(),
          .failure = std::move(failure)};
}

}  // namespace hmm::farm
