// Facets whose bends rounding could explain form a patch. A patch counts as a flat wall only if all of it lies in one
// plane, so a finely meshed curve, whose bends are as small, stays as it is.

#include "hmm/solver/generate/straighten.hpp"

#include <map>
#include <set>

#include "hmm/solver/mesh/box_tree.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/disjoint_sets.hpp"

namespace hmm {
namespace {

/// The largest relative errors of six digits, seven digits, float32 and ten digits. The finer ones tell a wall from the
/// arc that it runs into.
constexpr std::array rounding_errors{5e-6, 5e-7, 6e-8, 5e-10};
/// The plane rests on rounded points too, so a vertex may be this many errors away from it.
constexpr double errors_allowed = 3;
/// Bends, in radians: below the first a wall is flat already, and no rounding is taken to explain the second.
constexpr double no_bend = 3e-11;
constexpr double sharpest_bend = 0.02;
/// A few facets of a curved wall can lie nearly in a plane by chance. So unless corners, which bend by more than this,
/// surround a patch, it needs that many vertices away from its curved neighbours.
constexpr double corner_bend = 0.68;
constexpr std::size_t fewest_vertices = 5;
/// Rounding makes steps. A wall that strays from its plane by more than this many of its largest step is a gentle arc.
constexpr double steps_allowed = 8;
/// A vertex moves by at most this share of the height of its lowest cell.
constexpr double largest_move = 0.1;

template <int dim>
class Straightener {
public:
  Straightener(std::span<Vector<dim>> points, std::span<const std::array<Index, dim + 1>> cells,
               std::span<const Index> sides)
      : points_(points), cells_(cells), in_wall_(sides.size()) {
    for (const Index side : sides) {
      const auto vertices = facet_at<dim>(cells, side);
      facets_.push_back({vertices, simplex::area_normal(simplex::gather(points, vertices))});
    }
    find_joints();
  }

  Straightening run() {
    for (const double error : rounding_errors) find_walls(error);
    return move_vertices();
  }

private:
  using Point = Vector<dim>;

  struct Facet {
    std::array<Index, dim> vertices;
    Point area_normal;
  };

  /// Two facets that meet, but not in a corner.
  struct Joint {
    Index a;
    Index b;
    std::array<Index, dim - 1> ridge;
    double bend;
    double step;   ///< how far the place where they meet lies from the chord across both
    double scale;  ///< of the coordinates along the normal
  };

  struct Patch {
    std::vector<Index> facets;
    std::set<Index> beside_curves;  ///< the vertices where it ends without a corner
    double bend = 0;                ///< the largest within it
    double step = 0;
  };

  struct Plane {
    Point normal;
    Point origin;
    double offset;
    bool is_exact;

    [[nodiscard]] double distance(const Point& point) const { return dot(normal, point - origin) - offset; }
  };

  /// What a relative error of 1 in each coordinate can amount to along the normal.
  [[nodiscard]] static double scale_along(const Point& normal, const Bounds<dim>& bounds) {
    double sum = 0;
    for (int axis = 0; axis < dim; ++axis) {
      sum += std::abs(normal[axis]) * std::max(std::abs(bounds.low[axis]), std::abs(bounds.high[axis]));
    }
    return sum;
  }

  void find_joints() {
    std::vector<std::pair<std::array<Index, dim - 1>, Index>> ridges;
    for (Index facet = 0; facet < std::ssize(facets_); ++facet) {
      for (int k = 0; k < dim; ++k) ridges.emplace_back(sorted(simplex::facet(facets_[facet].vertices, k)), facet);
    }
    std::ranges::sort(ridges);
    for (std::size_t i = 0; i < ridges.size(); ++i) {
      for (std::size_t j = i + 1; j < ridges.size() && ridges[j].first == ridges[i].first; ++j) {
        add_joint(ridges[i].second, ridges[j].second, ridges[i].first);
      }
    }
  }

  void add_joint(Index a, Index b, const std::array<Index, dim - 1>& ridge) {
    const std::array areas{norm(facets_[a].area_normal), norm(facets_[b].area_normal)};
    const Point normal = facets_[a].area_normal / areas[0];
    const Point other = facets_[b].area_normal / areas[1];
    const double bend = std::min(norm(normal - other), norm(normal + other));
    if (bend > corner_bend) return;
    const double height_per_area = dim == 2 ? 1 : 2 / norm(points_[ridge.front()] - points_[ridge.back()]);
    auto bounds = Bounds<dim>::of(simplex::gather(points_, facets_[a].vertices));
    bounds.include(Bounds<dim>::of(simplex::gather(points_, facets_[b].vertices)));
    joints_.push_back(
        {a, b, ridge, bend, bend * height_per_area / (1 / areas[0] + 1 / areas[1]), scale_along(normal, bounds)});
  }

