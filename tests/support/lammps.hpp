#pragma once

#include <array>

#include "hmm/core/riemann.hpp"

namespace hmm::test {

struct LammpsMean {
  const char* name;
  RiemannProblem problem;
  double speed, liquid_velocity;
  PerSpecies liquid_density;
};

/// Means over four interfaces each, from LAMMPS with a 22 angstrom cutoff in place of the tail correction.
/// None of the problems is in the shipped data set.
inline std::array<LammpsMean, 4> lammps_means() {
  return {{{"shock", RiemannProblem::from_row({1200, 100, 0, 10, 20, 0, 0}), 130.155, 116.8625, {1018.045, 85.6025}},
           {"droplet", RiemannProblem::from_row({180, 400, 0, 20, 4, 0, 0}), 91.2525, 86.2425, {168.4725, 368.46}},
           {"vapor wave", RiemannProblem::from_row({440, 280, 0, 20, 2, -50, 0}), 21.18, 16.0125, {425.1475, 276.4525}},
           {"impact", RiemannProblem::from_row({1050, 70, 0, 90, 8, -500, 0}), 18.475, -26.12, {1083.7025, 74.8925}}}};
}

}  // namespace hmm::test
