#pragma once

#include <optional>
#include <vector>

#include "hmm/solver/remesh/field_arrays.hpp"
#include "hmm/solver/remesh/patching.hpp"
#include "hmm/solver/remesh/topology_event.hpp"

namespace hmm {

/// How an event's cells get their values.
template <int dim>
struct Refill {
  Vector<dim> center;
  bool through_boundary = false;  ///< whether what the new cells lack or have to spare crosses the boundary
  std::optional<Index> inlet{};   ///< the boundary whose inflow fills them
};

/// Takes the fields through a Surgery, and makes them those of the patched mesh. Comes before the base changes.
///
/// Each new cell starts with the values of its label, so no pressure changes. What a phase then lacks or has to spare
/// is spread over so many of its cells around the center that their densities hardly change. A phase that has lost
/// volume hands what that held to the other. Sets the event's `outflow` and `bulk_energy`.
template <int dim>
void redistribute(const MeshEditor<dim>& mesh, const EditedPart<dim>& part, const Refill<dim>& refill,
                  FieldArrays fields, const EventPhysics<dim>& physics, TopologyEvent& event);

}  // namespace hmm
