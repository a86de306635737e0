#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace hmm {

/// "42 s", "3 min 05 s", "2 h 10 min" or "3 d 4 h".
std::string format_duration(double seconds);

/// Logs "label: 42%, detail, 3 min 05 s left" every few seconds.
class Progress {
public:
  using Clock = std::chrono::steady_clock;

  /// `done_before` is work from an earlier run, which says nothing about the rate.
  Progress(std::string label, double total, double done_before = 0, Clock::time_point start = Clock::now());

  /// Whether `update` would log now; for callers whose detail is costly to make.
  [[nodiscard]] bool due(Clock::time_point now = Clock::now()) const { return now >= next_report_; }

  void update(double done, std::string_view detail = {}, Clock::time_point now = Clock::now());
  /// The same for a further piece of work. Only this may be called from several threads at once.
  void add(double work);

  /// Empty until some work has been done.
  [[nodiscard]] std::optional<double> seconds_left(double done, Clock::time_point now = Clock::now()) const;

private:
  std::string label_;
  double total_;
  double done_before_;
  Clock::time_point start_;
  Clock::time_point next_report_;
  std::mutex adding_;
  double added_ = 0;
};

}  // namespace hmm
