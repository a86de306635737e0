#pragma once

#include <optional>
#include <string>

#include "hmm/solver/case/case_file.hpp"

// How a case's [time] table and the largest stable step make a run's steps.

namespace hmm {

/// Three digits, rounded down so that the user can copy the number into the case.
std::string stable_step_text(double step);

/// Says so if the case's fixed step is too long and a run may not shorten it.
std::optional<Stop> check_step(const Case& input, double stable_step, bool may_shorten);

/// Says so if the stable step would never reach the end.
std::optional<Stop> check_length(const Case& input, double stable_step, bool may_shorten);

/// The fixed one while that is stable.
double step_size(const Case& input, double stable_step);

/// The end of the step that begins at `time`.
double next_time(const Case& input, double time, double stable_step);

/// What decides an implicit step.
struct Pace {
  const Tally& tally;
  double stable_step;
  double crossing_time;  ///< of sound through the smallest cell
  bool is_driven;        ///< by boundary values that change in time
};

template <int dim>
Pace pace_of(const Simulation<dim>& simulation) {
  return {simulation.tally(), simulation.stable_step(), simulation.crossing_time(),
          simulation.boundaries().change_in_time()};
}

/// The longest implicit step that still follows a run to time.end, before time.cfl takes its share.
double longest_implicit_step(const Case& input, bool is_driven);

/// How many more steps a run takes while its implicit step grows to `dt`.
double steps_to_grow(const Case& input, double crossing_time, double dt);

/// The case's fixed step while that is stable. Else it grows from that of sound, for as long as no step changes much.
double implicit_step_size(const Case& input, const Pace& pace);

}  // namespace hmm
