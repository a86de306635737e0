#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/box_tree.hpp"
#include "hmm/solver/mesh/mesh.hpp"

namespace hmm {

/// For `MeshState::curved_boundaries`: the names that have facets which meet at a gentle bend.
[[nodiscard]] std::vector<bool> find_curved_boundaries(const MeshState& domain);

/// The curved boundaries as the domain has them. A contact line takes the mesh's own vertices along and replaces them,
/// and this keeps those from wandering off.
template <int dim>
class CurvedWalls {
public:
  using Point = Vector<dim>;

  explicit CurvedWalls(const MeshState& domain);

  /// Draws the `targets` of those `vertices` that lie on a curved boundary toward it, by `share` of their distance.
  void attract(const Mesh<dim>& mesh, std::span<const Index> vertices, double share, std::span<Point> targets) const;

private:
  struct Facet {
    simplex::FacetCorners<dim> corners;
    Index boundary_id;
  };

  [[nodiscard]] static std::vector<Facet> curved_facets(const MeshState& domain);
  [[nodiscard]] std::vector<Bounds<dim>> boxes() const;
  /// Zero if no facet of that name is within `reach`.
  [[nodiscard]] Point way_to(Index boundary_id, const Point& place, double reach) const;

  std::vector<Facet> facets_;
  BoxTree<dim> tree_;
};

}  // namespace hmm
