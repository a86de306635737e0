#pragma once

#include <optional>

#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/remesh/transfer.hpp"

namespace hmm {

template <int dim>
struct Remeshed {
  Mesh<dim> mesh;
  int operations;
};

/// Repairs a mesh by local operations if one of the zone's cells is in urgent need, and carries `fields` along. Each
/// phase keeps its volume and its total of each field, and no new extremes appear. Empty if nothing has changed.
template <int dim>
std::optional<Remeshed<dim>> remesh(const Mesh<dim>& mesh, const MovingZone& zone, FieldArrays fields);

}  // namespace hmm
