#pragma once

// CLI11 is slow to compile: include this only where options are declared.
#include <CLI/CLI.hpp>
#include <string>

#include "hmm/core/error.hpp"
#include "hmm/core/system/program.hpp"

namespace hmm {

/// Adds --version and parses. Returns false if --help or --version was answered and nothing is left to do.
[[nodiscard]] inline bool parse_command_line(CLI::App& app, int argc, const char* const* argv) {
  app.set_version_flag("--version", fmt::format("{} {}", app.get_name(), version()));
  try {
    app.parse(argc, argv);
    return true;
  } catch (const CLI::Success& answer) {
    app.exit(answer);
    return false;
  } catch (const CLI::ParseError& error) {
    throw InputError("{} (see {} --help)", error.what(), app.get_name());
  }
}

}  // namespace hmm
