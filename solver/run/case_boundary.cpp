#include "hmm/solver/run/case_boundary.hpp"

#include <fmt/format.h>

#include "hmm/solver/run/case_state.hpp"

namespace hmm {

CaseBoundary read_boundary(const std::string& name, const TomlValue& value, int dimension, const PcSaft& eos) {
  CaseBoundary boundary{.name = name, .condition = {}, .where = {}};
  if (!value) return boundary;
  const TomlValue entry = value.table({"type", "density", "velocity"});
  boundary.where = entry.where();
  const std::string type = entry["type"].choice({"wall", "inflow", "outflow"});
  if (type == "inflow") {
    boundary.condition = {BoundaryType::inflow, read_state(entry, dimension, eos)};
    return boundary;
  }
  for (const auto* key : {"density", "velocity"}) {
    if (entry[key]) entry[key].fail("belongs to an inflow only");
  }
  boundary.condition.type = type == "wall" ? BoundaryType::wall : BoundaryType::outflow;
  return boundary;
}

std::string_view name(BoundaryType type) {
  constexpr std::array<std::string_view, 3> names{"wall", "inflow", "outflow"};
  return names.at(static_cast<std::size_t>(type));
}

std::string boundary_text(const CaseBoundary& boundary, int dimension, const Mixture& mixture) {
  const auto& [type, inflow] = boundary.condition;
  const std::string keys = type == BoundaryType::inflow ? ", " + state_text(inflow, dimension, mixture, ", ") : "";
  return fmt::format("{} = {{ type = \"{}\"{} }}\n", toml_string(boundary.name), name(type), keys);
}

}  // namespace hmm
