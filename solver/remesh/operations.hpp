#pragma once

#include <optional>
#include <vector>

#include "hmm/solver/remesh/editor.hpp"

namespace hmm {

/// A length or quality, coarsened for sorting. A lattice is full of ties; if round-off decided them, the mesh would
/// depend on the unit of length.
inline double ranked(double value) { return std::floor(value * 1e5 + 0.3183); }

/// Proposes local changes to a mesh. Each one has positive cells only, keeps the boundary and each phase's volume,
/// and leaves the interface a manifold. Whether it makes the mesh better is for the caller to judge.
template <int dim>
class Operations {
public:
  using Point = Vector<dim>;
  using Editor = MeshEditor<dim>;
  using Edit = typename Editor::Edit;

  /// The extremes among some cells. Lengths are in units of the wanted length.
  struct Extremes {
    double quality;
    double shortest;
    double longest;
  };

  struct Proposal {
    Edit edit;
    Extremes before;
    Extremes after;
    bool at_interface;  ///< whether the cavity holds both phases
  };

  explicit Operations(const Editor& mesh) : mesh_(mesh) {}

  /// Puts a vertex at the fraction t of the way from a to b.
  [[nodiscard]] std::optional<Proposal> split(Index a, Index b, double t = 0.5) const;
  /// The ways to merge the ends of an edge: at either end, or halfway.
  [[nodiscard]] std::vector<Proposal> collapses(Index a, Index b, bool keep_corners) const;
  /// The ways to get rid of an edge and keep all vertices. In 3D, these include the flips 3-2, 4-4 and 2-2.
  [[nodiscard]] std::vector<Proposal> edge_flips(Index a, Index b) const;
  /// In 3D, three cells for the two at the facet opposite corner k.
  [[nodiscard]] std::optional<Proposal> facet_flip(Index cell, int k) const;
  /// Moves a vertex to where its worst cells are better; on the interface, along it.
  [[nodiscard]] std::optional<Proposal> smooth(Index vertex) const;
  /// Moves a vertex as far in the given direction as it can without leaving the interface or the boundary.
  [[nodiscard]] std::optional<Proposal> slide(Index vertex, const Point& displacement) const;
  /// Moves a vertex, and the interface with it: the one change that does not keep the phases' volumes.
  [[nodiscard]] std::optional<Proposal> place(Index vertex, const Point& position) const;

  /// Any edit whose cells are positive and that opens no thin wall. The rest is for the caller to check.
  [[nodiscard]] std::optional<Proposal> measured(Edit edit) const;
  /// Whether the boundary lets a vertex move along an edge.
  [[nodiscard]] bool slides_toward(Index vertex, Index target) const;

private:
  /// Two interface facets that meet sharply: in 3D along the edge to `end`, in 2D at the vertex itself.
  struct Crease {
    Index end;
    std::array<Point, 2> normals;
  };

  [[nodiscard]] std::vector<Crease> creases(Index vertex) const;
  /// How a vertex can move without changing the boundary, leaving the interface, or rounding off its corners.
  [[nodiscard]] Freedom<dim> sliding_freedom(Index vertex) const;
  [[nodiscard]] std::optional<Proposal> merge(Index from, Index into, const Point& position) const;
  [[nodiscard]] bool merge_pinches_interface(Index a, Index b) const;
  void include_star(Edit& edit, Index vertex) const;
  [[nodiscard]] bool opens_thin_wall(const Edit& edit) const;
  [[nodiscard]] std::optional<Proposal> conserving(Edit edit) const;
  [[nodiscard]] Point restoring_shift(const Edit& edit, const std::array<double, 2>& gains, bool both_phases,
                                      bool bends_wall) const;

  const Editor& mesh_;
};

}  // namespace hmm
