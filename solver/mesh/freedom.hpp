#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// Unit normals that differ by less than this, or 35 degrees, may belong to one curved wall.
inline constexpr double gentle_bend = 0.6;

/// The directions in which a vertex may move.
template <int dim>
class Freedom {
public:
  /// Forbids motion along `normal`, unless the sine of its angle with what is forbidden already is below `tolerance`.
  void block(const Vector<dim>& normal, double tolerance = flat) {
    const auto rest = allowed(allowed(normal));
    if (!pinned() && norm(rest) > tolerance * norm(normal)) blocked_[rank_++] = rest / norm(rest);
  }

  /// From now on, facets that bend gently count as one wall, and the vertex slides along their mean.
  void follow_curves() { bend_ = gentle_bend; }
  [[nodiscard]] bool follows_curves() const { return bend_ > flat; }

  /// Keeps the vertex on a boundary facet. Where two names meet on a flat boundary, it cannot move at all. Nor can
  /// it on the rim of a thin wall, whose two sides would let it slide and so change the wall's extent. Returns the
  /// number of the wall that the facet belongs to, up to `dim`.
  int stay_on_boundary(const Vector<dim>& area_normal, Index boundary_id) {
    const Vector<dim> unit = area_normal / norm(area_normal);
    const int known_walls = rank_;
    int own_wall = known_walls;
    for (int k = 0; k < rank_; ++k) {
      const Vector<dim> wall = walls_[k] / norm(walls_[k]);
      on_rim_ |= dot(unit, wall) < folded;
      if (own_wall == known_walls && norm(unit - wall) < bend_) widen_wall(own_wall = k, area_normal);
    }
    if (own_wall == known_walls && rank_ < dim) {
      walls_[rank_] = area_normal;
      block(area_normal);
    }
    if (std::ranges::find(boundary_ids_, boundary_id) == boundary_ids_.end()) boundary_ids_.push_back(boundary_id);
    return own_wall;
  }

  void pin() { held_ = true; }

  /// Allows everything again.
  void clear() {
    rank_ = 0;
    on_rim_ = held_ = false;
    bend_ = flat;
    boundary_ids_.clear();
  }

  [[nodiscard]] bool pinned() const { return rank_ == dim || on_rim_ || held_ || between_names(); }
  [[nodiscard]] bool on_rim() const { return on_rim_; }
  [[nodiscard]] bool between_names() const { return rank_ < dim && std::ssize(boundary_ids_) > rank_; }
  [[nodiscard]] int blocked_directions() const { return pinned() ? dim : rank_; }

  [[nodiscard]] Vector<dim> allowed(Vector<dim> motion) const {
    if (pinned()) return {};
    for (int k = 0; k < rank_; ++k) motion -= dot(motion, blocked_[k]) * blocked_[k];
    return motion;
  }

  [[nodiscard]] bool allows(const Vector<dim>& motion, double tolerance = flat) const {
    // A chord leaves a curve at half of the angle between its ends.
    return norm(motion - allowed(motion)) <= std::max(tolerance, follows_curves() ? bend_ / 2 : 0) * norm(motion);
  }

private:
  /// Angles below this are the round-off of a straight boundary.
  static constexpr double flat = 1e-10;
  /// The cosine between the normals of a thin wall's two sides.
  static constexpr double folded = -1 + 1e-9;

  /// A vertex slides along the mean of a wall's facets. Along one of them, it would extrapolate that facet's round-off,
  /// which then grows tenfold with every few cells that an interface travels on an oblique wall.
  void widen_wall(int wall, const Vector<dim>& area_normal) {
    walls_[wall] += area_normal;
    for (int k = wall; k < rank_; ++k) {
      Vector<dim> rest = walls_[k];
      for (int pass = 0; pass < 2; ++pass) {
        for (int j = 0; j < k; ++j) rest -= dot(rest, blocked_[j]) * blocked_[j];
      }
      blocked_[k] = rest / norm(rest);
    }
  }

  std::array<Vector<dim>, dim> blocked_{};
  std::array<Vector<dim>, dim> walls_{};  ///< the sums of area x normal that gave `blocked_`
  int rank_ = 0;
  double bend_ = flat;
  bool on_rim_ = false;
  bool held_ = false;
  std::vector<Index> boundary_ids_;
};

/// A null `freedom` allows everything.
template <int dim>
Vector<dim> allowed(const Freedom<dim>* freedom, const Vector<dim>& motion) {
  return freedom ? freedom->allowed(motion) : motion;
}

}  // namespace hmm
