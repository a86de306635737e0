#include "hmm/solver/output/checkpoint.hpp"

#include <utility>

#include "hmm/core/io/hdf5_file.hpp"

namespace hmm {
namespace {

constexpr const char* format = "hmm checkpoint";
constexpr std::size_t any = Hdf5Reader::any;

/// Calls `visit(name, number)` for every single number in a checkpoint, for writing and for reading alike.
void for_each_number(auto& tally, auto& record, const auto& visit) {
  visit("time", tally.time);
  visit("steps", tally.steps);
  visit("cell_steps", tally.cell_steps);
  visit("remesh_operations", tally.remesh_operations);
  visit("interface_states", tally.interface_states);
  visit("out_of_range_states", tally.out_of_range_states);
  visit("spinodal_cell_steps", tally.spinodal_cell_steps);
  visit("slip_limited_cell_steps", tally.slip_limited_cell_steps);
  visit("first_order_cell_steps", tally.first_order_cell_steps);
  visit("bulk_seconds", tally.bulk_seconds);
  visit("model_seconds", tally.model_seconds);
  visit("mesh_seconds", tally.mesh_seconds);
  visit("setup_seconds", record.setup_seconds);
  visit("output_seconds", record.output_seconds);
  visit("wall_seconds", record.wall_seconds);
  const auto visit_balance = [&](const std::string& name, auto& start, auto& outflow) {
    visit("start_" + name, start);
    visit("outflow_" + name, outflow.rounded);
    visit("outflow_remainder_" + name, outflow.remainder);
  };
  for (const auto a : each_species) {
    visit_balance("mass_" + std::to_string(a), record.start.mass.at(a), tally.mass_outflow[a]);
  }
  for (int axis = 0; axis < 3; ++axis) {
    visit_balance(std::string("momentum_") + "xyz"[axis], record.start.momentum.components.at(axis),
                  tally.momentum_outflow[axis]);
  }
}

std::vector<std::string> field_names(int dimension) {
  return dimension == 1 ? Fields<1>::names() : dimension == 2 ? Fields<2>::names() : Fields<3>::names();
}

template <class T>
void write_integers(Hdf5Writer& file, const std::string& name, const std::vector<T>& values, std::size_t columns) {
  file.array(name, {values.size() / columns, columns}, std::vector<std::int64_t>(values.begin(), values.end()));
}

template <class T>
std::vector<T> read_integers(const Hdf5Reader& file, const std::string& name, const Extents& extents) {
  const std::vector<std::int64_t> values = file.integers(name, extents).values;
  if (!std::ranges::all_of(values, [](std::int64_t value) { return std::in_range<T>(value); })) {
    file.fail(name + " holds a number out of range");
  }
  return {values.begin(), values.end()};
}

void write_mesh(Hdf5Writer& file, const MeshState& mesh) {
  const auto dimension = static_cast<std::size_t>(mesh.dimension);
  file.integer("dimension", mesh.dimension);
  file.array("vertices", {mesh.sizes.size(), dimension}, mesh.coordinates);
  file.array("sizes", {mesh.sizes.size()}, mesh.sizes);
  write_integers(file, "cells", mesh.cells, dimension + 1);
  write_integers(file, "phases", mesh.phases, 1);
  write_integers(file, "boundary_facets", mesh.boundary_facets, dimension);
  write_integers(file, "boundary_ids", mesh.boundary_ids, 1);
  file.texts("boundary_names", mesh.boundary_names);
  if (mesh.axisymmetric) file.array("axisymmetric", {1}, std::vector<std::int64_t>{1});
}

MeshState read_mesh(const Hdf5Reader& file) {
  const auto dimension = static_cast<std::size_t>(file.integer("dimension"));
  if (dimension < 1 || dimension > 3) file.fail("its dimension is not 1, 2 or 3");
  MeshState mesh;
  mesh.dimension = static_cast<int>(dimension);
  mesh.sizes = file.reals("sizes", {any}).values;
  mesh.coordinates = file.reals("vertices", {mesh.sizes.size(), dimension}).values;
  mesh.phases = read_integers<std::uint8_t>(file, "phases", {any, 1});
  mesh.cells = read_integers<Index>(file, "cells", {mesh.phases.size(), dimension + 1});
  mesh.boundary_ids = read_integers<Index>(file, "boundary_ids", {any, 1});
  mesh.boundary_facets = read_integers<Index>(file, "boundary_facets", {mesh.boundary_ids.size(), dimension});
  mesh.boundary_names = file.texts("boundary_names");
  mesh.axisymmetric = file.has_array("axisymmetric");
  return mesh;
}

void write_wear(Hdf5Writer& file, const MeshWear& wear) {
  file.real("travel", wear.travel);
  file.array("travel_since_grading", {1}, std::vector{wear.travel_since_grading});
  file.array("operations_since_sorting", {1}, std::vector{wear.operations_since_sorting});
}

/// A checkpoint without the two arrays has a uniform mesh whose cells are in order.
MeshWear read_wear(const Hdf5Reader& file) {
  MeshWear wear{.travel = file.real("travel")};
  if (!file.has_array("travel_since_grading")) return wear;
  wear.travel_since_grading = file.reals("travel_since_grading", {1}).values[0];
  wear.operations_since_sorting = file.integers("operations_since_sorting", {1}).values[0];
  return wear;
}

void write_probes(Hdf5Writer& file, const ProbeLog& probes, int dimension) {
  const std::size_t columns = ProbeLog::columns(dimension);
  file.array("probes", {probes.values.size() / columns, columns}, probes.values);
  file.texts("names", probes.names, "probes");
}

ProbeLog read_probe_log(const Hdf5Reader& file, int dimension) {
  const std::size_t columns = ProbeLog::columns(dimension);
  ProbeLog probes{file.texts("names", "probes"), file.reals("probes", {any, columns}).values};
  for (std::size_t k = ProbeLog::name_column; k < probes.values.size(); k += columns) {
    const bool named = probes.values[k] >= 0 && probes.values[k] < static_cast<double>(probes.names.size());
    if (!named) file.fail("a row of probes has no name");
  }
  return probes;
}

std::vector<double> numbers_of(const SurfaceHeat& heat) {
  std::vector<double> numbers;
  SurfaceHeat::for_each_number(heat, [&](double number) { numbers.push_back(number); });
  return numbers;
}

SurfaceHeat read_surface_heat(const Hdf5Reader& file) {
  SurfaceHeat heat;
  const std::vector<double> numbers = file.reals("surface_heat", {numbers_of(heat).size()}).values;
  auto next = numbers.begin();
  SurfaceHeat::for_each_number(heat, [&](double& number) { number = *next++; });
  const SurfaceHeat::Liquid& liquid = heat.liquid;
  if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); }) ||
      std::min({liquid.conductivity, liquid.heat_capacity, liquid.volume, liquid.area}) <= 0) {
    file.fail("surface_heat holds a number out of range");
  }
  return heat;
}

