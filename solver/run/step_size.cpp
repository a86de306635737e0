#include "hmm/solver/run/step_size.hpp"

#include <fmt/core.h>

namespace hmm {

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

}  // namespace hmm
