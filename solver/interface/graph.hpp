#pragma once

#include <array>
#include <vector>

#include "hmm/solver/mesh/mesh.hpp"

namespace hmm {

/// The interface as a surface of its own, with its own vertex numbers, and split into connected parts.
template <int dim>
struct InterfaceGraph {
  explicit InterfaceGraph(const Mesh<dim>& mesh);

  [[nodiscard]] Index part_of(Index facet) const { return parts[facets[facet][0]]; }

  std::vector<Index> vertices;                 ///< their numbers in the mesh, ascending
  std::vector<std::array<Index, dim>> facets;  ///< in the mesh's order
  std::vector<Index> parts;                    ///< per vertex
  std::vector<bool> closed;                    ///< per part: whether it encloses a droplet or a bubble
  std::vector<Index> cells;                    ///< on either side of it, ascending
};

}  // namespace hmm
