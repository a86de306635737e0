#pragma once

#include "hmm/core/mixture.hpp"
#include "hmm/core/toml_reader.hpp"

namespace hmm {

/// The mixture that a key of a case or a campaign names. "argon-methane.toml", written without a folder, is the
/// built-in one unless such a file lies beside the document.
Mixture read_mixture_key(const TomlValue& key);

}  // namespace hmm
