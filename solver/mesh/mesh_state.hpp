#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "hmm/solver/base/index.hpp"

namespace hmm {

inline constexpr Index no_cell = -1;

/// Larger meshes are refused before they are allocated.
inline constexpr Index max_cells = 100'000'000;

enum class CellPhase : std::uint8_t { liquid = 0, vapor = 1 };

[[nodiscard]] constexpr CellPhase opposite(CellPhase phase) {
  return phase == CellPhase::liquid ? CellPhase::vapor : CellPhase::liquid;
}

/// All that defines a mesh, in plain arrays. A mesh restored from it behaves the same, bit for bit.
struct MeshState {
  int dimension = 0;
  std::vector<double> coordinates;     ///< `dimension` per vertex
  std::vector<double> sizes;           ///< per vertex: the edge length that remeshing aims for
  std::vector<Index> cells;            ///< `dimension + 1` vertices per cell, positively oriented
  std::vector<std::uint8_t> phases;    ///< per cell: a CellPhase
  std::vector<Index> boundary_facets;  ///< `dimension` vertices per boundary facet
  std::vector<Index> boundary_ids;     ///< per boundary facet: an index into `boundary_names`
  std::vector<std::string> boundary_names;
  bool axisymmetric = false;  ///< whether the cells are rings around the x axis
  /// Per name, whether its facets stand for a smooth curve. Empty if none does. It comes from the domain.
  std::vector<bool> curved_boundaries{};
};

}  // namespace hmm
