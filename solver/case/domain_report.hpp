#pragma once

#include <string>

#include "hmm/solver/case/case_file.hpp"

namespace hmm {

/// Lines on the mesh's extent, its connected parts, and each boundary with its type.
std::string domain_report(const Case& input, const MeshState& mesh);

}  // namespace hmm
