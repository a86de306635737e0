#pragma once

#include <span>

#include "hmm/solver/generate/generate.hpp"

namespace hmm {

/// Cuts each patch's outline into its side of a box, and gives the facets inside it the patch's name. A patch takes
/// nothing from those before it. Throws InputError for one that gets no facet.
template <int dim>
[[nodiscard]] MeshState with_patches(MeshState box, std::span<const BoundaryPatch> patches);

}  // namespace hmm
