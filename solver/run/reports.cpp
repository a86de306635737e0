#include "hmm/solver/run/reports.hpp"

#include <fmt/format.h>

#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/core/system/progress.hpp"
#include "hmm/core/thermo/transport.hpp"
#include "hmm/solver/case/domain_report.hpp"
#include "hmm/solver/run/estimate.hpp"
#include "hmm/solver/run/step_size.hpp"

namespace hmm {

namespace {

std::string rough_time(double seconds) {
  if (seconds < 1) return "under a second";
  for (const auto& [unit, length] : {std::pair("years", 3.15e7), {"days", 86400}, {"hours", 3600}, {"minutes", 60}}) {
    if (seconds >= 2 * length) return fmt::format("about {:.0f} {}", seconds / length, unit);
  }
  return fmt::format("about {:.0f} s", seconds);
}

std::string cost_text(const Estimate& cost) {
  return fmt::format("{} on one core, and {:.1f} GB of memory", rough_time(cost.seconds), cost.bytes / 1e9);
}

/// Speaks up where the other kind of step would save two thirds of the time, and more than a moment. A fixed step
/// is left out on both sides.
template <int dim>
std::string advice(const Case& input, const Simulation<dim>& simulation) {
  const Estimate own = estimate(input, simulation, input.scheme.implicit);
  const Estimate other = estimate(input, simulation, !input.scheme.implicit);
  if (3 * other.seconds > own.seconds || own.seconds < 1) return {};
  return fmt::format("scheme.acoustics = \"{}\"{} would be about {:.0f} times cheaper: {}{}\n",
                     input.scheme.implicit ? "explicit" : "implicit", input.step ? ", without time.step," : "",
                     own.seconds / other.seconds, cost_text(other),
                     input.scheme.implicit ? "" : ". It damps weak sound");
}

}  // namespace

template <int dim>
std::string check_report(const Case& input, const Simulation<dim>& simulation) {
  const Mesh<dim>& mesh = simulation.mesh();
  const Estimate cost = estimate(input, simulation, input.scheme.implicit, input.step);
  const double stable = simulation.stable_step();
  return fmt::format("the case is valid: {}D{}, {}, model {}\n", dim, input.axisymmetric ? ", axisymmetric" : "",
                     describe(input.mixture), input.model) +
         fmt::format("{} cells, {} interface facets\n", mesh.cell_count(), mesh.interface_facet_count()) +
         domain_report(input, mesh.state()) +
         fmt::format("about {:.0f} steps of {:.3g} s; {}\n", cost.steps, cost.dt,
                     std::isfinite(stable) ? "the largest stable step is " + stable_step_text(stable)
                                           : "nothing limits the step at the start") +
         fmt::format("that takes {}, if the cells and the speeds stay as they are\n", cost_text(cost)) +
         advice(input, simulation);
}

void warn_of_properties(const Case& input, const Totals& start) {
  if (input.has_diffusivity && !input.scheme.real.any()) return;
  const Transport transport(input.mixture, input.transport);
  const auto& estimated = transport.warning();
  if (estimated && (input.scheme.real.any() || start.liquid.volume > 0)) log_warning("{}", *estimated);
  if (input.has_diffusivity) return;
  std::vector<std::string> findings;
  for (const CellPhase phase : {CellPhase::liquid, CellPhase::vapor}) {
    const Totals::Phase& all = phase == CellPhase::liquid ? start.liquid : start.vapor;
    if (all.volume <= 0) continue;
    const PerSpecies density{all.mass[0] / all.volume, all.mass[1] / all.volume};
    const Transport::Viscosity viscosity = transport.viscosity(density);
    const double real = transport.diffusivity(fluid_phase(phase), density, viscosity.value);
    findings.push_back(fmt::format("{:.2g} times the {}'s real one of {} {:.2g} m^2/s",
                                   input.scheme.diffusivity[static_cast<int>(phase)] / real, name(fluid_phase(phase)),
                                   phase == CellPhase::liquid && viscosity.clamped ? "at most" : "about", real));
  }
  log_warning(
      "physics.diffusivity is left at the paper's 1 m^2/s, which is {}; give the key, or physics.properties = \"real\"",
      fmt::join(findings, " and "));
}

std::string run_report(const Summary& summary, const Case& input, const std::filesystem::path& folder) {
  const auto& species = input.mixture.species;
  return fmt::format("{} at t = {:.6g} s: {} steps on {} cells in {}\n", summary.status, summary.tally.time,
                     summary.tally.steps, summary.cells, format_duration(summary.wall_seconds)) +
         fmt::format("mass error {:.1e} ({}) and {:.1e} ({}), momentum error {:.1e}\noutput in {}\n",
                     summary.errors.mass[0], species[0].name, summary.errors.mass[1], species[1].name,
                     summary.errors.momentum, folder.string());
}

void log_warnings(const Summary& summary) {
  const Tally& tally = summary.tally;
  if (tally.out_of_range_states > 0) {
    log_warning("{:.3g}% of the interface states lay outside the model's training range",
                100 * summary.out_of_range_fraction());
  }
  const auto warn_of = [](std::int64_t count, std::string_view what) {
    if (count > 0) log_warning("{} cell steps {}", count, what);
  };
  warn_of(tally.spinodal_cell_steps,
          "began inside or beyond the spinodal, where a real fluid would cavitate or condense");
  warn_of(tally.slip_limited_cell_steps, "had their slip cut off, as at the front of a species");
  warn_of(tally.clamped_viscosity_cell_steps,
          "were denser than the fit of the real viscosity reaches, and took that of its end");
  warn_of(tally.first_order_cell_steps, "fell back to first order to stay in the physical range");
  if (tally.clipped_cell_steps > 0) {
    log_info("in {} cell steps a density fell a little below zero, and the rest of its phase made up for it",
             tally.clipped_cell_steps);
  }
  if (tally.explicit_steps > 0) {
    log_info("{} of {} steps were explicit, since the flow changed about as fast as sound", tally.explicit_steps,
             tally.steps);
  }
  if (tally.retried_steps > 0)
    log_info("{} implicit steps were tried again, with half the length", tally.retried_steps);
  if (tally.shortened_steps > 0) {
    log_info("{} steps were shorter than the case asks for, at thin places and events", tally.shortened_steps);
  }
  if (tally.trimmed_places > 0) log_info("{} thin edges and slivers were cut off the interface", tally.trimmed_places);
  if (const double change = summary.surface_temperature_change.value_or(0); std::abs(change) > 1) {
    // The estimate is linear, and means nothing once it nears the temperature itself.
    const std::string amount = std::abs(change) > 100 ? "more than 100" : fmt::format("about {:.3g}", std::abs(change));
    log_warning(
        "at this run's rates, latent heat would have {} the surface by {} K. The flow is isothermal, so the "
        "real fluid would {} more slowly",
        change > 0 ? "warmed" : "cooled", amount, change > 0 ? "condense" : "evaporate");
  }
}

template std::string check_report(const Case&, const Simulation<1>&);
template std::string check_report(const Case&, const Simulation<2>&);
template std::string check_report(const Case&, const Simulation<3>&);

}  // namespace hmm
