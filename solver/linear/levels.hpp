#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "hmm/solver/base/index.hpp"

namespace hmm {

/// Joins two nodes of a graph. One whose `second` is negative joins nothing, and only keeps its number.
struct Edge {
  Index first;
  Index second;
};

/// A graph, with each node's edges in a row of slots. Consecutive rows form slices of one width, so that a loop over a
/// row is seldom mispredicted. A spare slot leads to its own node.
struct Level {
  static constexpr Index slice = 16;
  static constexpr Index none = -1;

  Index nodes = 0;
  Index edges = 0;
  std::vector<Index> slice_starts;  ///< of the slots, and their end
  std::vector<Index> neighbors;     ///< per slot
  std::vector<Index> slot_edges;    ///< per slot; any edge in a spare one

  /// The first of a node's slots, and their end.
  [[nodiscard]] std::pair<Index, Index> slots_of(Index node) const {
    const Index start = slice_starts[node / slice];
    const Index width = (slice_starts[node / slice + 1] - start) / slice;
    return {start + node % slice * width, start + (node % slice + 1) * width};
  }

  // On the next level. Both are empty on the last.
  std::vector<Index> coarse_nodes;  ///< per node
  std::vector<Index> coarse_edges;  ///< per edge; `none` within a coarse node
};

/// A graph, and ever coarser ones whose nodes are small clumps of those before, down to a few dozen nodes.
///
/// They follow from the connections alone. So they last while a mesh only moves, and a restart finds the same ones.
/// Nodes of different `kinds` stay apart for as long as they have neighbors of their own. `kinds` may be empty.
[[nodiscard]] std::vector<Level> levels_of(Index nodes, std::span<const Edge> edges,
                                           std::span<const std::uint8_t> kinds, int dimension);

}  // namespace hmm
