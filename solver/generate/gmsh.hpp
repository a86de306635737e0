#pragma once

#include <filesystem>

#include "hmm/solver/generate/mesh_file.hpp"

namespace hmm {

/// Reads a Gmsh file of format 2.0 to 2.2, 4.0 or 4.1, text or binary, whose unit of length is `scale` metres. Its
/// highest elements give the dimension. Throws InputError for any other file, and for cells that overlap.
MeshFile read_gmsh(const std::filesystem::path& path, double scale = 1);

}  // namespace hmm
