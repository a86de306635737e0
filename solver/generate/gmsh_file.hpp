#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hmm/solver/generate/element.hpp"

namespace hmm {

/// What a Gmsh file says, whatever its format.
struct GmshFile {
  struct Node {
    std::int64_t tag;
    Vector<3> position;
  };

  /// The tags of the nodes on one of two periodic points, curves or surfaces.
  struct PeriodicSide {
    int dimension;
    std::vector<std::int64_t> nodes;
  };

  /// Format 2.0 names a group without saying which dimension it has.
  static constexpr int any_dimension = -1;

  std::vector<Node> nodes;
  Elements elements;  ///< with the tags of their corners' nodes
  bool has_higher_order = false;
  std::map<std::pair<int, int>, std::string> names;  ///< by dimension and group
  std::vector<PeriodicSide> periodic_sides;
  /// By dimension, the tags of the geometry's entities that have no elements. Only format 4 tells.
  std::array<std::vector<int>, 4> empty_entities;
};

/// Throws InputError, whose message does not name the file.
GmshFile parse_gmsh(std::string_view bytes);

}  // namespace hmm
