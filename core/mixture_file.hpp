#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "hmm/core/mixture.hpp"

namespace hmm {

/// Reads a mixture file. "argon-methane.toml" without a folder means the built-in mixture unless such a file exists.
/// Species names are a letter followed by letters, digits, '_' or '-', so they need no quoting in any output format.
Mixture read_mixture(const std::filesystem::path& file);

/// The same for text stored in a data set or a model. `name` stands for the file in messages.
Mixture parse_mixture(std::string_view text, const std::filesystem::path& name);

/// The text of a mixture file that reads back as exactly `mixture`.
std::string to_toml(const Mixture& mixture);

/// "argon-methane at 110 K".
std::string describe(const Mixture& mixture);

}  // namespace hmm
