#pragma once

#include <array>
#include <span>

#include "hmm/solver/remesh/editor.hpp"

namespace hmm {

/// Only an urgent cell is reason enough to remesh. The repair then treats the poor ones too, so that the next is far
/// off.
enum class Condition : std::uint8_t { good, poor, urgent };

/// Of a cell, with the wanted edge lengths at its corners.
template <int dim>
Condition condition_of(const simplex::Corners<dim>& cell, const std::array<double, dim + 1>& sizes);

/// Once a run has started, the interface is the solution, and each operation on it costs a little of its shape.
enum class InterfaceRepair { freely, if_urgent };

/// Collapses short edges, splits long ones and improves poor cells, among `cells` and wherever that leads. Returns how
/// many operations that took.
template <int dim>
int repair(MeshEditor<dim>& mesh, std::span<const Index> cells, InterfaceRepair interface);

}  // namespace hmm
