#pragma once

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "hmm/solver/remesh/chords.hpp"
#include "hmm/solver/remesh/editor.hpp"
#include "hmm/solver/remesh/grading.hpp"
#include "hmm/solver/remesh/topology_rules.hpp"

namespace hmm {

/// A cell's width over that of a regular one of the wanted size. The time step goes with it.
template <int dim>
[[nodiscard]] double fitness(const simplex::Corners<dim>& cell, double size) {
  constexpr double regular_width = std::array{1.0, 0.2887, 0.1361}[dim - 1];
  return 2 * simplex::volume<dim>(cell) / (simplex::surface<dim>(cell) * regular_width * size);
}

/// A cell below this fitness is a sliver.
inline constexpr double sliver_fitness = 0.14;

/// Says where a mesh is due for an event, and which cells that takes. Each answer looks at a few cells only, so it
/// holds for a mesh that other events have just changed.
template <int dim>
class EventSites {
public:
  using Point = Vector<dim>;

  EventSites(const Mesh<dim>& mesh, const Grading<dim>& grading, const TopologyRules& rules)
      : mesh_(mesh), grading_(grading), rules_(rules) {}

  [[nodiscard]] double thickness(const Point& place) const { return rules_.thickness(grading_.interface_size(place)); }
  [[nodiscard]] double size_of(Index cell) const {
    return simplex::mean(simplex::gather(mesh_.sizes(), mesh_.cell_vertices()[cell]));
  }
  [[nodiscard]] double fitness_of(Index cell) const {
    return fitness<dim>(simplex::gather(mesh_.vertices(), mesh_.cell_vertices()[cell]), size_of(cell));
  }

  /// The shortest chord that is thin enough to break, among those from the interface at a vertex.
  [[nodiscard]] std::optional<Chord<dim>> thin_chord(Index vertex) const;
  /// The cells of the body of `start` that are not `taken`, if they are too few to stand alone. Or else none.
  [[nodiscard]] std::vector<Index> small_body(Index start, const std::set<Index>& taken = {}) const;
  /// The cells along an inflow, if none of them has the phase that it lets in. Or else none.
  [[nodiscard]] std::vector<Index> blocked_inlet(Index boundary_id) const;

  /// `seeds`, the cells of their phase within `radius` of `center`, those that a manifold needs besides, and any small
  /// body that this leaves. Empty if that grows out of bounds. `editor` is untouched, and has the mesh as its base.
  [[nodiscard]] std::set<Index> cavity(const MeshEditor<dim>& editor, std::span<const Index> seeds, const Point& center,
                                       double radius) const;

private:
  [[nodiscard]] bool breaks(const Chord<dim>& chord, double thickness) const;
  [[nodiscard]] bool is_fed(Index boundary_facet) const {
    return rules_.at(mesh_.boundary_id(boundary_facet)).lets_in == mesh_.inner_phase(boundary_facet);
  }

  const Mesh<dim>& mesh_;
  const Grading<dim>& grading_;
  const TopologyRules& rules_;
};

}  // namespace hmm
