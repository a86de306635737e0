#pragma once

#include <optional>
#include <vector>

#include "hmm/solver/mesh/mesh.hpp"

namespace hmm {

/// A straight line from the interface through one phase, to the next facet. It measures a film, a neck or a gap.
template <int dim>
struct Chord {
  Index first_facet;
  Index last_facet;
  Index first_cell;
  Vector<dim> from;
  Vector<dim> direction;
  double length;
  double facing;  ///< the cosine between it and the last facet's normal, without its sign

  [[nodiscard]] Vector<dim> middle() const { return from + 0.5 * length * direction; }
};

/// Along the facet's normal from its middle. Empty if it is longer than `reach`.
template <int dim>
[[nodiscard]] std::optional<Chord<dim>> chord_from_facet(const Mesh<dim>& mesh, Index facet, CellPhase through,
                                                         double reach);

/// The same along the mean normal of the interface's `facets` at a vertex. Empty on a contact line.
template <int dim>
[[nodiscard]] std::optional<Chord<dim>> chord_from_vertex(const Mesh<dim>& mesh, Index vertex,
                                                          std::span<const Index> facets, CellPhase through,
                                                          double reach);

template <int dim>
[[nodiscard]] std::vector<Index> cells_along(const Mesh<dim>& mesh, const Chord<dim>& chord);

/// The interface's facets at a vertex.
template <int dim>
[[nodiscard]] std::vector<Index> interface_facets_around(const Mesh<dim>& mesh, Index vertex);

}  // namespace hmm
