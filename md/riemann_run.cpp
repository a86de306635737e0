#include "hmm/md/riemann_run.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "hmm/core/formats/failed_replica.hpp"
#include "hmm/md/crystal_order.hpp"
#include "hmm/md/reduced_units.hpp"

namespace hmm::md {
namespace {

Dynamics start(const ForceField& field, const Layout& layout, double temperature, bool tail_correction, Random& random,
               const std::stop_token& stop) {
  const Configuration configuration =
      Preparation(field, temperature, random, stop)
          .joined(layout.liquid, layout.liquid_count, layout.vapor, layout.vapor_count, layout.width);
  return {field, configuration, tail_correction, random.bits()};
}

}  // namespace

std::int64_t step_count(const MdSettings& settings) { return std::llround(settings.duration / settings.time_step); }

RiemannRun::RiemannRun(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem,
                       const ReplicaSeed& seed, const std::stop_token& stop, Moving moving)
    : field_(mixture, settings.cutoff),
      layout_(mixture, settings, problem),
      random_({seed.campaign, seed.sample, seed.replica}),
      dynamics_(start(field_, layout_, mixture.temperature, settings.tail_correction, random_, stop)),
      meter_(field_),
      thermostat_{.temperature = mixture.temperature, .damping_time = settings.thermostat_time / unit::time},
      tail_correction_(settings.tail_correction),
      zone_(mixture, settings, problem),
      dormant_(field_.largest_cutoff()),
      // Without its tail a liquid has some 30 MPa more than PC-SAFT says, and its waves outrun the zone.
      next_review_(moving == Moving::active_zone && settings.tail_correction ? 0
                                                                             : std::numeric_limits<double>::infinity()),
      time_step_(settings.time_step / unit::time),
      steps_(step_count(settings)),
      // A speed needs two samples.
      first_sampled_step_(std::min<std::int64_t>(
          std::llround((1 - settings.sampling_fraction) * static_cast<double>(steps_)), steps_ - steps_per_stride)) {}

void RiemannRun::advance() {
  const std::int64_t steps = std::min(steps_per_stride, steps_ - step_);
  try {
    if (time() >= next_review_) review_zone();
    dynamics_.advance(steps, time_step_, thermostat_);
  } catch (const Unstable&) {
    unstable_ = true;
    return;
  }
  step_ += steps;
  particle_steps_ += static_cast<double>(steps) * static_cast<double>(dynamics_.clusters().count);
  meter_.follow(dynamics_.clusters());
  if (step_ >= first_sampled_step_) meter_.sample(time());
}

double RiemannRun::work_done() const {
  const double length = layout_.liquid_length;
  const double depth = std::isinf(next_review_) ? length : zone_.mean_depth(length);
  const double liquid_share = (depth + field_.largest_cutoff()) / length;
  const double particles =
      liquid_share * static_cast<double>(layout_.liquid_count) + static_cast<double>(layout_.vapor_count);
  return particle_steps_ / (particles * static_cast<double>(steps_));
}

void RiemannRun::review_zone() {
  const auto [floor, until] = zone_.plan(time(), meter_.position());
  next_review_ = until;
  dynamics_ = Dynamics(field_, dormant_.move_floor(dynamics_.configuration(), floor), tail_correction_, random_.bits());
}

Replica RiemannRun::result() const {
  if (unstable_) return failed_replica(Unstable().what());
  if (auto defect = meter_.defect()) return failed_replica(std::move(*defect));
  const double interface = meter_.position();
  if (is_frozen(field_, dynamics_.configuration(), interface - slab_far * field_.length_scale,
                interface - slab_near * field_.length_scale)) {
    return failed_replica("freezing");
  }
  return {.solution = meter_.solution(), .failure = {}};
}

Replica solve_riemann(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem,
                      const ReplicaSeed& seed, const std::stop_token& stop) {
  RiemannRun run(mixture, settings, problem, seed, stop);
  while (!run.finished()) {
    if (stop.stop_requested()) return failed_replica("stopped");
    run.advance();
  }
  return run.result();
}

}  // namespace hmm::md
