#pragma once

#include <array>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <string>
#include <vector>

#include "hmm/solver/mesh/mesh_state.hpp"
#include "hmm/solver/mesh/stop.hpp"
#include "hmm/solver/mesh/vector.hpp"

namespace hmm {

struct RemeshReport {
  /// If positive, all vertices, facets and cells have new numbers, and all spans from the mesh are stale.
  int operations = 0;
  /// If set, the run must end. Mesh and fields are valid and can be written.
  std::optional<Stop> stop;
};

using FacetRange = std::ranges::iota_view<Index, Index>;

/// What lies beyond one side of a cell: a side of another cell of the same phase, or a facet of the interface or the
/// boundary.
class Link {
public:
  Link() = default;
  [[nodiscard]] static Link to_cell(Index cell, int side) { return Link(4 * cell + side); }
  [[nodiscard]] static Link to_facet(Index facet) { return Link(~facet); }

  [[nodiscard]] bool in_bulk() const { return code_ >= 0; }
  [[nodiscard]] Index cell() const { return code_ >> 2; }
  [[nodiscard]] int side() const { return code_ & 3; }
  [[nodiscard]] Index facet() const { return ~code_; }

  friend bool operator==(Link, Link) = default;

private:
  explicit Link(Index code) : code_(code) {}

  Index code_ = -1;
};

namespace cell_flag {
inline constexpr std::uint8_t moving = 1;
inline constexpr std::uint8_t open = 2;  ///< has a side on the interface or the boundary
}  // namespace cell_flag

template <int dim>
struct InterfaceGraph;
template <int dim>
class InterfaceMotion;

/// A moving mesh of simplices, whose facets include the interface, so that no cell holds both phases.
///
/// A time step is `plan_motion`, the fluxes, `move`, and `remesh`. Only the interface and a few layers of vertices
/// around it move. Cells follow a space-filling curve. Only the facets of the interface and then of the boundary are
/// stored, in the order of their inner cells: computing the others from the vertices costs less than reading them.
template <int dim>
class Mesh {
public:
  using Point = Vector<dim>;
  using CellIndices = std::array<Index, dim + 1>;
  using CellLinks = std::array<Link, dim + 1>;
  using FacetIndices = std::array<Index, dim>;

  /// The normal points from `inner` to `outer`. On the interface `inner` is liquid; on the boundary `outer` is no_cell.
  struct FacetCells {
    Index inner;
    Index outer;
  };

  /// Keeps the state's numbering of vertices and cells. Throws InputError if the state is not a valid mesh.
  explicit Mesh(const MeshState& state);
  Mesh(Mesh&&) noexcept;
  Mesh& operator=(Mesh&&) noexcept;
  ~Mesh();

  [[nodiscard]] MeshState state() const;

  /// How many threads may update the geometry; one at first. The result is the same for any number.
  void set_threads(int threads) { threads_ = threads; }

  [[nodiscard]] std::span<const Point> vertices() const { return vertices_; }
  /// Per vertex, the edge length that remeshing aims for.
  [[nodiscard]] std::span<const double> sizes() const { return sizes_; }

  [[nodiscard]] Index cell_count() const { return static_cast<Index>(cell_vertices_.size()); }
  [[nodiscard]] std::span<const CellIndices> cell_vertices() const { return cell_vertices_; }
  /// Side k of a cell lies opposite its vertex k.
  [[nodiscard]] std::span<const CellLinks> cell_links() const { return cell_links_; }
  /// Sums of `cell_flag`.
  [[nodiscard]] std::span<const std::uint8_t> cell_flags() const { return cell_flags_; }
  [[nodiscard]] std::span<const CellPhase> phases() const { return phases_; }
  [[nodiscard]] std::span<const double> volumes() const { return volumes_; }
  [[nodiscard]] std::span<const Point> centroids() const { return centroids_; }
  /// Twice the volume over the surface: the farthest that a wave may travel in one step.
  [[nodiscard]] std::span<const double> widths() const { return widths_; }

  /// Of the worst cell: its volume over that of a regular simplex with the same root-mean-square edge.
  [[nodiscard]] double worst_quality() const;

  [[nodiscard]] Index facet_count() const { return static_cast<Index>(facet_cells_.size()); }
  [[nodiscard]] Index interface_facet_count() const { return interface_facet_count_; }
  [[nodiscard]] FacetRange interface_facets() const { return {0, interface_facet_count_}; }
  [[nodiscard]] FacetRange boundary_facets() const { return {interface_facet_count_, facet_count()}; }
  [[nodiscard]] std::span<const FacetCells> facet_cells() const { return facet_cells_; }
  [[nodiscard]] std::span<const FacetIndices> facet_vertices() const { return facet_vertices_; }
  /// Of unit length.
  [[nodiscard]] std::span<const Point> normals() const { return normals_; }
  /// 1 in one dimension.
  [[nodiscard]] std::span<const double> areas() const { return areas_; }
  [[nodiscard]] std::span<const Point> facet_centroids() const { return facet_centroids_; }

