#include "hmm/solver/run/start.hpp"

#include "hmm/core/error.hpp"
#include "hmm/core/system/log.hpp"

namespace hmm {
namespace {

void check_fingerprints(Fingerprints recorded, const Fingerprints& prints, const std::filesystem::path& file) {
  for (const auto& [part, digest] : prints) {
    if (part == mesh_file_part && !recorded.contains(part)) {
      log_info(
          "{} tells only the vertices of its mesh file; the run goes on with the checkpoint's cells and boundaries",
          file.string());
    } else if (recorded[part] != digest) {
      throw InputError(
          "{} belongs to a case with another \"{}\"{}; a restart may change only [time], [output], physics.topology "
          "and physics.rupture_thickness",
          file.string(), part,
          part == mesh_file_part ? ": the mesh file, or what the case makes of it, has changed" : "");
    }
  }
}

void log_mesh_notices(const Case& input, std::span<const MeshNotice> notices) {
  if (input.mesh_file.empty()) return;
  for (const auto& [text, is_warning] : notices) {
    log_line(is_warning ? LogLevel::warning : LogLevel::info,
             fmt::format("{}: {}", input.mesh_file.filename().string(), text));
  }
}

}  // namespace

Checkpoint fresh_start(const Case& input, const Fingerprints& prints) {
  log_mesh_notices(input, input.mesh.notices);
  InitialState start = initial_state(input);
  log_mesh_notices(input, start.mesh_notices);
  for (const std::size_t region : start.unused_regions) {
    const bool by_formula = std::holds_alternative<shapes::Implicit>(input.regions[region].place.shape);
    log_warning("region[{}] fills no cell: it is outside the domain, painted over, or finer than the mesh{}", region,
                by_formula ? ". A formula covers where it is negative, and a comparison alone never is" : "");
  }
  for (const Case::Boundary& boundary : input.boundaries) {
    if (!input.mesh_file.empty() && boundary.where.empty()) log_info("boundary \"{}\" is a wall", boundary.name);
  }
  Checkpoint checkpoint;
  checkpoint.flow = std::move(start.flow);
  checkpoint.record.fingerprints = prints;
  return checkpoint;
}

Checkpoint resumed(Checkpoint checkpoint, const Case& input, const Fingerprints& prints,
                   const std::filesystem::path& file) {
  auto& [flow, tally, record] = checkpoint;
  check_fingerprints(std::exchange(record.fingerprints, prints), prints, file);
  if (flow.mesh.dimension != input.dimension) throw InputError("{} has another dimension", file.string());
  if (tally.time > input.end) {
    throw InputError("{} is at t = {:g} s, beyond time.end = {:g} s", file.string(), tally.time, input.end);
  }
  if (record.stop && input.topology.changes) flow.wear.call_for_upkeep();
  return checkpoint;
}

std::optional<Stop> stop_on_resuming(const Case& input, const std::optional<Stop>& recorded,
                                     const std::optional<Stop>& found, const Tally& tally) {
  std::optional<Stop> stop;
  if (recorded && recorded->changes_topology()) {
    if (!input.topology.changes) stop = recorded;
  } else if (found) {
    stop = dated(*found, tally.time);
  } else if (recorded) {
    log_warning("the run had stopped with {}: {}. That step is tried again", name(recorded->kind), recorded->message);
  }
  if (stop) {
    log_info("the run has ended with {}, and cannot go on as it is", name(stop->kind));
  } else {
    log_info("continuing from t = {:.6g} s, step {}", tally.time, tally.steps);
  }
  return stop;
}

void begin_surface_heat(RunRecord& record, const Totals& now, const PcSaft& eos, double time) {
  if (record.surface_heat || now.interface_area <= 0) return;
  const double fraction = mole_fraction(eos.mixture(), now.liquid.mass);
  const auto liquid = SurfaceHeat::saturated(eos, fraction, now.liquid.volume, now.interface_area);
  if (!liquid) {
    log_info("the liquid has no bubble point, so the effect of latent heat is not estimated");
    return;
  }
  if (time > 0) log_info("the checkpoint has no estimate of the latent heat's effect, so one begins here");
  record.surface_heat = {.liquid = *liquid};
}

Stop dated(Stop stop, double time) {
  stop.message = fmt::format("at t = {:.6g} s, {}", time, stop.message);
  return stop;
}

}  // namespace hmm
