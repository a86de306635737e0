#pragma once

#include <cstdint>

namespace hmm {

/// The number of a vertex, facet or cell.
using Index = std::int32_t;

}  // namespace hmm
