#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hmm/solver/mesh/box_tree.hpp"

namespace hmm {

/// The share by which the size grows from one cell to the next.
inline constexpr double size_growth = 1.0 / 3;

/// The edge length that a graded mesh wants: the interface's own close to it, and from there growing in proportion to
/// the distance, up to the size that the domain's mesh has at that place.
template <int dim>
class Grading {
public:
  using Point = Vector<dim>;

  /// For a domain with one size throughout.
  Grading(double interface_size, double domain_size) : interface_size_(interface_size), usual_size_(domain_size) {}
  /// For one with the sizes of this mesh's vertices.
  Grading(double interface_size, const MeshState& domain);

  [[nodiscard]] double interface_size() const { return interface_size_; }
  [[nodiscard]] double domain_size(const Point& place) const;
  /// Where the interface passes through `place`.
  [[nodiscard]] double interface_size(const Point& place) const {
    return std::min(interface_size_, domain_size(place));
  }
  /// At a distance from the interface, where the domain's size sets no limit.
  [[nodiscard]] double size_at(double distance) const;
  /// How many cubes of the wanted size surround a flat interface of that area, if the domain's size set no limit.
  [[nodiscard]] double cubes_around(double area) const;

  /// At each of `places`, for an interface with these vertices.
  [[nodiscard]] std::vector<double> sizes(std::span<const Point> places, std::span<const Point> interface) const;

  /// For `Followers`: weights with which all the graded cells share the interface's motion, each by its size.
  [[nodiscard]] std::vector<double> follower_weights() const;

private:
  double interface_size_;
  double usual_size_;                            ///< the median of the domain's
  std::optional<BoxTree<dim>> domain_vertices_;  ///< empty if they all have the same size
  std::vector<double> domain_sizes_;
};

}  // namespace hmm
