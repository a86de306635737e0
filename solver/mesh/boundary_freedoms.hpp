#pragma once

#include <vector>

#include "hmm/solver/mesh/freedom.hpp"
#include "hmm/solver/mesh/mesh.hpp"

namespace hmm {

template <int dim>
bool on_curved_boundary(const Mesh<dim>& mesh, Index vertex) {
  const auto is_curved = [&](Index entry) { return mesh.is_curved(mesh.boundary_id(mesh.facet_of(entry))); };
  return std::ranges::any_of(mesh.boundary_around(vertex), is_curved);
}

/// Sets `freedom` to how a vertex may move along the boundary. One that is taken `as_contact` follows curves, and is
/// pinned where the contact line runs along an edge of the boundary.
template <int dim>
void measure_freedom(const Mesh<dim>& mesh, Index vertex, bool as_contact, Freedom<dim>& freedom) {
  freedom.clear();
  if (as_contact && on_curved_boundary(mesh, vertex)) freedom.follow_curves();
  std::array<std::array<bool, dim + 1>, 2> walls_of_phase{};
  for (const Index entry : mesh.boundary_around(vertex)) {
    const Index facet = mesh.facet_of(entry);
    const int wall =
        freedom.stay_on_boundary(mesh.section_area(facet) * mesh.normals()[facet], mesh.boundary_id(facet));
    walls_of_phase[static_cast<int>(mesh.inner_phase(facet))][wall] = true;
  }
  const auto& [wet, dry] = walls_of_phase;
  if (dim == 3 && wet[0] != dry[0] && wet[1] == dry[0] && dry[1] == wet[0]) freedom.pin();
}

/// How each of a zone's vertices on the boundary may slide.
template <int dim>
class BoundaryFreedoms {
public:
  BoundaryFreedoms(const Mesh<dim>& mesh, const MovingZone& zone);

  /// Of a vertex of the zone. Null away from the boundary.
  [[nodiscard]] const Freedom<dim>* of(Index vertex) const {
    return slots_.empty() || slots_[vertex] == inside ? nullptr : &freedoms_[slots_[vertex]];
  }

  /// Takes the directions along oblique walls from the moved mesh. They then depend on its state alone, as after a
  /// restart.
  void measure(const Mesh<dim>& mesh);

private:
  static constexpr Index inside = -1;

  std::vector<Index> slots_;  ///< per vertex of the mesh, its place in `freedoms_`; empty if those are
  std::vector<Freedom<dim>> freedoms_;
  std::vector<Index> oblique_;  ///< the vertices on a wall that is curved, or not along the axes
};

}  // namespace hmm
