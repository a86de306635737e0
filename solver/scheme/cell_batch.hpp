#pragma once

// How the kernels fetch four cells' values and surroundings.

#include <type_traits>

#include "hmm/solver/mesh/simplex.hpp"
#include "hmm/solver/scheme/batch.hpp"
#include "hmm/solver/scheme/bulk_kernels.hpp"

namespace hmm {

template <int dim>
Conserved<dim, Simd> load(const Fields<dim>& fields, const Batch& cells) {
  Conserved<dim, Simd> value;
  Conserved<dim, Simd>::for_each_field(
      value, [&](const FieldId& field, Simd& lanes) { lanes = cells.load(fields.arrays()[field.index].data()); });
  return value;
}

template <int dim>
void store(const Conserved<dim, Simd>& value, Fields<dim>& fields, const Batch& cells) {
  Conserved<dim, Simd>::for_each_field(
      value, [&](const FieldId& field, const Simd& lanes) { cells.store(lanes, fields.arrays()[field.index].data()); });
}

template <int dim>
LaneMask are_liquid(const Mesh<dim>& mesh, const LaneIndices& cells) {
  return where([&](int lane) { return mesh.phases()[cells[lane]] == CellPhase::liquid; });
}

inline bool any_moves(const MovingZone& zone, const LaneIndices& cells) {
  std::uint8_t any = 0;
#pragma GCC unroll 4
  for (const Index cell : cells) any |= zone.has_cell[cell];
  return any != 0;
}

template <int dim>
simplex::Corners<dim, Simd> corners_of(const Mesh<dim>& mesh,
                                       std::type_identity_t<std::span<const Vector<dim>>> vertices,
                                       const LaneIndices& cells) {
  simplex::Corners<dim, Simd> corners;
#pragma GCC unroll 4
  for (int k = 0; k <= dim; ++k) {
    corners[k] = gather_from<Vector<dim, Simd>>(
        [&](int lane) -> auto& { return vertices[mesh.cell_vertices()[cells[lane]][k]]; });
  }
  return corners;
}

/// The links of four cells. Beyond the interface and the boundary, a cell is its own neighbor.
template <int dim>
class Surroundings {
public:
  using Links = typename Mesh<dim>::CellLinks;

  Surroundings(const Mesh<dim>& mesh, const LaneIndices& cells) : mesh_(mesh), cells_(cells) {
#pragma GCC unroll 4
    for (int lane = 0; lane < lane_count; ++lane) {
      links_[lane] = mesh.cell_links()[cells[lane]];
      any_facet_ |= mesh.has_facet(cells[lane]);
    }
    if (!any_facet_) return;
    for (int lane = 0; lane < lane_count; ++lane) {
      for (int k = 0; k <= dim; ++k) {
        if (!links_[lane][k].in_bulk()) links_[lane][k] = Link::to_cell(cells[lane], k);
      }
    }
  }

  [[nodiscard]] Link link(int lane, int side) const { return links_[lane][side]; }
  [[nodiscard]] bool any_facet() const { return any_facet_; }
  /// Where a side lies on the interface or the boundary.
  [[nodiscard]] LaneMask at_facet(int side) const {
    return where([&](int lane) { return !mesh_.cell_links()[cells_[lane]][side].in_bulk(); });
  }

private:
  const Mesh<dim>& mesh_;
  const LaneIndices& cells_;
  std::array<Links, lane_count> links_;
  bool any_facet_ = false;
};

}  // namespace hmm
