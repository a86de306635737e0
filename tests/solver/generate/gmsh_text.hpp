#pragma once

#include <fmt/ranges.h>

#include <fstream>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "hmm/solver/generate/gmsh.hpp"
#include "support/scratch.hpp"

/// Mesh files that tests write.
namespace hmm::test {

inline MeshFile read_bytes(const std::string& bytes, double scale = 1) {
  static const ScratchFolder folder;
  std::filesystem::remove(folder / "mesh.msh");
  std::ofstream(folder / "mesh.msh", std::ios::binary) << bytes;
  return read_gmsh(folder / "mesh.msh", scale);
}

using Conditions = std::map<std::string, GroupCondition>;

inline Domain domain_of(const std::string& bytes, const Conditions& conditions = {}) {
  return bounded_domain(read_bytes(bytes), conditions);
}

inline std::string refused(const std::string& bytes, const Conditions& conditions = {}) {
  return refusal([&] { return domain_of(bytes, conditions); });
}

inline std::string notices_of(const Domain& domain) {
  std::string text;
  for (const auto& notice : domain.notices) text += (notice.is_warning ? "warning: " : "") + notice.text + "\n";
  return text;
}

/// Format 2.2. Groups go by their numbers.
struct GmshText {
  using Place = std::array<int, 3>;
  using Map = std::function<Vector<3>(const Vector<3>&)>;

  struct Element {
    int type;
    int group;
    std::vector<int> nodes;  ///< from 0
  };

  std::vector<Vector<3>> nodes;
  std::vector<Element> elements;

  /// Adds a block of unit lines, squares or cubes with nodes of its own, and returns the node at a place in it.
  std::function<int(Place)> add_block(int dim, Place counts, const Vector<3>& origin = {}, int group = 0) {
    const auto first = static_cast<int>(nodes.size());
    for (int axis = dim; axis < 3; ++axis) counts[axis] = 0;
    const auto node = [=](Place p) { return first + p[0] + (counts[0] + 1) * (p[1] + (counts[1] + 1) * p[2]); };
    for (int k = 0; k <= counts[2]; ++k) {
      for (int j = 0; j <= counts[1]; ++j) {
        for (int i = 0; i <= counts[0]; ++i) {
          nodes.push_back(origin + Vector<3>{1.0 * i, 1.0 * j, 1.0 * k});
          if (i == 0 || (dim > 1 && j == 0) || (dim > 2 && k == 0)) continue;
          const Place low{i - 1, std::max(j - 1, 0), std::max(k - 1, 0)};
          Element cell{2 * dim - 1, group, {}};
          for (int corner = 0; corner < 1 << dim; ++corner) {
            cell.nodes.push_back(node({low[0] + (corner + 1) / 2 % 2, low[1] + corner / 2 % 2, low[2] + corner / 4}));
          }
          elements.push_back(cell);
        }
      }
    }
    return node;
  }

  /// Adds the facet across `axis` whose lowest corner is at `low`.
  void add_facet(int dim, const std::function<int(Place)>& node, int axis, Place low, int group) {
    Element facet{std::array{15, 1, 3}[dim - 1], group, {}};
    for (int corner = 0; corner < 1 << (dim - 1); ++corner) {
      Place place = low;
      place[(axis + 1) % dim] += (corner + 1) / 2 % 2;
      place[(axis + 2) % dim] += corner / 2;
      facet.nodes.push_back(node(place));
    }
    elements.push_back(facet);
  }

  /// Adds all facets across `axis` from `low` up to `high`.
  void add_facets(int dim, const std::function<int(Place)>& node, int axis, Place low, Place high, int group) {
    for (int other = 0; other < 3; ++other) {
      if (other == axis || other >= dim) high[other] = (low[other] = other < dim ? low[other] : 0) + 1;
    }
    for (int k = low[2]; k < high[2]; ++k) {
      for (int j = low[1]; j < high[1]; ++j) {
        for (int i = low[0]; i < high[0]; ++i) add_facet(dim, node, axis, {i, j, k}, group);
      }
    }
  }

  GmshText& move(const Map& map) {
    for (auto& node : nodes) node = map(node);
    return *this;
  }

  [[nodiscard]] std::string text(int digits = 17) const {
    std::string text = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      text += fmt::format("{0} {2:.{1}g} {3:.{1}g} {4:.{1}g}\n", k, digits, nodes[k][0], nodes[k][1], nodes[k][2]);
    }
    text += fmt::format("$EndNodes\n$Elements\n{}\n", elements.size());
    for (const auto& [type, group, corners] : elements) {
      text += fmt::format("1 {} 1 {} {}\n", type, group, fmt::join(corners, " "));
    }
    return text + "$EndElements\n";
  }
};

}  // namespace hmm::test
