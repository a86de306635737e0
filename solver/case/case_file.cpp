#include "hmm/solver/case/case_file.hpp"

#include <algorithm>

#include "hmm/core/error.hpp"
#include "hmm/core/formats/mixture_key.hpp"
#include "hmm/solver/case/capacity.hpp"
#include "hmm/solver/case/case_shape.hpp"
#include "hmm/solver/generate/gmsh.hpp"

namespace hmm {
namespace {

constexpr double max_tension = 1e9;   // N/m
constexpr double max_gravity = 1e18;  // m/s^2; a nanometre's Bond number is 1 at about 1e13
/// Smaller cells would lose the digits with which remeshing keeps each phase's volume.
constexpr double finest_share = 1e-6;
/// Of the domain's width, for a film that breaks.
constexpr double thickest_share = 0.1;

void check_memory(const Case& input, const TomlValue& cell_size) {
  double cells = cells_per_cube[input.dimension - 1];
  for (int axis = 0; axis < input.dimension; ++axis) {
    cells *= std::max(1.0, (input.box.max[axis] - input.box.min[axis]) / input.cell_size);
  }
  if (cells > max_cells) cell_size.fail(fmt::format("gives about {:.2g} cells; the limit is {}", cells, max_cells));
  if (const Capacity capacity(input.dimension, input.scheme.implicit); cells > capacity.cells()) {
    cell_size.fail(fmt::format("gives about {:.2g} cells, which need {:.0f} GB; this machine has {:.0f} GB", cells,
                               cells * capacity.cell_bytes / 1e9, capacity.memory / 1e9));
  }
}

/// `coordinates` include the domain's extremes.
void read_grading(const TomlValue& value, double largest_size, std::span<const double> coordinates, Case& input) {
  if (!value) return;
  const double size = value.real(min_length, max_length);
  if (size > largest_size) {
    value.fail(fmt::format("must not be above domain.cell_size = {:g} m", largest_size));
  }
  const auto [lowest, highest] = std::ranges::minmax(coordinates);
  if (const double least = finest_share * std::max(-lowest, highest); size < least) {
    value.fail(
        fmt::format("must be at least {:.3g} m, or {:g} of the domain's largest coordinate", least, finest_share));
  }
  input.refinement = {size, std::min<double>(max_cells, Capacity(input.dimension, input.scheme.implicit).cells())};
}

/// Returns the mesh file, if there is one. It becomes the case's domain once the boundaries are known.
std::optional<MeshFile> read_domain(const TomlValue& value, Case& input) {
  const TomlValue domain = value.table(
      {"min", "max", "cell_size", "interface_cell_size", "mesh", "scale", "repair_slivers", "axisymmetric"});
  if (const auto mesh = domain["mesh"]) {
    for (const auto* key : {"min", "max", "cell_size"}) {
      if (domain[key]) domain[key].fail("cannot go with domain.mesh, which gives the extent and the cell size");
    }
    input.mesh_file = std::filesystem::absolute(mesh.path()).lexically_normal();
    if (const auto scale = domain["scale"]) input.scale = scale.real(min_length, max_length);
    MeshFile file = read_gmsh(mesh.path(), input.scale);
    if (const auto repair = domain["repair_slivers"]) file.domain.repair_slivers = repair.boolean();
    input.dimension = file.domain.mesh.dimension;
    input.mesh_digests = file.digests;
    read_grading(domain["interface_cell_size"], HUGE_VAL, file.domain.mesh.coordinates, input);
    return file;
  }
  for (const auto* key : {"scale", "repair_slivers"}) {
    if (domain[key]) domain[key].fail("belongs to a domain.mesh only; a box is given in metres");
  }
  const std::size_t dimension = domain["min"].reals().size();
  if (dimension < 1 || dimension > 3) domain["min"].fail("must have 1, 2 or 3 components");
  input.dimension = static_cast<int>(dimension);
  input.box = read_box(domain, input.dimension);
  input.cell_size = domain["cell_size"].real(min_length, max_length);
  check_memory(input, domain["cell_size"]);
  const std::array extremes{std::ranges::min(input.box.min.components), std::ranges::max(input.box.max.components)};
  read_grading(domain["interface_cell_size"], input.cell_size, extremes, input);
  return std::nullopt;
}

void read_symmetry(const TomlValue& value, const shapes::Box& bounds, Case& input) {
  input.axisymmetric = value && value.boolean();
  if (!input.axisymmetric) return;
  if (input.dimension != 2) value.fail(fmt::format("needs a domain of two dimensions, not of {}", input.dimension));
  if (bounds.min[1] < -axis_tolerance * bounds.max[1]) {
    value.fail(
        fmt::format("takes y for the distance from the x axis, but the domain reaches to y = {:g} m", bounds.min[1]));
  }
}

void read_time(const TomlValue& value, Case& input) {
  const TomlValue time = value.table({"end", "step", "cfl"});
  input.end = time["end"].positive();
  // The word lets --set take back a file's fixed step.
  if (const auto step = time["step"]; step && !(step.is_string() && step.choice({"cfl"}) == "cfl")) {
    input.step = step.positive();
    input.step_where = step.where();
    if (input.end / *input.step > max_steps) step.fail(fmt::format("gives more than {:g} steps", max_steps));
  }
  if (const auto cfl = time["cfl"]) input.cfl = cfl.real(1e-3, 1);
}

void read_scheme(const TomlValue& value, SchemeSettings& settings) {
  const TomlValue scheme = value.table({"order", "low_mach_correction", "acoustics"});
  settings.implicit = scheme["acoustics"] && scheme["acoustics"].choice({"explicit", "implicit"}) == "implicit";
  if (const auto order = scheme["order"]) settings.order = static_cast<int>(order.integer(1, 2));
  if (const auto correction = scheme["low_mach_correction"]) settings.low_mach_correction = correction.boolean();
}

/// One number for both phases, or a table with one for each.
std::array<double, 2> read_per_phase(const TomlValue& value) {
  const auto read = [](const TomlValue& number) { return number.real(1e-30, 1e30); };
  if (!value.is_table()) return {read(value), read(value)};
  const TomlValue phases = value.table({"liquid", "vapor"});
  return {read(phases["liquid"]), read(phases["vapor"])};
}

void read_physics(const TomlValue& value, Case& input) {
  SchemeSettings& settings = input.scheme;
  const TomlValue physics = value.table({"properties", "diffusivity", "surface_tension", "viscosity", "phase_change",
                                         "gravity", "topology", "rupture_thickness"});
  if (physics["properties"] && physics["properties"].choice({"paper", "real"}) == "real") {
    settings.real = {.viscosity = !physics["viscosity"],
                     .diffusivity = !physics["diffusivity"],
                     .surface_tension = !physics["surface_tension"],
                     .coefficients = input.transport};
  }
  input.has_diffusivity = physics["diffusivity"] || settings.real.diffusivity;
  if (const auto gravity = physics["gravity"]) {
    settings.gravity = read_vector(gravity, input.dimension, -max_gravity, max_gravity);
    if (input.axisymmetric && settings.gravity[1] != 0)
      gravity.fail("must lie along the x axis in an axisymmetric domain");
  }
  if (const auto diffusivity = physics["diffusivity"]) settings.diffusivity = read_per_phase(diffusivity);
  if (const auto viscosity = physics["viscosity"]) settings.viscosity = read_per_phase(viscosity);
  if (const auto phase_change = physics["phase_change"]) settings.phase_change = phase_change.boolean();
  if (const auto tension = physics["surface_tension"]) settings.surface_tension = tension.real(0, max_tension);
}

void read_topology(const TomlValue& physics, const shapes::Box& bounds, Case& input) {
  input.topology.changes = physics["topology"] && physics["topology"].choice({"stop", "change"}) == "change";
  const TomlValue value = physics["rupture_thickness"];
  if (!value) return;
  if (!input.topology.changes) value.fail("needs physics.topology = \"change\"");
  const double thickness = value.real(min_length, max_length);
  const double extent = std::max(-std::ranges::min(bounds.min.components), std::ranges::max(bounds.max.components));
  if (thickness < finest_share * extent) {
    value.fail(fmt::format("must be at least {:.3g} m, or {:g} of the domain's largest coordinate",
                           finest_share * extent, finest_share));
  }
  for (int axis = 0; axis < input.dimension; ++axis) {
    if (const double most = thickest_share * (bounds.max[axis] - bounds.min[axis]); thickness > most) {
      value.fail(
          fmt::format("must be at most {:.3g} m, or {:g} of the domain's width; the unit is m", most, thickest_share));
    }
  }
  input.topology.rupture_thickness = thickness;
}

void read_output(const TomlValue& value, Case& input) {
  const TomlValue output = value.table({"frames", "history_rows", "checkpoint_seconds", "probe"});
  if (const auto frames = output["frames"]) input.frames = frames.integer(1, max_frames);
  if (const auto rows = output["history_rows"]) input.history_rows = rows.integer(1, max_history_rows);
  if (const auto seconds = output["checkpoint_seconds"]) input.checkpoint_seconds = seconds.positive();
  input.probes = read_probes(output["probe"], input.dimension, input.history_rows);
}

shapes::Box bounds_of(const MeshState& mesh) {
  shapes::Box box{};
  for (int axis = 0; axis < mesh.dimension; ++axis) box.min[axis] = box.max[axis] = mesh.coordinates[axis];
  for (std::size_t k = 0; k < mesh.coordinates.size(); ++k) {
    const auto axis = static_cast<int>(k % mesh.dimension);
    box.min[axis] = std::min(box.min[axis], mesh.coordinates[k]);
    box.max[axis] = std::max(box.max[axis], mesh.coordinates[k]);
  }
  return box;
}

void read_regions(const TomlValue& value, Case& input, const ShapeDomain& domain, const PcSaft& eos) {
  const std::vector<TomlValue> items = value.items();
  if (items.empty()) value.fail("is missing: a case needs at least one [[region]]");
  if (items.size() > max_regions) value.fail(fmt::format("has more than {} entries", max_regions));
  std::size_t formula_shapes = 0;
  for (const TomlValue& item : items) {
    const TomlValue region = item.table(with_state_keys({"phase", "shape", "reference"}));
    const CellPhase phase = read_phase(region["phase"]);
    CaseState state = read_state(region, {.dimension = input.dimension}, eos, fluid_phase(phase));
    Shape shape = read_shape(region["shape"], domain);
    formula_shapes += std::holds_alternative<shapes::Implicit>(shape);
    if (formula_shapes > max_formula_shapes) {
      region["shape"].fail(fmt::format("is one formula too many: at most {} shapes may have one", max_formula_shapes));
    }
    input.regions.push_back({.place = {std::move(shape), phase}, .state = std::move(state)});
  }
}

void bound_mesh(const TomlValue& boundaries, MeshFile file, Case& input, const PcSaft& eos) {
  std::vector<std::string> names;
  names.reserve(file.facet_groups.size());
  for (const auto& [name, group] : file.facet_groups) names.push_back(name);
  std::map<std::string, GroupCondition> conditions;
  for (const std::string& name : boundaries.table(names).keys()) {
    const BoundaryType type = read_boundary(name, boundaries[name], input.dimension, eos, input.scheme).type;
    conditions[name] = type == BoundaryType::wall ? GroupCondition::wall : GroupCondition::open;
  }
  try {
    input.mesh = bounded_domain(std::move(file), conditions, phase_regions(input));
  } catch (const InputError& error) {
    throw InputError("{}: {}", input.mesh_file.string(), error.what());
  }
}

void read_boundaries(const TomlValue& value, Case& input, const PcSaft& eos) {
  const std::vector<std::string> names =
      input.mesh_file.empty() ? box_boundary_names(input.dimension) : input.mesh.mesh.boundary_names;
  std::vector<std::string> all = names;
  if (input.mesh_file.empty() && value && value.is_table()) {
    for (const std::string& key : value.keys()) {
      const bool is_patch = value[key].is_table() && (value[key]["side"] || value[key]["inside"]);
      if (is_patch && std::ranges::count(names, key) == 0) all.push_back(key);
    }
  }
  if (all.size() > names.size() + max_patches) value.fail(fmt::format("has more than {} parts of sides", max_patches));
  const TomlValue table = value.table(all);
  for (const std::string& name : all) {
    const bool is_patch = input.boundaries.size() >= names.size();
    input.boundaries.push_back(read_boundary(name, table[name], input.dimension, eos, input.scheme,
                                             is_patch ? names : std::vector<std::string>()));
  }
}

std::string read_model(const TomlValue& value) {
  if (!value) return std::string(built_in_models.front());
  if (std::ranges::count(built_in_models, value.string()) > 0) return value.string();
  return std::filesystem::absolute(value.path()).lexically_normal().string();
}

}  // namespace

Case read_case(const TomlValue& document) {
  const TomlValue root =
      document.table({"mixture", "model", "domain", "time", "scheme", "physics", "region", "boundary", "output"});
  Case input;
  const MixtureFile fluid = root["mixture"] ? read_mixture_key(root["mixture"]) : MixtureFile{};
  input.mixture = fluid.mixture;
  input.transport = fluid.transport;
  input.model = read_model(root["model"]);
  read_scheme(root["scheme"], input.scheme);
  std::optional<MeshFile> mesh = read_domain(root["domain"], input);
  const shapes::Box bounds = mesh ? bounds_of(mesh->domain.mesh) : input.box;
  read_symmetry(root["domain"]["axisymmetric"], bounds, input);
  read_time(root["time"], input);
  read_physics(root["physics"], input);
  read_topology(root["physics"], bounds, input);
  read_output(root["output"], input);
  const PcSaft eos(input.mixture);
  const ShapeDomain domain{input.dimension, bounds, mesh ? mesh->domain.groups : input.mesh.groups};
  read_regions(root["region"], input, domain, eos);
  if (mesh) bound_mesh(root["boundary"], std::move(*mesh), input, eos);
  read_boundaries(root["boundary"], input, eos);
  return input;
}

std::vector<PhaseRegion> phase_regions(const Case& input) {
  std::vector<PhaseRegion> places;
  places.reserve(input.regions.size());
  for (const Case::Region& region : input.regions) places.push_back(region.place);
  return places;
}

}  // namespace hmm
