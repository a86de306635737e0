#pragma once

#include <optional>

#include "hmm/solver/base/stop.hpp"
#include "hmm/solver/interface/interface.hpp"
#include "hmm/solver/remesh/topology_rules.hpp"

namespace hmm {

/// Looks for interfaces that are about to touch each other or the boundary, for droplets and bubbles that have
/// shrunk to a few cells, and for cells that remeshing could not save. If the rules allow changes, only for the last.
template <int dim>
std::optional<Stop> find_topology_change(const Mesh<dim>& mesh, const Interface<dim>& interface, const MovingZone& zone,
                                         const TopologyRules& rules);

}  // namespace hmm
