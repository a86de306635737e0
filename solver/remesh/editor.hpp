#pragma once

#include <limits>
#include <span>
#include <vector>

#include "hmm/solver/mesh/freedom.hpp"
#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {

/// A mesh under change. It stores only what differs from its base, which stays as it is.
///
/// Each boundary facet is a ghost cell whose last vertex is `outside`. The boundary, like the interface, then lies
/// between cells of different material, and an operation that carries materials along keeps both intact.
///
/// The base's vertices and cells keep their numbers, also once they are removed, and new ones follow. The base's ghosts
/// have the negative numbers of its stars.
template <int dim>
class MeshEditor {
public:
  using Point = Vector<dim>;

  static constexpr Index outside = -1;
  /// Stands for the vertex that an edit is yet to make.
  static constexpr Index new_vertex = std::numeric_limits<Index>::max();
  /// Materials are the two phases, then the boundaries.
  static constexpr Index liquid = 0;
  static constexpr Index vapor = 1;
  static constexpr Index first_boundary = 2;

  struct Cell {
    std::array<Index, dim + 1> vertices;
    Index material;
    Index label;  ///< handed on to the cells that take this one's place; its number in the base, unless painted

    [[nodiscard]] bool ghost() const { return material >= first_boundary; }
    [[nodiscard]] bool has(Index vertex) const { return simplex::contains(vertices, vertex); }
    [[nodiscard]] int corner_of(Index vertex) const { return std::ranges::find(vertices, vertex) - vertices.begin(); }
    [[nodiscard]] Cell with(Index from, Index to) const {
      Cell result = *this;
      std::ranges::replace(result.vertices, from, to);
      return result;
    }
  };

  /// New cells for a cavity. It may put one vertex in a new place, and then the cavity holds that vertex's star.
  struct Edit {
    std::vector<Index> removed;
    std::vector<Cell> added;
    Index vertex = outside;
    Point position{};
    double size = 0;
  };

  struct InterfaceFacet {
    std::array<Index, dim> vertices;
    Point area_normal;
  };

  /// `base` must outlive this.
  explicit MeshEditor(const Mesh<dim>& base);
  explicit MeshEditor(Mesh<dim>&&) = delete;

  [[nodiscard]] const Mesh<dim>& base() const { return base_; }

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(slots_.size()); }
  [[nodiscard]] const Point& position(Index vertex) const {
    return slots_[vertex] == untouched ? base_.vertices()[vertex] : vertices_[slots_[vertex]].position;
  }
  [[nodiscard]] double size(Index vertex) const {
    return slots_[vertex] == untouched ? base_.sizes()[vertex] : vertices_[slots_[vertex]].size;
  }
  /// In units of the length that is wanted there.
  [[nodiscard]] double length(Index a, Index b) const {
    return 2 * norm(position(a) - position(b)) / (size(a) + size(b));
  }
  void set_size(Index vertex, double size) { touch(vertex).size = size; }
  /// Those that are new, or whose place, size or star may differ from the base's.
  [[nodiscard]] std::span<const Index> touched_vertices() const { return touched_; }

  [[nodiscard]] Index cell_count() const { return static_cast<Index>(removed_.size()); }
  [[nodiscard]] bool is_real(Index cell) const {
    return cell >= 0 && !removed_[cell] && (cell < base_.cell_count() || !added_[cell - base_.cell_count()].ghost());
  }
  [[nodiscard]] Cell cell(Index cell) const {
    if (cell >= base_.cell_count()) return added_[cell - base_.cell_count()];
    if (cell < 0) return base_ghost(cell);
    const Paint paint = paints_.empty() ? Paint{static_cast<Index>(base_.phases()[cell]), cell} : paints_[cell];
    return {base_.cell_vertices()[cell], paint.material, paint.label};
  }
  /// A painted mesh can only be taken out by `state`.
  void paint(Index cell, Index material, Index label);
  /// The base's real cells that are gone.
  [[nodiscard]] std::span<const Index> removed_base_cells() const { return removed_base_cells_; }

  [[nodiscard]] simplex::Corners<dim> corners(Index cell) const { return corners(this->cell(cell), {}); }
  [[nodiscard]] simplex::Corners<dim> corners(const Cell& cell, const Edit& edit) const {
    simplex::Corners<dim> result;
    for (int k = 0; k <= dim; ++k) {
      result[k] = cell.vertices[k] == edit.vertex ? edit.position : position(cell.vertices[k]);
    }
    return result;
  }

  /// The cells around a vertex, ghosts included. Valid until the next change.
  [[nodiscard]] std::span<const Index> star(Index vertex) const {
    return slots_[vertex] == untouched ? base_.star(vertex) : vertices_[slots_[vertex]].star;
  }
  /// The cells around an edge, ghosts included.
  [[nodiscard]] std::vector<Index> shell(Index a, Index b) const;
  /// The cell or ghost beyond a side of a real cell.
  [[nodiscard]] Index neighbor(Index cell, int side) const;
  /// Ascending, each once.
  [[nodiscard]] std::vector<Index> materials(std::span<const Index> cells) const;
  [[nodiscard]] bool on_interface(Index vertex) const;
  [[nodiscard]] std::vector<InterfaceFacet> interface_around(Index vertex) const;
  /// How a vertex can move along the boundary. On and next to a contact line, it follows curves.
  [[nodiscard]] Freedom<dim> freedom(Index vertex) const;
  /// How it can move if only the flat boundaries hold it.
  [[nodiscard]] Freedom<dim> freedom_off_curves(Index vertex) const;
  /// Whether the boundary's two facets at an edge meet at more than a gentle bend.
  [[nodiscard]] bool is_edge_of_boundary(Index a, Index b) const;
  [[nodiscard]] bool is_curved(const Cell& ghost) const { return base_.is_curved(ghost.material - first_boundary); }

  /// The edit's cells get the numbers from `cell_count` on, and a new vertex `vertex_count`.
  void apply(const Edit& edit);

  /// The real cells along a Morton curve.
  [[nodiscard]] std::vector<Index> cells_along_curve() const;

  /// Numbers the cells in the given order, and the vertices as the cells first use them.
  [[nodiscard]] MeshState state(std::span<const Index> order) const;

private:
  static constexpr Index untouched = -1;

  struct Vertex {
    Point position;
    double size;
    std::vector<Index> star;
  };

  struct Paint {
    Index material;
    Index label;
  };

  [[nodiscard]] Cell base_ghost(Index number) const;
  [[nodiscard]] Point area_normal(const Cell& ghost) const;
  [[nodiscard]] bool follows_curves(Index vertex) const;
  Vertex& touch(Index vertex);

  const Mesh<dim>& base_;
  std::vector<Index> slots_;  ///< per vertex, its place in `touched_` and `vertices_`
  std::vector<Index> touched_;
  std::vector<Vertex> vertices_;
  std::vector<Cell> added_;
  std::vector<bool> removed_;  ///< per cell from 0 on
  std::vector<Index> removed_base_cells_;
  std::vector<Paint> paints_;  ///< per cell of the base; empty until one is painted
};

}  // namespace hmm
