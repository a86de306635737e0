#pragma once

#include <vector>

#include "hmm/solver/scheme/simulation.hpp"

namespace hmm {

/// One connected part of a phase. Vectors are padded with zeros.
struct BodyTotals {
  Index number = 0;
  CellPhase phase = CellPhase::liquid;
  double volume = 0;
  double area = 0;  ///< of its interface
  Vector<3> centroid{};
  Vector<3> velocity{};  ///< of its centre of mass
  PerSpecies mass{};
};

/// In the order of their numbers.
template <int dim>
[[nodiscard]] std::vector<BodyTotals> body_totals(const Simulation<dim>& simulation);

}  // namespace hmm
