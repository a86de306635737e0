#include "hmm/core/system/progress.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "hmm/core/system/log.hpp"

namespace hmm {

using namespace std::chrono_literals;

std::string format_duration(double seconds) {
  const long long s = std::llround(std::clamp(seconds, 0.0, 1e15));
  if (s < 60) return fmt::format("{} s", s);
  if (s < 3600) return fmt::format("{} min {:02} s", s / 60, s % 60);
  if (s < 86400) return fmt::format("{} h {:02} min", s / 3600, s / 60 % 60);
  return fmt::format("{} d {} h", s / 86400, s / 3600 % 24);
}

Progress::Progress(std::string label, double total, double done_before, Clock::time_point start)
    : label_(std::move(label)), total_(total), done_before_(done_before), start_(start), next_report_(start + 2s) {}

void Progress::update(double done, std::string_view detail, Clock::time_point now) {
  if (!due(now)) return;
  // Reports thin out as the run goes on, so that days of work leave a readable log.
  next_report_ = now + std::clamp<Clock::duration>((now - start_) / 10, 3s, 60s);

  std::string line = fmt::format("{}: {:.0f}%", label_, total_ > 0 ? std::floor(100 * done / total_) : 100);
  if (!detail.empty()) line += fmt::format(", {}", detail);
  if (const auto left = seconds_left(done, now)) line += fmt::format(", {} left", format_duration(*left));
  log_line(LogLevel::info, line);
}

void Progress::add(double work) {
  const std::scoped_lock lock(adding_);
  added_ += work;
  update(done_before_ + added_);
}

std::optional<double> Progress::seconds_left(double done, Clock::time_point now) const {
  if (done <= done_before_) return std::nullopt;
  const double elapsed = std::chrono::duration<double>(now - start_).count();
  return elapsed * std::max(total_ - done, 0.0) / (done - done_before_);
}

}  // namespace hmm
