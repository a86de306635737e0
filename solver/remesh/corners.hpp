#pragma once

// How a contact line passes a corner of the boundary, a border between two names, or the rim of a thin wall. It snaps
// onto the corner, stays pinned there, and is released to whichever side then lowers the surfaces' energy (Gibbs).

#include <optional>

#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/remesh/topology_rules.hpp"

namespace hmm {

/// Whether a vertex of a contact line may go onto `corner`. Without changes of topology, it must not come to another
/// open boundary or to the axis by that.
template <int dim>
[[nodiscard]] bool may_pass(const Mesh<dim>& mesh, const TopologyRules& rules, Index contact, Index corner);

/// The corner that a vertex of a contact line is about to reach.
template <int dim>
[[nodiscard]] std::optional<Index> corner_ahead(const Mesh<dim>& mesh, const TopologyRules& rules, Index contact);

template <int dim>
struct Release {
  CellPhase receding;
  Vector<dim> place;
};

/// Where a pinned vertex of a contact line is drawn to.
template <int dim>
[[nodiscard]] std::optional<Release<dim>> due_release(const Mesh<dim>& mesh, const TopologyRules& rules, Index contact);

}  // namespace hmm
