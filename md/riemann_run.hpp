#pragma once

#include <cstdint>
#include <stop_token>

#include "hmm/md/active_zone.hpp"
#include "hmm/md/dynamics.hpp"
#include "hmm/md/interface_meter.hpp"
#include "hmm/md/layout.hpp"
#include "hmm/md/riemann_solver.hpp"

namespace hmm::md {

std::int64_t step_count(const MdSettings& settings);

/// What moves. The answer needs only the ActiveZone; a picture needs the whole box.
enum class Moving : std::uint8_t { active_zone, whole_box };

/// One replica of a Riemann problem, stride by stride, for callers that watch it. The constructor prepares it.
class RiemannRun {
public:
  RiemannRun(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem, const ReplicaSeed& seed,
             const std::stop_token& stop = {}, Moving moving = Moving::active_zone);

  [[nodiscard]] bool finished() const { return unstable_ || step_ == steps_; }
  void advance();
  /// Once finished.
  [[nodiscard]] Replica result() const;

  /// From 0 to 1.
  [[nodiscard]] double progress() const { return static_cast<double>(step_) / static_cast<double>(steps_); }
  /// From 0 to about 1: an estimate of the share of the cost, which varies with the number of particles that move.
  [[nodiscard]] double work_done() const;
  [[nodiscard]] double time() const { return static_cast<double>(step_) * time_step_; }
  [[nodiscard]] double duration() const { return static_cast<double>(steps_) * time_step_; }
  [[nodiscard]] const ForceField& field() const { return field_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const Dynamics& dynamics() const { return dynamics_; }

private:
  void review_zone();

  ForceField field_;
  Layout layout_;
  Random random_;
  Dynamics dynamics_;
  InterfaceMeter meter_;
  Thermostat thermostat_;
  bool tail_correction_;
  ActiveZone zone_;
  DormantLiquid dormant_;
  double next_review_;
  double time_step_;
  std::int64_t steps_, first_sampled_step_, step_ = 0;
  double particle_steps_ = 0;
  bool unstable_ = false;
};

}  // namespace hmm::md
