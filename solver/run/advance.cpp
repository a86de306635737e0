#include "hmm/solver/run/advance.hpp"

#include "hmm/solver/run/step_size.hpp"

namespace hmm {
namespace {

/// An implicit step must be this many explicit ones long to be worth its cost.
constexpr double least_stride = 2;
/// Hours of implicit steps can take the time so far that an explicit one would hardly change it.
constexpr double least_share_of_time = 1e-14;

/// With changes of topology, a step that is refused is tried again with a shorter one, after which an event can help.
template <int dim>
StepReport advance_explicitly(const Case& input, Simulation<dim>& simulation, double stable) {
  constexpr int most_retries = 3;
  const double start = simulation.tally().time;
  double end = next_time(input, start, stable);
  for (int retries = 0;; ++retries, end = start + (end - start) / 4) {
    StepReport report = simulation.advance_explicitly_to(end);
    const bool taken = simulation.tally().time > start;
    if (taken && (retries > 0 || input.step.value_or(0) > stable)) simulation.count_shortened_step();
    if (taken || !input.topology.changes || retries == most_retries) return report;
  }
}

/// An implicit step knows only afterwards whether it was too long. Shocks, torn liquids and whatever else changes as
/// fast as sound are left to explicit steps.
template <int dim>
StepReport advance_implicitly(const Case& input, Simulation<dim>& simulation) {
  const Tally& tally = simulation.tally();
  const double start = tally.time;
  // The crossing time bounds the explicit limit, and costs nothing to ask.
  const auto is_short = [&](double dt) {
    return dt < least_stride * simulation.crossing_time() && dt < least_stride * simulation.explicit_limit();
  };
  const bool is_shortened = input.step.value_or(0) > simulation.stable_step();
  bool is_violent = tally.steps > 0 && is_short(tally.accurate_step);
  for (double dt = implicit_step_size(input, pace_of(simulation)); !is_violent; dt /= 2) {
    StepReport report = simulation.advance_to(dt < input.end - start ? start + dt : input.end);
    if (tally.time > start) {
      if (is_shortened) simulation.count_shortened_step();
      return report;
    }
    simulation.count_retried_step();
    is_violent = is_short(dt);
  }
  const double limit = simulation.explicit_limit();
  if (input.cfl * limit < least_share_of_time * start) {
    return {Stop{Stop::Kind::unphysical_state, "the flow changes as fast as sound, in steps too short for the clock"}};
  }
  return advance_explicitly(input, simulation, limit);
}

}  // namespace

template <int dim>
StepReport advance(const Case& input, Simulation<dim>& simulation) {
  return input.scheme.implicit ? advance_implicitly(input, simulation)
                               : advance_explicitly(input, simulation, simulation.stable_step());
}

template StepReport advance(const Case&, Simulation<1>&);
template StepReport advance(const Case&, Simulation<2>&);
template StepReport advance(const Case&, Simulation<3>&);

}  // namespace hmm
