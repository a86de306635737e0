#pragma once

#include <optional>
#include <vector>

#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// What the interface may do on one of the mesh's boundary names.
struct BoundaryRule {
  bool open = false;
  double contact_cosine = 0;           ///< of the angle through the liquid
  std::optional<CellPhase> lets_in{};  ///< the one phase of an inflow
};

struct TopologyRules {
  /// The rupture thickness over the cell size at the interface, unless it is given.
  static constexpr double default_thickness = 0.25;
  /// Thin places refine the mesh down to so many rupture thicknesses.
  static constexpr double finest_size = 2;

  bool changes = false;                       ///< or else a run stops before them
  std::optional<double> rupture_thickness{};  ///< m
  std::vector<BoundaryRule> boundaries{};     ///< per name; empty if all are plain walls

  [[nodiscard]] BoundaryRule at(Index id) const { return boundaries.empty() ? BoundaryRule{} : boundaries[id]; }
  /// `cell_size` is the interface's, where no thin place refines it.
  [[nodiscard]] double thickness(double cell_size) const {
    return rupture_thickness.value_or(default_thickness * cell_size);
  }
};

}  // namespace hmm
