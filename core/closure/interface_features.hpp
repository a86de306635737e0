#pragma once

#include "hmm/core/closure/constraint_layers.hpp"
#include "hmm/core/pcsaft.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm {

/// `laplace_jump` is the liquid's excess pressure at rest, in Pa. Throws StateError out of range.
Features<double> interface_features(const PcSaft& eos, const RiemannProblem& problem, double laplace_jump = 0);

/// The same for four problems side by side, at little more than the cost of one.
Four<Features<double>> interface_features(const PcSaft& eos, const Four<RiemannProblem>& problems,
                                          const Four<double>& laplace_jumps);

/// p + rho (v - s)^2 of the vapor's wave state, in Pa. The liquid's would turn 0.1% of its density into 1 MPa.
double vapor_side_load(const PcSaft& eos, const WaveState& vapor, double speed);

LayerConstants layer_constants(const PcSaft& eos);

}  // namespace hmm