void write_life(Hdf5Writer& file, const FlowState& flow, const Tally& tally, const RunRecord& record) {
  if (record.bodies.values.empty()) return;
  const std::size_t columns = BodyLog::columns(flow.mesh.dimension);
  file.array("bodies", {record.bodies.values.size() / columns, columns}, record.bodies.values);
  write_integers(file, "body_numbers", flow.bodies.numbers, 1);
  write_integers(file, "next_body_number", std::vector{flow.bodies.next}, 1);
  const std::vector<double> events = record.events.numbers();
  file.array("events", {events.size()}, events);
  file.integer("trimmed_places", tally.trimmed_places, "events");
  file.integer("shortened_steps", tally.shortened_steps, "events");
  file.real("event_seconds", tally.event_seconds, "events");
}

/// A checkpoint without these arrays has had no events, and its bodies get their numbers now.
void read_life(const Hdf5Reader& file, Checkpoint& checkpoint) {
  if (!file.has_array("bodies")) return;
  auto& [flow, tally, record] = checkpoint;
  record.bodies.values = file.reals("bodies", {any, BodyLog::columns(flow.mesh.dimension)}).values;
  flow.bodies = {read_integers<Index>(file, "body_numbers", {any, 1}),
                 read_integers<Index>(file, "next_body_number", {1, 1})[0]};
  auto events = EventLog::from(file.reals("events", {any}).values);
  tally.trimmed_places = file.integer("trimmed_places", "events");
  tally.shortened_steps = file.integer("shortened_steps", "events");
  tally.event_seconds = file.real("event_seconds", "events");
  if (!events || !std::isfinite(tally.event_seconds)) file.fail("events holds a number out of range");
  record.events = std::move(*events);
}

/// What implicit steps go on from.
void write_implicit(Hdf5Writer& file, const FlowState& flow, const Tally& tally) {
  if (flow.pressures.empty()) return;
  file.array("pressure", {flow.pressures.size()}, flow.pressures);
  file.real("last_step", tally.last_step, "pressure");
  file.real("accurate_step", tally.accurate_step, "pressure");
  file.integer("retried_steps", tally.retried_steps, "pressure");
  file.integer("explicit_steps", tally.explicit_steps, "pressure");
  file.integer("clipped_cell_steps", tally.clipped_cell_steps, "pressure");
  file.integer("pressure_iterations", tally.pressure_iterations, "pressure");
}

void read_implicit(const Hdf5Reader& file, FlowState& flow, Tally& tally) {
  if (!file.has_array("pressure")) return;
  flow.pressures = file.reals("pressure", {flow.mesh.phases.size()}).values;
  tally.last_step = file.real("last_step", "pressure");
  tally.accurate_step = file.real("accurate_step", "pressure");
  tally.retried_steps = file.integer("retried_steps", "pressure");
  tally.explicit_steps = file.integer("explicit_steps", "pressure");
  tally.clipped_cell_steps = file.integer("clipped_cell_steps", "pressure");
  tally.pressure_iterations = file.integer("pressure_iterations", "pressure");
  const auto is_finite = [](double value) { return std::isfinite(value); };
  const bool has_steps =
      tally.last_step >= 0 && is_finite(tally.last_step) && (tally.accurate_step > 0 || tally.steps == 0);
  if (!has_steps || !std::ranges::all_of(flow.pressures, is_finite)) {
    file.fail("pressure holds a number out of range");
  }
}

}  // namespace

