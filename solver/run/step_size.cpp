#include "hmm/solver/run/step_size.hpp"

#include <fmt/core.h>

namespace hmm {
namespace {

/// A start sets off changes on all scales, and what is left of them at the time t takes about that long.
constexpr double share_of_age = 0.2;
constexpr double fastest_growth = 1.5;

}  // namespace

std::string stable_step_text(double step) {
  const double unit = std::pow(10.0, std::floor(std::log10(step)) - 2);
  return fmt::format("{:.3g} s", std::floor(step / unit) * unit);
}

std::optional<Stop> check_step(const Case& input, double stable_step, bool may_shorten) {
  if (input.step && *input.step > stable_step && !may_shorten) {
    return Stop{Stop::Kind::unstable_step,
                fmt::format("{} = {:g} s is unstable: the largest stable step is {}. Without time.step, the step "
                            "follows the CFL condition",
                            input.step_where, *input.step, stable_step_text(stable_step))};
  }
  return std::nullopt;
}

std::optional<Stop> check_length(const Case& input, double stable_step, bool may_shorten) {
  if ((!input.step || may_shorten) && input.end > max_steps * input.cfl * stable_step) {
    return Stop{Stop::Kind::unstable_step,
                fmt::format("time.end = {:g} s needs more than {:g} steps, since the largest stable step is {}",
                            input.end, max_steps, stable_step_text(stable_step))};
  }
  return std::nullopt;
}

double step_size(const Case& input, double stable_step) {
  return input.step && *input.step <= stable_step ? *input.step : input.cfl * stable_step;
}

double next_time(const Case& input, double time, double stable_step) {
  const double dt = step_size(input, stable_step);
  // The margin keeps round-off in the time from adding a sliver of a step.
  return input.end - time < 1.001 * dt ? input.end : time + dt;
}

double longest_implicit_step(const Case& input, bool is_driven) { return input.end / (is_driven ? 1000 : 100); }

double steps_to_grow(const Case& input, double crossing_time, double dt) {
  return std::log(std::max(1.0, dt / (input.cfl * crossing_time))) / std::log1p(input.cfl * share_of_age);
}

double implicit_step_size(const Case& input, const Pace& pace) {
  const Tally& tally = pace.tally;
  double dt = input.cfl * std::min({pace.stable_step, pace.crossing_time + share_of_age * tally.time,
                                    longest_implicit_step(input, pace.is_driven)});
  const double grown = fastest_growth * std::max(tally.last_step, pace.crossing_time);
  if (tally.steps > 0) dt = std::min({dt, input.cfl * tally.accurate_step, grown});
  if (input.step && *input.step <= pace.stable_step) dt = *input.step;
  // A sliver of a step would make a spike of pressure from what the last solve has left over.
  const double rest = input.end - tally.time;
  return rest < 1.001 * dt ? rest : std::min(dt, rest / 2);
}

}  // namespace hmm
