#pragma once

#include "hmm/core/io/toml_reader.hpp"
#include "hmm/core/mixture.hpp"

namespace hmm {

/// The mixture that a key of a case or a campaign names. "argon-methane.toml", written without a folder, is the
/// built-in one unless such a file lies beside the document.
Mixture read_mixture_key(const TomlValue& key);

}  // namespace hmm