void write_checkpoint(const std::filesystem::path& file, const FlowState& flow, const Tally& tally,
                      const RunRecord& record) {
  Hdf5Writer writer(format, checkpoint_format_version);
  write_mesh(writer, flow.mesh);
  write_wear(writer, flow.wear);
  if (flow.real_tension) writer.array("real_tension", {1}, std::vector{*flow.real_tension});
  if (tally.clamped_viscosity_cell_steps > 0)
    writer.array("clamped_viscosity_cell_steps", {1}, std::vector{tally.clamped_viscosity_cell_steps});
  const std::vector<std::string> names = field_names(flow.mesh.dimension);
  for (std::size_t i = 0; i < names.size(); ++i) writer.array(names[i], {flow.fields[i].size()}, flow.fields[i]);
  for_each_number(tally, record, [&]<class T>(const std::string& name, T number) {
    if constexpr (std::is_integral_v<T>) {
      writer.integer(name, number);
    } else {
      writer.real(name, number);
    }
  });

  std::vector<std::string> parts;
  std::vector<std::string> digests;
  for (const auto& [part, digest] : record.fingerprints) {
    parts.push_back(part);
    digests.push_back(digest);
  }
  writer.texts("case_parts", parts);
  writer.texts("case_digests", digests);
  writer.text("stop", record.stop ? std::string(name(record.stop->kind)) : "none");
  if (record.stop) writer.text("stop_message", record.stop->message);

  const History& history = record.history;
  writer.array("frame_times", {record.frame_times.size()}, record.frame_times);
  writer.array("history", {history.values.size() / history.columns.size(), history.columns.size()}, history.values);
  writer.texts("columns", history.columns, "history");
  if (!record.probes.values.empty()) write_probes(writer, record.probes, flow.mesh.dimension);
  if (record.surface_heat) {
    const std::vector<double> numbers = numbers_of(*record.surface_heat);
    writer.array("surface_heat", {numbers.size()}, numbers);
  }
  write_life(writer, flow, tally, record);
  write_implicit(writer, flow, tally);
  write_visited(writer, "visited_", record.visited);
  writer.publish(file);
}

Checkpoint read_checkpoint(const std::filesystem::path& file) {
  const Hdf5Reader reader(file, format, checkpoint_format_version);
  Checkpoint checkpoint;
  auto& [flow, tally, record] = checkpoint;
  flow.mesh = read_mesh(reader);
  flow.wear = read_wear(reader);
  if (reader.has_array("real_tension")) {
    const double tension = reader.reals("real_tension", {1}).values[0];
    if (!std::isfinite(tension) || tension < 0) reader.fail("real_tension is out of range");
    flow.real_tension = tension;
  }
  if (reader.has_array("clamped_viscosity_cell_steps")) {
    tally.clamped_viscosity_cell_steps = reader.integers("clamped_viscosity_cell_steps", {1}).values[0];
  }
  for (const std::string& name : field_names(flow.mesh.dimension)) {
    flow.fields.push_back(reader.reals(name, {flow.mesh.phases.size()}).values);
  }
  for_each_number(tally, record, [&]<class T>(const std::string& name, T& number) {
    if constexpr (std::is_integral_v<T>) {
      number = reader.integer(name);
    } else {
      number = reader.real(name);
      if (!std::isfinite(number)) reader.fail(name + " is not finite");
    }
  });

  const std::vector<std::string> parts = reader.texts("case_parts");
  const std::vector<std::string> digests = reader.texts("case_digests");
  if (parts.size() != digests.size()) reader.fail("case_parts and case_digests differ in length");
  for (std::size_t i = 0; i < parts.size(); ++i) record.fingerprints[parts[i]] = digests[i];
  if (const std::string stop = reader.text("stop"); stop != "none") {
    const auto kind = std::ranges::find(Stop::names, stop);
    if (kind == Stop::names.end()) reader.fail("it stopped for an unknown reason");
    record.stop = Stop{static_cast<Stop::Kind>(kind - Stop::names.begin()), reader.text("stop_message")};
  }

  record.frame_times = reader.reals("frame_times", {any}).values;
  record.history.columns = reader.texts("columns", "history");
  if (record.history.columns.empty()) reader.fail("its history has no columns");
  record.history.values = reader.reals("history", {any, record.history.columns.size()}).values;
  if (reader.has_array("probes")) record.probes = read_probe_log(reader, flow.mesh.dimension);
  if (reader.has_array("surface_heat")) record.surface_heat = read_surface_heat(reader);
  read_life(reader, checkpoint);
  read_implicit(reader, flow, tally);
  if (reader.has_array("visited_inputs")) record.visited = read_visited(reader, "visited_");
  return checkpoint;
}

}  // namespace hmm
