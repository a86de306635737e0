#pragma once

#include <map>
#include <string>

#include "hmm/solver/case/case_file.hpp"

namespace hmm {

/// A case file that reads back as `input`, with all defaults written out. It names `mixture_file`, unless that is
/// empty.
std::string resolved_text(const Case& input, std::string_view mixture_file);

/// A digest of each part of a case that a restart must not change, by the part's key. Paths do not enter, so a run
/// can move to another machine.
using Fingerprints = std::map<std::string, std::string>;

/// The part that stands for all of a mesh file. Checkpoints may lack it, and then "domain" alone vouches for the mesh.
inline constexpr std::string_view mesh_file_part = "domain.mesh";

/// `model_digest` stands for the model.
Fingerprints fingerprints(const Case& input, const std::string& model_digest);

}  // namespace hmm
