#pragma once

#include <span>
#include <string>
#include <vector>

#include "hmm/solver/mesh/freedom.hpp"
#include "hmm/solver/remesh/transfer.hpp"

namespace hmm {

/// Fields can follow the edits only if their cavities are kept.
enum class Cavities : std::uint8_t { forget, keep };

/// A mesh in the form that suits local changes: cells, and for each vertex the cells around it, its star.
///
/// Each boundary facet is a ghost cell whose last vertex is `outside`. The boundary, like the interface, then lies
/// between cells of different material, and an operation that carries materials along keeps both intact.
template <int dim>
class MeshEditor {
public:
  using Point = Vector<dim>;

  static constexpr Index outside = -1;
  /// Materials are the two phases, then the boundaries.
  static constexpr Index liquid = 0;
  static constexpr Index vapor = 1;
  static constexpr Index first_boundary = 2;

  struct Cell {
    std::array<Index, dim + 1> vertices;
    Index material;
    Index region;  ///< handed on to the cells that take this one's place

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
    Index vertex = outside;  ///< `vertex_count()` makes a new one
    Point position{};
    double size = 0;
  };

  struct InterfaceFacet {
    std::array<Index, dim> vertices;
    Point area_normal;
  };

  explicit MeshEditor(const MeshState& state, Cavities cavities = Cavities::forget);

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(positions_.size()); }
  [[nodiscard]] const Point& position(Index vertex) const { return positions_[vertex]; }
  [[nodiscard]] double size(Index vertex) const { return sizes_[vertex]; }
  /// In units of the length that is wanted there.
  [[nodiscard]] double length(Index a, Index b) const {
    return 2 * norm(positions_[a] - positions_[b]) / (sizes_[a] + sizes_[b]);
  }

  /// Removed cells keep their numbers.
  [[nodiscard]] Index cell_count() const { return static_cast<Index>(cells_.size()); }
  [[nodiscard]] bool is_real(Index cell) const { return alive_[cell] && !cells_[cell].ghost(); }
  [[nodiscard]] const Cell& cell(Index cell) const { return cells_[cell]; }
  void paint(Index cell, Index material, Index region) {
    cells_[cell].material = material;
    cells_[cell].region = region;
  }

  [[nodiscard]] simplex::Corners<dim> corners(Index cell) const {
    return simplex::gather(positions_, cells_[cell].vertices);
  }
  [[nodiscard]] simplex::Corners<dim> corners(const Cell& cell, const Edit& edit) const {
    simplex::Corners<dim> result;
    for (int k = 0; k <= dim; ++k) {
      result[k] = cell.vertices[k] == edit.vertex ? edit.position : positions_[cell.vertices[k]];
    }
    return result;
  }

  /// Ghosts included.
  [[nodiscard]] std::vector<Index> star(Index vertex) const;
  /// The cells around an edge, ghosts included.
  [[nodiscard]] std::vector<Index> shell(Index a, Index b) const;
  /// Ascending, each once.
  [[nodiscard]] std::vector<Index> materials(std::span<const Index> cells) const;
  [[nodiscard]] std::vector<InterfaceFacet> interface_around(Index vertex) const;
  /// How a vertex can move without changing the boundary.
  [[nodiscard]] Freedom<dim> freedom(Index vertex) const;

  void apply(const Edit& edit);
  /// Of all edits so far, one for each phase.
  [[nodiscard]] std::span<const Cavity<dim>> cavities() const { return cavities_; }

  /// The real cells along a Morton curve. The first `ordered` cells are in that order already, but for the ascending
  /// list of `displaced` ones.
  [[nodiscard]] std::vector<Index> cells_along_curve(Index ordered = 0, std::span<const Index> displaced = {}) const;

  /// Numbers the cells in the given order, and the vertices as the cells first use them.
  [[nodiscard]] MeshState state(std::span<const Index> order) const;

private:
  void add(const Cell& cell);
  void remove(Index cell);
  [[nodiscard]] Cavity<dim> cavity_of(const Edit& edit, Index phase) const;

  std::vector<Point> positions_;
  std::vector<double> sizes_;
  std::vector<Cell> cells_;
  std::vector<bool> alive_;
  /// Stars are linked lists of corners, where corner k of cell c is c * (dim + 1) + k.
  std::vector<Index> first_corner_;
  std::vector<Index> next_corner_;
  std::vector<std::string> boundary_names_;
  bool keeps_cavities_;
  std::vector<Cavity<dim>> cavities_;
};

}  // namespace hmm
