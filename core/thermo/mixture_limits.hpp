#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hmm/core/mixture.hpp"

// The temperatures between which a mixture's species have a liquid and a vapor.

namespace hmm {

/// Of one pure species by PC-SAFT, K.
double critical_temperature(const Mixture& mixture, std::size_t species);

/// Names a species that is not below its critical point, by PC-SAFT or as a Lennard-Jones fluid, if there is one.
std::optional<std::string> supercritical_species(const Mixture& mixture);

/// Names each species that would freeze, or is so near its critical point that its interface is not sharp.
std::vector<std::string> temperature_warnings(const Mixture& mixture);

}  // namespace hmm
