#include "hmm/core/system/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <array>
#include <cstdlib>
#include <memory>

namespace hmm {
namespace {

spdlog::logger make_logger() {
  spdlog::logger logger("hmm", std::make_shared<spdlog::sinks::stderr_color_sink_mt>());
  logger.set_pattern("%H:%M:%S %^%l%$: %v");
  if (const char* name = std::getenv("HMM_LOG")) {
    // spdlog reads an unknown name as "off", which would hide errors.
    if (const auto level = spdlog::level::from_str(name); level <= spdlog::level::err) logger.set_level(level);
  }
  return logger;
}

}  // namespace

void log_line(LogLevel level, std::string_view text) {
  static spdlog::logger logger = make_logger();
  constexpr std::array levels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn, spdlog::level::err};
  logger.log(levels[static_cast<std::size_t>(level)], spdlog::string_view_t(text.data(), text.size()));
}

}  // namespace hmm
