#include "hmm/solver/case/case_boundary.hpp"

#include <fmt/format.h>

#include "hmm/solver/case/case_state.hpp"

namespace hmm {
namespace {

constexpr std::array<std::string_view, 4> type_names{"wall", "inflow", "outflow", "pressure"};
constexpr double max_pressure = 1e12;  // Pa

void refuse_keys(const TomlValue& entry, std::initializer_list<std::string_view> keys, std::string_view owner) {
  for (const std::string_view key : keys) {
    if (entry[key]) entry[key].fail(fmt::format("belongs to {} only", owner));
  }
}

HeldPressure read_held_pressure(const TomlValue& entry) {
  HeldPressure held{.pressure = entry["pressure"].real(-max_pressure, max_pressure)};
  if (const auto fraction = entry["mole_fraction"]) held.mole_fraction = fraction.real(0, 1);
  return held;
}

}  // namespace

CaseBoundary read_boundary(const std::string& name, const TomlValue& value, int dimension, const PcSaft& eos) {
  CaseBoundary boundary{.name = name, .condition = {}, .where = {}};
  if (!value) return boundary;
  const TomlValue entry = value.table({"type", "density", "velocity", "pressure", "mole_fraction"});
  boundary.where = entry.where();
  const std::string word = entry["type"].choice({type_names.begin(), type_names.end()});
  const auto type = static_cast<BoundaryType>(std::ranges::find(type_names, word) - type_names.begin());
  if (type != BoundaryType::inflow) refuse_keys(entry, {"density", "velocity"}, "an inflow");
  if (type != BoundaryType::pressure) refuse_keys(entry, {"pressure", "mole_fraction"}, "the type \"pressure\"");
  boundary.condition.type = type;
  if (type == BoundaryType::inflow) boundary.condition.inflow = read_state(entry, dimension, eos);
  if (type == BoundaryType::pressure) boundary.condition.held = read_held_pressure(entry);
  return boundary;
}

std::string_view name(BoundaryType type) { return type_names.at(static_cast<std::size_t>(type)); }

std::string boundary_text(const CaseBoundary& boundary, int dimension, const Mixture& mixture) {
  const BoundaryCondition<3>& condition = boundary.condition;
  std::string keys;
  if (condition.type == BoundaryType::inflow) keys = ", " + state_text(condition.inflow, dimension, mixture, ", ");
  if (condition.type == BoundaryType::pressure) {
    keys = ", pressure = " + toml_real(condition.held.pressure);
    if (const auto fraction = condition.held.mole_fraction) keys += ", mole_fraction = " + toml_real(*fraction);
  }
  return fmt::format("{} = {{ type = \"{}\"{} }}\n", toml_string(boundary.name), name(condition.type), keys);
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
      "open "
      "boundaries reflect a part of each wave; real diffusivities are below 1e-5 m^2/s",
      range, extent);
}

template std::optional<std::string> open_boundary_warning(const Simulation<1>&);
template std::optional<std::string> open_boundary_warning(const Simulation<2>&);
template std::optional<std::string> open_boundary_warning(const Simulation<3>&);

}  // namespace hmm
