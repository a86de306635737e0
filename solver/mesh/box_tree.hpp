#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// A box along the axes.
template <int dim>
struct Bounds {
  Vector<dim> low;
  Vector<dim> high;

  /// Of at least one point.
  [[nodiscard]] static Bounds of(std::span<const Vector<dim>> points, double margin = 0) {
    Bounds result{points[0], points[0]};
    for (const auto& point : points) result.include({point, point});
    const auto reach = Vector<dim>::of([&](int /*axis*/) { return margin; });
    return {result.low - reach, result.high + reach};
  }

  void include(const Bounds& other) {
    for (int axis = 0; axis < dim; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }

  [[nodiscard]] bool meets(const Bounds& other) const {
    for (int axis = 0; axis < dim; ++axis) {
      if (low[axis] > other.high[axis] || high[axis] < other.low[axis]) return false;
    }
    return true;
  }
};

/// Finds those of many boxes that meet a given one.
template <int dim>
class BoxTree {
public:
  explicit BoxTree(std::span<const Bounds<dim>> boxes) {
    for (Index k = 0; k < std::ssize(boxes); ++k) nodes_.push_back({boxes[k], boxes[k], k});
    build(nodes_);
  }

  /// Calls `visit` with the number of each.
  void for_each_meeting(const Bounds<dim>& box, const auto& visit) const { search(nodes_, box, visit); }

private:
  /// The middle node of a range is the root of that range's tree.
  struct Node {
    Bounds<dim> own;
    Bounds<dim> subtree;
    Index number;
  };

  static void build(std::span<Node> nodes) {
    if (nodes.empty()) return;
    Bounds<dim> all = nodes[0].own;
    for (const Node& node : nodes) all.include(node.own);
    const auto extent = (all.high - all.low).components;
    const auto axis = static_cast<int>(std::ranges::max_element(extent) - extent.begin());
    const std::size_t middle = nodes.size() / 2;
    std::ranges::nth_element(nodes, nodes.begin() + middle, {},
                             [&](const Node& node) { return node.own.low[axis] + node.own.high[axis]; });
    nodes[middle].subtree = all;
    build(nodes.first(middle));
    build(nodes.subspan(middle + 1));
  }

  static void search(std::span<const Node> nodes, const Bounds<dim>& box, const auto& visit) {
    const std::size_t middle = nodes.size() / 2;
    if (nodes.empty() || !nodes[middle].subtree.meets(box)) return;
    if (nodes[middle].own.meets(box)) visit(nodes[middle].number);
    search(nodes.first(middle), box, visit);
    search(nodes.subspan(middle + 1), box, visit);
  }

  std::vector<Node> nodes_;
};

}  // namespace hmm
