#include "hmm/tools/probe/problem.hpp"

#include <cmath>

#include "hmm/core/error.hpp"
#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/log.hpp"

namespace hmm::probe {
namespace {

/// The corners of the sampling domain lie on the spinodals, so a state that is a little past its own is let through.
void check_phase(const PcSaft& eos, const PerSpecies& density, FluidPhase wanted) {
  const auto option = fmt::format("--{} {:g},{:g}", name(wanted), density[0], density[1]);
  try {
    const FluidPhase found = phase_of(eos, density);
    if (found == wanted) return;
    if (found != FluidPhase::unstable)
      throw InputError("{}: this state is a {}, not a {}", option, name(found), name(wanted));
    const double toward = wanted == FluidPhase::liquid ? 1.05 : 0.9;
    if (phase_of(eos, {density[0] * toward, density[1] * toward}) != wanted) {
      throw InputError("{}: this state is not a {}; it lies inside the spinodal", option, name(wanted));
    }
    log_warning("{}: this state lies just inside the spinodal", option);
  } catch (const StateError& error) {
    throw InputError("{}: {}", option, error.what());
  }
}

void check_velocity(const char* option, double velocity) {
  if (std::abs(velocity) > max_md_velocity) {
    throw InputError("{} must be within +-{} m/s, got {:g}", option, max_md_velocity, velocity);
  }
}

}  // namespace

void declare_problem(Options& options, RiemannProblem& problem) {
  options.densities("--liquid", problem.liquid.density, "The liquid's partial densities, kg/m^3; it is at rest");
  options.densities("--vapor", problem.vapor.density, "The vapor's partial densities, kg/m^3");
  options.number("--vapor-velocity", problem.vapor.velocity, "Barycentric, m/s; negative is toward the liquid");
  options.number("--liquid-slip", problem.liquid.slip, "v0 - v1 in the liquid, m/s");
  options.number("--vapor-slip", problem.vapor.slip, "v0 - v1 in the vapor, m/s");
}

void check_problem(const Mixture& mixture, const RiemannProblem& problem) {
  const PcSaft eos(mixture);
  check_phase(eos, problem.liquid.density, FluidPhase::liquid);
  check_phase(eos, problem.vapor.density, FluidPhase::vapor);
  check_velocity("--vapor-velocity", problem.vapor.velocity);
  check_velocity("--liquid-slip", problem.liquid.slip);
  check_velocity("--vapor-slip", problem.vapor.slip);
}

Coexistence require_bubble_point(const PcSaft& eos, double fraction) {
  if (const auto point = bubble_point(eos, fraction)) return *point;
  throw InputError("{} has no bubble point at --fraction {}: it is above the critical point, or the liquid demixes",
                   describe(eos.mixture()), fraction);
}

void add_solution(Answer& answer, const RiemannSolution& solution, const std::string& prefix) {
  answer.add(prefix + "speed", solution.speed, "m/s");
  answer.add(prefix + "mass_flux", solution.mass_flux, "kg/(m^2 s)");
  for (const auto& [phase, state] : {std::pair{"liquid", solution.liquid}, std::pair{"vapor", solution.vapor}}) {
    answer.add(prefix + phase + ".density", state.density, "kg/m^3");
    answer.add(prefix + phase + ".momentum", state.momentum, "kg/(m^2 s)");
  }
}

}  // namespace hmm::probe
