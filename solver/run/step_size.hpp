#pragma once

#include <optional>
#include <string>

#include "hmm/solver/case/case_file.hpp"

// How a case's [time] table and the largest stable step make a run's steps.

namespace hmm {

/// Three digits, rounded down so that the user can copy the number into the case.
std::string stable_step_text(double step);

/// Says so if the case's fixed step is too long and a run may not shorten it, or if the stable one would never reach
/// the end.
std::optional<Stop> check_step(const Case& input, double stable_step, bool may_shorten);

/// The fixed one while that is stable.
double step_size(const Case& input, double stable_step);

/// The end of the step that begins at `time`.
double next_time(const Case& input, double time, double stable_step);

}  // namespace hmm
