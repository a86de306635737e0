#include "hmm/services/coordinator/status_report.hpp"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <vector>

#include "hmm/core/system/progress.hpp"

namespace hmm::farm {

std::string failure_summary(const Status& status) {
  int total = 0;
  std::vector<std::string> parts;
  for (const auto& [reason, count] :
       std::map<std::string, int>(status.failed_replicas().begin(), status.failed_replicas().end())) {
    total += count;
    parts.push_back(fmt::format("{} {}", count, reason));
  }
  if (total == 0) return "no failed replicas";
  return fmt::format("{} failed replica{}: {}", total, total == 1 ? "" : "s", fmt::join(parts, ", "));
}

std::string status_text(const Status& status) {
  std::string text;
  const auto line = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:<11}{}\n", label, value);
  };
  line("progress", fmt::format("{} of {} samples ({:.1f}%), {} leased", status.completed(), status.samples(),
                               100.0 * status.completed() / status.samples(), status.leased()));
  line("rate", fmt::format("{:.0f} samples an hour", 3600 * status.samples_per_second()));
  line("time left", status.has_seconds_left() ? format_duration(status.seconds_left()) : "unknown");
  line("failures", failure_summary(status));
  line("mishaps", fmt::format("{} samples set aside, {} crashes, {} lost leases, {} refused calls", status.set_aside(),
                              status.crashes(), status.lost_leases(), status.refused_calls()));
  if (status.workers().empty()) return text + "\nno workers\n";

  std::size_t width = 0;
  for (const auto& worker : status.workers()) width = std::max(width, worker.name().size());
  const auto row = [&](const auto& name, const auto&... cells) {
    text += fmt::format("{:<{}}", name, std::max<std::size_t>(width, 6));
    text += fmt::format("  {:<7}  {:>6}  {:>9}  {}\n", cells...);
  };
  text += '\n';
  row("worker", "state", "leases", "completed", "last contact");
  for (const auto& worker : status.workers()) {
    row(worker.name(), worker.state(), worker.leases(), worker.completed(),
        format_duration(worker.seconds_since_contact()) + " ago");
  }
  return text;
}

std::string status_json(const Status& status) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(status, &json, options).ok()) {
    throw std::runtime_error("cannot write the status as JSON");
  }
  return json;
}

}  // namespace hmm::farm
