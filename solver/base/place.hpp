#pragma once

#include <fmt/core.h>

#include <string>

#include "hmm/solver/base/vector.hpp"

namespace hmm {

/// A place as messages name it: "(0.5, -1) m".
template <int dim>
std::string describe_place(const Vector<dim>& point) {
  if (dim == 1) return fmt::format("x = {:.4g} m", point[0]);
  std::string text = fmt::format("({:.4g}", point[0]);
  for (int axis = 1; axis < dim; ++axis) text += fmt::format(", {:.4g}", point[axis]);
  return text + ") m";
}

}  // namespace hmm
