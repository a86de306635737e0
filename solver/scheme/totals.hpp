#pragma once

#include "hmm/solver/scheme/simulation.hpp"

namespace hmm {

/// Integrals over the domain: per area in one dimension and per length in two. Vectors are padded with zeros.
struct Totals {
  struct Phase {
    double volume = 0;
    PerSpecies mass{};
    PerSpeciesOf<Vector<3>> momentum{};
    double pressure = 0;   ///< the integral of it
    Vector<3> position{};  ///< the integral of it
  };

  Phase liquid;
  Phase vapor;
  double free_energy = 0;  ///< Helmholtz plus kinetic plus the surface's
  double interface_area = 0;
  double surface_energy = 0;

  [[nodiscard]] PerSpecies mass() const { return {liquid.mass[0] + vapor.mass[0], liquid.mass[1] + vapor.mass[1]}; }
  [[nodiscard]] Vector<3> momentum() const {
    return liquid.momentum[0] + liquid.momentum[1] + vapor.momentum[0] + vapor.momentum[1];
  }
};

template <int dim>
[[nodiscard]] Totals totals(const Simulation<dim>& simulation);

/// What a run started with.
struct Inventory {
  PerSpecies mass{};
  Vector<3> momentum{};
};

/// How far the conservation laws are missed, net of all that crossed the boundary.
struct ConservationErrors {
  /// Relative to the species' mass at the start or now, whichever is larger.
  PerSpecies mass{};
  /// Relative to the fluid's mass times the heavier species' thermal speed, sqrt(RT/M).
  double momentum = 0;
};

template <int dim>
[[nodiscard]] ConservationErrors conservation_errors(const Simulation<dim>& simulation, const Inventory& start);

}  // namespace hmm