  /// The index into `boundary_names` of a boundary facet.
  [[nodiscard]] Index boundary_id(Index facet) const { return boundary_ids_[facet - interface_facet_count_]; }
  [[nodiscard]] std::span<const std::string> boundary_names() const { return boundary_names_; }
  [[nodiscard]] const InterfaceGraph<dim>& interface_graph() const;
  /// Per vertex of the `interface_graph`, its equal share of each of its facets' areas.
  [[nodiscard]] std::span<const double> interface_vertex_areas() const { return interface_vertex_areas_; }

  /// All that `move` can change, ascending. The lists stay the same until the mesh is renumbered.
  [[nodiscard]] std::span<const Index> moving_vertices() const { return moving_vertices_; }
  [[nodiscard]] std::span<const Index> moving_cells() const { return moving_cells_; }

  /// Plans a step from the normal speed of each interface facet. Each connected interface sweeps exactly the sum of
  /// area x speed x dt, and a closed one whose speeds are those of a translation moves rigidly. Returns false, and must
  /// not be followed by `move`, if the step would crush a cell or miss that volume.
  [[nodiscard]] bool plan_motion(std::span<const double> speeds, double dt);
  /// The same for a given displacement of each of the `moving_vertices`, less what would leave the boundary.
  [[nodiscard]] bool plan_displacements(std::span<const Point> displacements);

  /// Why the last plan failed.
  [[nodiscard]] Stop failed_plan() const;

  /// Makes all vertices moving ones until the mesh is renumbered, for studies with `plan_displacements`.
  void free_all_vertices();

  /// Per vertex, its place after the planned step.
  [[nodiscard]] std::span<const Point> planned_vertices() const { return planned_vertices_; }
  /// Per facet, the exact volume that it sweeps along its normal in the planned step; zero unless it is moving.
  [[nodiscard]] std::span<const double> swept_volumes() const { return swept_volumes_; }
  /// Per facet, area x normal averaged over the planned step.
  [[nodiscard]] std::span<const Point> mean_area_normals() const { return mean_area_normals_; }
  /// Per cell, the volume after the planned step. It differs from `volumes` by what the cell's facets sweep.
  [[nodiscard]] std::span<const double> planned_volumes() const { return planned_volumes_; }

  /// Takes the planned step, and updates the geometry of the moving facets and cells.
  void move();

  /// Call after every step; it returns at once unless vertices have moved a good part of an edge. Repairs the mesh by
  /// local operations, and carries along `fields`, each with one amount per volume for every cell. Each phase keeps
  /// its volume and its total of each field, and no new extremes appear.
  RemeshReport remesh(std::span<std::vector<double>* const> fields);

private:
  /// The mesh after a repair of `before`, whose cell origins[k] is cell k here unless it is new.
  Mesh(const MeshState& state, const Mesh& before, std::span<const Index> origins);

  void adopt(const MeshState& state);
  void connect(const MeshState& state);
  void measure_cell(Index cell);
  void set_moving(std::vector<Index> vertices);
  void measure_facet(Index facet);
  void share_interface_areas();
  bool measure_plan();

  std::vector<Point> vertices_;
  std::vector<double> sizes_;

  std::vector<CellIndices> cell_vertices_;
  std::vector<CellLinks> cell_links_;
  std::vector<std::uint8_t> cell_flags_;
  std::vector<CellPhase> phases_;
  std::vector<double> volumes_;
  std::vector<Point> centroids_;
  std::vector<double> widths_;

  Index interface_facet_count_ = 0;
  std::vector<FacetCells> facet_cells_;
  std::vector<FacetIndices> facet_vertices_;
  std::vector<Point> normals_;
  std::vector<double> areas_;
  std::vector<Point> facet_centroids_;
  std::vector<Index> boundary_ids_;
  std::vector<std::string> boundary_names_;

  std::unique_ptr<InterfaceMotion<dim>> motion_;
  std::vector<double> interface_vertex_areas_;
  std::vector<Index> moving_vertices_;
  std::vector<Index> moving_facets_;
  std::vector<Index> moving_cells_;
  std::vector<Point> planned_vertices_;
  std::vector<double> swept_volumes_;
  std::vector<Point> mean_area_normals_;
  std::vector<double> planned_volumes_;
  std::optional<Index> unswept_vertex_;  ///< on an interface whose planned step misses its volume
  double travel_ = 0;
  int threads_ = 1;
};

}  // namespace hmm
