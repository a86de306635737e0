#pragma once

#include <optional>
#include <vector>

#include "hmm/md/configuration.hpp"
#include "hmm/md/layout.hpp"

namespace hmm::md {

/// The liquid that has to move: what the wave from the interface has reached, and what can still send a wave back to
/// the sampling slab before the run ends. Its depth thus grows for the first half of a run and then shrinks.
class ActiveZone {
public:
  /// What holds until the next review.
  struct Plan {
    double floor;  ///< the lowest x that moves
    double until;
  };

  ActiveZone(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem);

  [[nodiscard]] Plan plan(double time, double interface) const;
  /// Over the run, if the interface stayed in place, in a liquid of this length.
  [[nodiscard]] double mean_depth(double liquid_length) const;

private:
  double duration_;
  double signal_speed_;
  double slab_depth_, margin_;
  double slip_time_ = 0;      ///< until the species have stopped slipping
  double settling_time_ = 0;  ///< until the liquid ahead of the wave has stopped changing
};

/// Keeps the liquid below a floor still. Its top layer stays in the box as a wall, and the rest waits here. A frozen
/// part of a fluid at equilibrium leaves the other part at equilibrium, so neither sleeping nor waking sends a wave.
/// That holds only if the floor is hard: a liquid that could seep into the wall's pores would lose pressure.
class DormantLiquid {
public:
  explicit DormantLiquid(double wall_thickness) : wall_thickness_(wall_thickness) {}

  /// `running` is what the last call returned, advanced in time, or at first the whole box.
  Configuration move_floor(Configuration running, double floor);

private:
  double wall_thickness_;
  std::vector<Particle> asleep_;  ///< with the velocities at which they will wake
  std::optional<double> far_edge_;
};

}  // namespace hmm::md
