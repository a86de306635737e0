#pragma once

// Private to the TOML reader's two source files.

#include <toml++/toml.h>

#include <filesystem>

#include "hmm/core/io/toml_reader.hpp"

namespace hmm {

struct TomlValue::Document {
  toml::table root;
  std::filesystem::path file;

  /// Whether `node` was written in the file, rather than given to --set.
  [[nodiscard]] bool holds_in_file(const toml::node& node) const { return node.source().path == root.source().path; }
};

}  // namespace hmm
