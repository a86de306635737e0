#pragma once

#include <span>
#include <vector>

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/linear/levels.hpp"
#include "hmm/solver/mesh/motion_plan.hpp"

namespace hmm::implicit {

/// A side of its `inner` cell.
template <int dim>
struct Face {
  Vector<dim> normal;  ///< outward
  double area;
  Vector<dim> offset;    ///< from the cell's centroid to the face's
  Vector<dim> distance;  ///< to the outer cell's centroid; on the rim of a phase, the offset again
  double reach;          ///< 1 / (distance . normal)
  double share;          ///< of the distance that lies before the face

  /// Of a value that is linear between the centroids, where their line crosses the face's plane.
  template <class Value>
  [[nodiscard]] Value between(const Value& inner, const Value& outer) const {
    return inner + share * (outer - inner);
  }
  /// From there to the face's centroid.
  [[nodiscard]] Vector<dim> skew() const { return offset - share * distance; }
  [[nodiscard]] Vector<dim> tangential(const Vector<dim>& vector) const {
    return vector - dot(vector, normal) * normal;
  }
  /// The derivative along the normal, from a value's `difference` over the distance and its mean `gradient`.
  [[nodiscard]] double slope(double difference, const Vector<dim>& gradient) const {
    return (difference - dot(gradient, distance)) * reach + dot(gradient, normal);
  }
};

/// All sides of a mesh's cells as one list, which is also the graph of the linear systems. First comes the rim of the
/// phases: the mesh's facets under their own numbers, and then the interface once more, as the vapor sees it. The faces
/// within a phase follow. All of this has the same bits as if it were built anew.
template <int dim>
class Faces {
public:
  /// Catches up with a mesh in which only `zone` has moved since the last call, unless `forget` came in between.
  void follow(const Mesh<dim>& mesh, const MovingZone& zone);
  void forget() { levels_.clear(); }

  [[nodiscard]] Index count() const { return static_cast<Index>(faces_.size()); }
  [[nodiscard]] Index rim_count() const { return rim_count_; }
  [[nodiscard]] Index vapor_side(Index facet) const { return first_vapor_side_ + facet; }
  [[nodiscard]] const Face<dim>& operator[](Index face) const { return faces_[face]; }
  /// The inner cell and the outer one. On the rim only the liquid's sides of the interface have an outer one.
  [[nodiscard]] Edge cells(Index face) const { return edges_[face]; }
  [[nodiscard]] std::span<const Level> levels() const { return levels_; }

  /// Calls `visit(face, sign)`, with 1 where the cell is the inner one and else -1.
  void for_each_side(Index cell, const auto& visit) const {
#pragma GCC unroll 4
    for (const Index code : sides_[cell]) visit(code >> 1, 1.0 - 2 * (code & 1));
  }

  /// What leaves a cell, given what passes each face.
  template <class Amount>
  [[nodiscard]] Amount outflow(Index cell, const std::vector<Amount>& passing) const {
    Amount sum{};
    for_each_side(cell, [&](Index face, double sign) { sum += sign * passing[face]; });
    return sum;
  }

  void for_each_bulk_face(const auto& work) const {
    for_each_index(count() - rim_count_, [&, first = rim_count_](Index k) { work(first + k); });
  }

  /// A least-squares gradient is the sum of weight x (the neighbor's value - the cell's).
  struct Neighbor {
    Vector<dim> weight;
    Index cell;
  };

  /// Those of the same phase. A cell on the rim, and any tetrahedron, also has those at one remove: the nearest alone
  /// can lie nearly in a plane, and the step would be unstable.
  [[nodiscard]] std::span<const Neighbor> stencil(Index cell) const {
    return {neighbors_.data() + stencil_starts_[cell], neighbors_.data() + stencil_starts_[cell + 1]};
  }

  /// Takes what a plan sweeps through each face within a phase, along its normal.
  void sweep(const Mesh<dim>& mesh, const MotionPlan<dim>& plan, std::vector<double>& volumes) const;

private:
  void connect(const Mesh<dim>& mesh);
  void find_stencils(const Mesh<dim>& mesh);
  void find_restless(const MovingZone& zone);
  void measure(const Mesh<dim>& mesh, Index face);
  void fit(const Mesh<dim>& mesh, Index cell);

  std::vector<Face<dim>> faces_;
  std::vector<Edge> edges_;
  std::vector<std::array<Index, dim>> corners_;    ///< per face within a phase
  std::vector<std::array<Index, dim + 1>> sides_;  ///< twice the face, plus 1 for its outer cell
  Index first_vapor_side_ = 0;
  Index rim_count_ = 0;
  std::vector<Index> stencil_starts_;
  std::vector<Neighbor> neighbors_;
  std::vector<Level> levels_;

  // What a motion of the zone changes.
  std::vector<Index> restless_faces_;
  std::vector<Index> restless_cells_;
};

}  // namespace hmm::implicit