  void find_walls(double error) {
    const auto joins = [&](const Joint& joint) {
      return !in_wall_[joint.a] && !in_wall_[joint.b] && joint.bend < sharpest_bend &&
             (joint.bend < no_bend || joint.step <= errors_allowed * error * joint.scale);
    };
    DisjointSets sets(facets_.size());
    for (const Joint& joint : joints_) {
      if (joins(joint)) sets.join(joint.a, joint.b);
    }
    std::map<Index, Patch> patches;
    for (const Joint& joint : joints_) {
      if (!joins(joint)) continue;
      Patch& patch = patches[sets.root(joint.a)];
      patch.facets.insert(patch.facets.end(), {joint.a, joint.b});
      patch.bend = std::max(patch.bend, joint.bend);
      patch.step = std::max(patch.step, joint.step);
    }
    for (const Joint& joint : joints_) {
      if (sets.root(joint.a) == sets.root(joint.b)) continue;
      for (const Index facet : {joint.a, joint.b}) {
        const auto patch = patches.find(sets.root(facet));
        if (patch != patches.end()) patch->second.beside_curves.insert(joint.ridge.begin(), joint.ridge.end());
      }
    }
    for (auto& [root, patch] : patches) {
      sort_unique(patch.facets);
      add_wall_if_flat(patch, error);
    }
  }

  void add_wall_if_flat(const Patch& patch, double error) {
    Point normal{};
    std::vector<Index> vertices;
    for (const Index facet : patch.facets) {
      const Facet& own = facets_[facet];
      normal += dot(normal, own.area_normal) < 0 ? -own.area_normal : own.area_normal;
      vertices.insert(vertices.end(), own.vertices.begin(), own.vertices.end());
    }
    sort_unique(vertices);
    const bool is_exact = patch.bend < no_bend;
    if (!is_exact && !patch.beside_curves.empty() && vertices.size() < patch.beside_curves.size() + fewest_vertices)
      return;
    Plane plane{normal / norm(normal), points_[vertices[0]], 0, is_exact};
    Bounds<dim> bounds{plane.origin, plane.origin};
    double lowest = 0;
    double highest = 0;
    for (const Index vertex : vertices) {
      bounds.include({points_[vertex], points_[vertex]});
      lowest = std::min(lowest, plane.distance(points_[vertex]));
      highest = std::max(highest, plane.distance(points_[vertex]));
    }
    plane.offset = (lowest + highest) / 2;
    const double allowed =
        std::min(steps_allowed * patch.step, errors_allowed * error * scale_along(plane.normal, bounds));
    if (!is_exact && highest - plane.offset > allowed) return;
    for (const Index facet : patch.facets) in_wall_[facet] = true;
    for (const Index vertex : vertices) planes_at_[vertex].push_back(plane);
  }

  /// The shortest way onto all the planes, less those that would lead farther than `limit`.
  [[nodiscard]] static Point way_onto(const std::vector<Plane>& planes, const Point& start, double limit) {
    Point way{};
    std::vector<Point> used;
    for (const Plane& plane : planes) {
      Point direction = plane.normal;
      for (int pass = 0; pass < 2; ++pass) {
        for (const Point& earlier : used) direction -= dot(direction, earlier) * earlier;
      }
      if (norm(direction) < no_bend) continue;
      direction = direction / norm(direction);
      const double length = -(plane.distance(start) + dot(plane.normal, way)) / dot(plane.normal, direction);
      if (!(norm(way + length * direction) <= limit)) continue;
      way += length * direction;
      used.push_back(direction);
    }
    return way;
  }

  Straightening move_vertices() {
    std::erase_if(planes_at_, [](const auto& entry) { return std::ranges::all_of(entry.second, &Plane::is_exact); });
    if (planes_at_.empty()) return {};
    std::vector<double> heights(points_.size(), HUGE_VAL);
    for (const auto& cell : cells_) {
      const auto corners = simplex::gather(points_, cell);
      const double height = dim * simplex::volume<dim>(corners) / simplex::surface<dim>(corners);
      for (const Index vertex : cell) heights[vertex] = std::min(heights[vertex], height);
    }
    Straightening result;
    for (const auto& [vertex, planes] : planes_at_) {
      const Point way = way_onto(planes, points_[vertex], largest_move * heights[vertex]);
      result.vertices += points_[vertex] + way != points_[vertex];
      result.farthest = std::max(result.farthest, norm(way));
      points_[vertex] += way;
    }
    return result;
  }

  std::span<Point> points_;
  std::span<const std::array<Index, dim + 1>> cells_;
  std::vector<Facet> facets_;
  std::vector<Joint> joints_;
  std::vector<bool> in_wall_;  ///< per facet
  std::map<Index, std::vector<Plane>> planes_at_;
};

}  // namespace

template <int dim>
Straightening straighten(std::span<Vector<dim>> points, std::span<const std::array<Index, dim + 1>> cells,
                         std::span<const Index> sides) {
  return Straightener<dim>(points, cells, sides).run();
}

template Straightening straighten<2>(std::span<Vector<2>>, std::span<const std::array<Index, 3>>,
                                     std::span<const Index>);
template Straightening straighten<3>(std::span<Vector<3>>, std::span<const std::array<Index, 4>>,
                                     std::span<const Index>);

}  // namespace hmm
