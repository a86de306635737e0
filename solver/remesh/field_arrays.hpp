#pragma once

#include <span>
#include <vector>

namespace hmm {

/// Arrays with one amount per volume for every cell. Remeshing carries any number of them.
struct FieldArrays {
  std::span<std::vector<double>> arrays;
  /// So many of the first are the densities of a mixture's parts, and the others are what that mass carries.
  std::size_t densities = 0;
  /// So many that follow them obey a conservation law. An event may drop some of the rest.
  std::size_t momenta = 0;
  /// So many of the last are no amounts but potentials, such as a pressure, which no mass takes along.
  std::size_t potentials = 0;
};

}  // namespace hmm
