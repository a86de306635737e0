#pragma once

#include <optional>
#include <string>

#include "hmm/core/io/toml_reader.hpp"
#include "hmm/solver/scheme/simulation.hpp"

namespace hmm {

/// One entry of a case's [boundary] table.
struct CaseBoundary {
  std::string name;
  BoundaryCondition<3> condition;
  std::string where;  ///< in the case file, for messages; empty for a wall by default
};

/// A wall if `value` is absent.
CaseBoundary read_boundary(const std::string& name, const TomlValue& value, int dimension, const PcSaft& eos);

/// The word that a case file uses for it.
std::string_view name(BoundaryType type);

/// Its line in a case file.
std::string boundary_text(const CaseBoundary& boundary, int dimension, const Mixture& mixture);

/// Says so if the species slip so freely that the open boundaries send back more than about 1% of a wave.
template <int dim>
std::optional<std::string> open_boundary_warning(const Simulation<dim>& simulation);

}  // namespace hmm
