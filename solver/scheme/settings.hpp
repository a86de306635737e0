#pragma once

#include <array>

namespace hmm {

struct SchemeSettings {
  int order = 2;
  bool low_mach_correction = true;          ///< at second order only
  std::array<double, 2> diffusivity{1, 1};  ///< Maxwell-Stefan, m^2/s, for the liquid and the vapor
  double surface_tension = 0;               ///< N/m
};

}  // namespace hmm
