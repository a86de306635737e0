#pragma once

// The Riemann problem along the outward normal of an open boundary. The species move together, so it has one wave that
// runs into the domain, one that runs away from it, and between them a contact that moves with the flow.

#include "hmm/core/pcsaft.hpp"

namespace hmm {

/// One side of the problem.
struct NormalState {
  PerSpecies density;
  double pressure;
  double speed;  ///< outward
  double sound_speed;
};

/// The solution on the facet.
struct FacetFlow {
  double speed;  ///< outward
  double pressure;
  double inside_compression;     ///< the density of what leaves, over that of the inside state
  double outside_compression;    ///< the density of what enters, over that of the outside state
  bool beyond_spinodal = false;  ///< the wave would condense or tear the fluid outside
};

/// At fixed composition, with the bulk flux's floor near the spinodal.
[[nodiscard]] double sound_speed(const PcSaft& eos, const PerSpecies& density);

/// The fluid goes on in the state `outside`. If that and `inside` are the two ends of a shock or rarefaction that has
/// left, the facet has the inside state, and nothing comes back.
[[nodiscard]] FacetFlow flow_into_open_space(const PcSaft& eos, const NormalState& inside, const NormalState& outside);

/// The facet has the pressure of `outside`, unless the flow leaves at the speed of sound or faster. What enters is no
/// faster than its sound.
[[nodiscard]] FacetFlow flow_at_held_pressure(const NormalState& inside, const NormalState& outside);

}  // namespace hmm
