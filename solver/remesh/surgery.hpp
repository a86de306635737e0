#pragma once

#include <set>
#include <span>
#include <vector>

#include "hmm/solver/remesh/operations.hpp"

namespace hmm {

/// One event's changes to a mesh, on an editor that can be thrown away. They leave the interface a manifold, but unlike
/// Operations they shift volume between the phases, which `restore_volumes` then shifts back.
///
/// Each new cell's label is a cell of the base that has its phase, and whose state it takes.
template <int dim>
class Surgery {
public:
  using Point = Vector<dim>;
  using Editor = MeshEditor<dim>;

  explicit Surgery(const Mesh<dim>& base) : mesh_(base) {}

  [[nodiscard]] const Editor& mesh() const { return mesh_; }
  /// The vertices at which it has begun.
  [[nodiscard]] std::span<const Index> site() const { return site_; }

  /// Gives cells of the base, all of one phase, to the other. The interface must be a manifold afterwards. A cell that
  /// no cell of that other phase leads to keeps its label.
  void hand_over(const std::set<Index>& cavity);
  /// Puts a vertex of a contact line on a corner of the boundary next to it. Returns whether that is possible.
  [[nodiscard]] bool snap(Index contact, Index corner);
  /// Takes the contact line from a corner to a new vertex at `place`, on the boundary of the `receding` phase. Returns
  /// whether that is possible.
  [[nodiscard]] bool release(Index corner, CellPhase receding, const Point& place);
  /// Begins at these vertices without any of the above.
  void begin_at(std::span<const Index> vertices) { site_.assign(vertices.begin(), vertices.end()); }

  /// Rounds off the interface at the site.
  void smooth();
  /// Shifts the interface along its normal, until each phase has its volume again or the cells allow no more. It looks
  /// for an interface within so many `rings` of edges around the site.
  void restore_volumes(int rings);

private:
  struct Mover {
    Index vertex;
    double weight;
  };

  void apply(const typename Editor::Edit& edit);
  [[nodiscard]] bool apply_if_valid(typename Editor::Edit edit);
  [[nodiscard]] bool try_move(Index vertex, const Point& displacement);
  /// Of the liquid's volume, along the boundary.
  [[nodiscard]] Point volume_gradient(Index vertex) const;
  [[nodiscard]] std::vector<Mover> find_movers(int rings) const;

  Editor mesh_;
  std::vector<Index> site_;
  double liquid_gain_ = 0;
};

}  // namespace hmm
