#pragma once

#include <fmt/core.h>

#include <string_view>
#include <utility>

namespace hmm {

enum class LogLevel { debug, info, warning, error };

/// Writes one line to stderr, from any thread. HMM_LOG=debug|info|warning|error sets the lowest level shown.
void log_line(LogLevel level, std::string_view text);

template <class... Args>
void log_debug(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::debug, fmt::format(text, std::forward<Args>(args)...));
}

template <class... Args>
void log_info(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::info, fmt::format(text, std::forward<Args>(args)...));
}

template <class... Args>
void log_warning(fmt::format_string<Args...> text, Args&&... args) {
  log_line(LogLevel::warning, fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace hmm
