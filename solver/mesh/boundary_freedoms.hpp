#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/freedom.hpp"
#include "hmm/solver/mesh/mesh.hpp"

namespace hmm {

/// How each vertex of a mesh's boundary may slide.
template <int dim>
class BoundaryFreedoms {
public:
  BoundaryFreedoms(const Mesh<dim>& mesh, const MovingZone& zone);

  /// Null away from the boundary.
  [[nodiscard]] const Freedom<dim>* of(Index vertex) const {
    return slots_[vertex] == inside ? nullptr : &freedoms_[slots_[vertex]];
  }

  /// Takes the directions along oblique walls from the moved mesh. They then depend on its state alone, as after a
  /// restart.
  void measure(const Mesh<dim>& mesh);

private:
  static constexpr Index inside = -1;

  struct Contact {
    Index vertex;
    Index facet;
  };

  void stay_on(const Mesh<dim>& mesh, const Contact& contact);

  std::vector<Index> slots_;  ///< per vertex, its place in `freedoms_`
  std::vector<Freedom<dim>> freedoms_;
  /// The boundary facets of each moving vertex on a wall that is not along the axes, in the mesh's order.
  std::vector<Contact> oblique_contacts_;
};

}  // namespace hmm
