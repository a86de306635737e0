#include "hmm/solver/case/case_boundary.hpp"

#include <fmt/format.h>

namespace hmm {
namespace {

constexpr std::array<std::string_view, 4> type_names{"wall", "inflow", "outflow", "pressure"};

void refuse_keys(const TomlValue& entry, std::initializer_list<std::string_view> keys, std::string_view owner) {
  for (const std::string_view key : keys) {
    if (entry[key]) entry[key].fail(fmt::format("belongs to {} only", owner));
  }
}

void read_held_pressure(const TomlValue& entry, const Formula::Variables& variables, CaseBoundary& boundary) {
  const TomlValue pressure = entry["pressure"];
  if (pressure.is_string() && pressure.string() == "saturation") {
    pressure.fail("is held at a number or a formula; hmm-probe coexistence tells that of saturation");
  }
  if (pressure.is_string() && pressure.string() == "hydrostatic") {
    pressure.fail("is held at a number or a formula; an outflow continues a hydrostatic region");
  }
  boundary.pressure = {pressure, variables, -max_pressure, max_pressure};
  if (const auto fraction = entry["mole_fraction"]) boundary.mole_fraction.emplace(fraction, variables, 0, 1);
}

}  // namespace

CaseBoundary read_boundary(const std::string& name, const TomlValue& value, int dimension, const PcSaft& eos,
                           const SchemeSettings& physics, const std::vector<std::string>& sides) {
  CaseBoundary boundary{.name = name};
  if (!value) return boundary;
  const TomlValue entry =
      value.table(with_state_keys({"type", "slip", "slip_length", "contact_angle", "phase", "side", "inside"}));
  boundary.where = entry.where();
  const std::string word = entry["type"].choice({type_names.begin(), type_names.end()});
  boundary.type = static_cast<BoundaryType>(std::ranges::find(type_names, word) - type_names.begin());
  const Formula::Variables variables{.dimension = dimension, .time = true};
  if (sides.empty()) {
    refuse_keys(entry, {"side", "inside"}, "a boundary with a name of its own on a side of a box");
  } else {
    if (dimension == 1) entry["side"].fail("cannot be divided in one dimension");
    const TomlValue inside = entry["inside"];
    boundary.patch = {entry["side"].choice(sides), Quantity(inside, {.dimension = dimension}, -1e300, 1e300),
                      inside.where()};
  }
  if (boundary.type == BoundaryType::wall) {
    boundary.wall = read_wall(entry, dimension, physics);
  } else {
    refuse_keys(entry, {"slip", "slip_length", "contact_angle"}, "a wall");
    if (boundary.type != BoundaryType::inflow) refuse_keys(entry, {"velocity"}, "an inflow or a wall");
  }
  if (boundary.type == BoundaryType::inflow) {
    if (entry["phase"]) boundary.phase = read_phase(entry["phase"]);
    boundary.inflow =
        read_state(entry, variables, eos, boundary.phase ? std::optional(fluid_phase(*boundary.phase)) : std::nullopt);
    if (boundary.inflow.is_hydrostatic())
      entry["pressure"].fail("cannot be \"hydrostatic\" at an inflow; give a formula");
    return boundary;
  }
  refuse_keys(entry, {"density", "liquid_mole_fraction", "saturation_ratio", "phase"}, "an inflow");
  if (boundary.type == BoundaryType::pressure) {
    read_held_pressure(entry, variables, boundary);
  } else {
    refuse_keys(entry, {"pressure", "mole_fraction"}, "the types \"inflow\" and \"pressure\"");
  }
  return boundary;
}

std::string_view name(BoundaryType type) { return type_names.at(static_cast<std::size_t>(type)); }

std::string boundary_text(const CaseBoundary& boundary, int dimension, const Mixture& mixture) {
  std::string keys = wall_text(boundary.wall, dimension);
  if (boundary.type == BoundaryType::inflow) keys = ", " + state_text(boundary.inflow, dimension, mixture, ", ");
  if (boundary.type == BoundaryType::pressure) {
    keys = ", pressure = " + boundary.pressure.text();
    if (boundary.mole_fraction) keys += ", mole_fraction = " + boundary.mole_fraction->text();
  }
  if (boundary.phase) keys += fmt::format(", phase = \"{}\"", name(fluid_phase(*boundary.phase)));
  if (const auto& patch = boundary.patch) {
    keys += fmt::format(", side = {}, inside = {}", toml_string(patch->side), patch->inside.text());
  }
  return fmt::format("{} = {{ type = \"{}\"{} }}\n", toml_string(boundary.name), name(boundary.type), keys);
}

template <int dim>
std::optional<std::string> open_boundary_warning(const Simulation<dim>& simulation) {
  double extent = 0;
  for (int axis = 0; axis < dim; ++axis) {
    const auto [low, high] =
        std::ranges::minmax(simulation.mesh().vertices(), {}, [&](const Vector<dim>& x) { return x[axis]; });
    extent = std::max(extent, high[axis] - low[axis]);
  }
  const double range = simulation.boundaries().slip_range();
  if (range <= 0.01 * extent) return std::nullopt;
  return fmt::format(
      "at this physics.diffusivity the species slip past each other over {:.2g} m, in a domain of {:.2g} m, so the "
      "open boundaries reflect a part of each wave; real diffusivities are below 1e-5 m^2/s",
      range, extent);
}

template std::optional<std::string> open_boundary_warning(const Simulation<1>&);
template std::optional<std::string> open_boundary_warning(const Simulation<2>&);
template std::optional<std::string> open_boundary_warning(const Simulation<3>&);

}  // namespace hmm
