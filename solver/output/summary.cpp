#include "hmm/solver/output/summary.hpp"

#include <nlohmann/json.hpp>

#include "hmm/core/system/program.hpp"

namespace hmm {

std::string summary_json(const Summary& summary, const Case& input, const RunRecord& record) {
  const Tally& tally = summary.tally;
  const auto& change = summary.surface_temperature_change;
  const nlohmann::ordered_json json{
      {"status", summary.status},
      {"message", summary.message},
      {"version", version()},
      {"dimension", input.dimension},
      {"axisymmetric", input.axisymmetric},
      {"species", nlohmann::ordered_json::array({input.mixture.species[0].name, input.mixture.species[1].name})},
      {"model", input.model},
      {"order", input.scheme.order},
      {"acoustics", input.scheme.implicit ? "implicit" : "explicit"},
      {"surface_tension", summary.surface_tension},
      {"time", tally.time},
      {"steps", tally.steps},
      {"cells", summary.cells},
      {"interface_facets", summary.interface_facets},
      {"liquid_bodies", summary.bodies[0]},
      {"vapor_bodies", summary.bodies[1]},
      {"topology_events", record.events.size()},
      {"cell_steps", tally.cell_steps},
      {"threads", summary.threads},
      {"wall_seconds", summary.wall_seconds},
      {"time_split",
       {{"setup", record.setup_seconds},
        {"bulk", tally.bulk_seconds},
        {"model", tally.model_seconds},
        {"mesh", tally.mesh_seconds},
        {"events", tally.event_seconds},
        {"output", record.output_seconds}}},
      {"mass_error", summary.errors.mass},
      {"momentum_error", summary.errors.momentum},
      {"remesh_operations", tally.remesh_operations},
      {"trimmed_places", tally.trimmed_places},
      {"shortened_steps", tally.shortened_steps},
      {"retried_steps", tally.retried_steps},
      {"explicit_steps", input.scheme.implicit ? tally.explicit_steps : tally.steps},
      {"pressure_iterations", tally.pressure_iterations},
      {"surface_temperature_change", change ? nlohmann::ordered_json(*change) : nlohmann::ordered_json()},
      {"out_of_range_fraction", summary.out_of_range_fraction()},
      {"spinodal_cell_steps", tally.spinodal_cell_steps},
      {"slip_limited_cell_steps", tally.slip_limited_cell_steps},
      {"clamped_viscosity_cell_steps", tally.clamped_viscosity_cell_steps},
      {"clipped_cell_steps", tally.clipped_cell_steps},
      {"first_order_cell_steps", tally.first_order_cell_steps}};
  // A path need not be UTF-8.
  return json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

}  // namespace hmm
