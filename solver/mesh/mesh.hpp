#pragma once

#include <array>
#include <ranges>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "hmm/solver/mesh/mesh_patch.hpp"
#include "hmm/solver/mesh/metric.hpp"
#include "hmm/solver/mesh/stars.hpp"

namespace hmm {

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

/// A side of a cell that lies on the boundary. Stars list it as a negative number, which unlike the facet's own number
/// lasts as long as the cell's.
struct BoundarySide {
  Index cell;
  int side;

  [[nodiscard]] static BoundarySide of(Index entry) { return {~entry >> 2, ~entry & 3}; }
  [[nodiscard]] Index entry() const { return ~(4 * cell + side); }
};

/// The vertices that may move, and all that moves with them. The lists ascend.
struct MovingZone {
  std::vector<Index> vertices;
  std::vector<Index> facets;
  std::vector<Index> cells;
  std::vector<std::uint8_t> has_cell;  ///< per cell of the mesh
};

/// Simplices, their links and their geometry. The facets include the interface, so that no cell holds both phases.
///
/// Only the facets of the interface and then of the boundary are stored, in the order of their inner cells: computing
/// the others from the vertices costs less than reading them. After any change, all is as if built anew from `state`.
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

  [[nodiscard]] MeshState state() const;
  /// Volumes, areas, centroids and widths are by this.
  [[nodiscard]] Metric metric() const { return metric_; }
  [[nodiscard]] bool axisymmetric() const { return dim == 2 && metric_.axisymmetric; }

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(vertices_.size()); }
  [[nodiscard]] std::span<const Point> vertices() const { return vertices_; }
  /// Per vertex, the edge length that remeshing aims for.
  [[nodiscard]] std::span<const double> sizes() const { return sizes_; }
  /// What lies around a vertex, ascending: its sides on the boundary, as `BoundarySide::entry`, and then its cells.
  [[nodiscard]] std::span<const Index> star(Index vertex) const { return stars_[vertex]; }
  /// Those two parts.
  [[nodiscard]] std::span<const Index> boundary_around(Index vertex) const {
    return {star(vertex).begin(), cells_around(vertex).begin()};
  }
  [[nodiscard]] std::span<const Index> cells_around(Index vertex) const {
    const auto all = star(vertex);
    return {std::ranges::find_if(all, [](Index entry) { return entry >= 0; }), all.end()};
  }

  [[nodiscard]] Index cell_count() const { return static_cast<Index>(cell_vertices_.size()); }
  [[nodiscard]] std::span<const CellIndices> cell_vertices() const { return cell_vertices_; }
  /// Side k of a cell lies opposite its vertex k.
  [[nodiscard]] std::span<const CellLinks> cell_links() const { return cell_links_; }
  /// Whether a cell has a side on the interface or the boundary.
  [[nodiscard]] bool has_facet(Index cell) const { return has_facet_[cell] != 0; }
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
  /// The area, but of an axisymmetric mesh the length.
  [[nodiscard]] double section_area(Index facet) const {
    return axisymmetric() ? norm(simplex::area_normal(simplex::gather(vertices_, facet_vertices_[facet])))
                          : areas_[facet];
  }
  /// A corner's share of the facet's area, over an equal share.
  [[nodiscard]] double corner_weight(Index facet, int corner) const {
    return axisymmetric() ? metric_.corner_weight<dim>(simplex::gather(vertices_, facet_vertices_[facet]), corner) : 1;
  }
  [[nodiscard]] bool on_axis(Index facet) const { return axisymmetric() && areas_[facet] == 0; }

  /// For an entry of `boundary_around`.
  [[nodiscard]] Index facet_of(Index entry) const {
    const auto [cell, side] = BoundarySide::of(entry);
    return cell_links_[cell][side].facet();
  }
  [[nodiscard]] CellPhase inner_phase(Index facet) const { return phases_[facet_cells_[facet].inner]; }
  /// The index into `boundary_names` of a boundary facet.
  [[nodiscard]] Index boundary_id(Index facet) const { return boundary_ids_[facet - interface_facet_count_]; }
  [[nodiscard]] std::span<const std::string> boundary_names() const { return boundary_names_; }

  /// Whether the facets of that name stand for a smooth curve, along which a contact line may slide.
  [[nodiscard]] bool is_curved(Index id) const { return !curved_boundaries_.empty() && curved_boundaries_[id]; }
  [[nodiscard]] const std::vector<bool>& curved_boundaries() const { return curved_boundaries_; }
  [[nodiscard]] bool on_interface(Index vertex) const;

  /// `vertices` ascend, and include the interface's.
  [[nodiscard]] MovingZone zone_around(std::vector<Index> vertices) const;

  /// Puts the zone's vertices in new places, and measures its facets and cells anew. The caller has the cells' new
  /// `volumes` from planning the motion. Both arrays cover the whole mesh.
  void move(const MovingZone& zone, std::span<const Point> places, std::span<const double> volumes);

  void set_sizes(std::vector<double> sizes) { sizes_ = std::move(sizes); }

  /// Gives all facets new numbers. Returns, ascending, the patch's cells and their neighbours, whose links are new.
  std::vector<Index> apply(const MeshPatch<dim>& patch);

  /// Cell k becomes the one that was order[k]. Vertices are numbered as the cells first use them.
  void renumber(std::span<const Index> order);

private:
  /// A facet, as a side of its inner cell.
  struct FacetSide {
    Index cell;
    int side;
    Index beyond;  ///< as in MeshPatch

    /// The facets' order.
    [[nodiscard]] bool operator<(const FacetSide& other) const {
      return std::tuple(beyond < 0, cell, side) < std::tuple(other.beyond < 0, other.cell, other.side);
    }
  };

  void resize_cells(Index count);
  void connect(const MeshState& state);
  void build_stars();
  [[nodiscard]] std::vector<FacetSide> facet_sides() const;
  /// `sides` are in order.
  void set_facets(std::span<const FacetSide> sides);
  /// The side of `cell` that it shares with `neighbor`.
  [[nodiscard]] int side_toward(Index cell, Index neighbor) const;
  void patch_stars(const MeshPatch<dim>& patch, const std::vector<bool>& replaced);
  void measure_cell(Index cell);
  void measure_facet(Index facet);

  Metric metric_;
  std::vector<Point> vertices_;
  std::vector<double> sizes_;
  Stars stars_;

  std::vector<CellIndices> cell_vertices_;
  std::vector<CellLinks> cell_links_;
  std::vector<std::uint8_t> has_facet_;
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
  std::vector<bool> curved_boundaries_;
};

}  // namespace hmm
