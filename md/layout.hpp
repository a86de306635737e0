#pragma once

#include <cstddef>

#include "hmm/core/md_settings.hpp"
#include "hmm/core/riemann.hpp"
#include "hmm/md/force_field.hpp"
#include "hmm/md/preparation.hpp"

namespace hmm::md {

inline constexpr double narrowest_in_cutoffs = 2.1;

Fluid reduced_fluid(const ForceField& field, const PhaseState& state);

/// The box of one Riemann problem: each phase is so long that nothing from its far end reaches the sampling slab, and
/// the cross-section follows from the number of particles.
struct Layout {
  Layout(const Mixture& mixture, const MdSettings& settings, const RiemannProblem& problem);

  [[nodiscard]] std::size_t particles() const { return liquid_count + vapor_count; }

  Fluid liquid, vapor;
  double liquid_length, vapor_length, width;
  double liquid_wave_speed;  ///< that of isothermal sound, unless shocks are faster
  double vapor_front_speed;  ///< at which the vapor's open end makes itself felt
  std::size_t liquid_count, vapor_count;
};

}  // namespace hmm::md
