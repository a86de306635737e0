#pragma once

#include <string>

#include "hmm/core/io/toml_reader.hpp"
#include "hmm/solver/scheme/simulation.hpp"

// Vectors and fluid states as a case file spells them, for regions and boundaries alike.

namespace hmm {

Vector<3> read_vector(const TomlValue& value, int dimension, double min, double max);

/// Reads `density` and `velocity`, and refuses a state that is neither liquid nor vapor.
FluidState<3> read_state(const TomlValue& table, int dimension, const PcSaft& eos);

std::string vector_text(const Vector<3>& vector, int dimension);

/// The keys `density` and `velocity`, with `separator` between them.
std::string state_text(const FluidState<3>& state, int dimension, const Mixture& mixture, std::string_view separator);

}  // namespace hmm
