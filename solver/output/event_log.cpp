#include "hmm/solver/output/event_log.hpp"

#include <fmt/format.h>

namespace hmm {

void EventLog::append(double time, std::span<const TopologyEvent> events, double tension) {
  for (const TopologyEvent& event : events) {
    if (!event.changes_topology()) continue;
    PerSpecies mass{};
    std::ranges::copy(event.moved, mass.begin());
    entries_.push_back({time, event.kind, event.phase, event.place, mass, event.bulk_energy + tension * event.surface,
                        event.before, event.after});
  }
}

std::string EventLog::csv(int dimension, const Mixture& mixture) const {
  std::string text = fmt::format("time,kind,{},phase,bodies_before,bodies_after,mass_{},mass_{},free_energy\n",
                                 fmt::join(std::string_view("xyz").substr(0, dimension), ","), mixture.species[0].name,
                                 mixture.species[1].name);
  for (const Entry& entry : entries_) {
    text += fmt::format("{},{},{},{},{},{},{},{}\n", entry.time, name(entry.kind),
                        fmt::join(std::span(entry.place.components).first(dimension), ","),
                        static_cast<int>(entry.phase), fmt::join(entry.before, " "), fmt::join(entry.after, " "),
                        fmt::join(entry.mass, ","), entry.free_energy);
  }
  return text;
}

std::vector<double> EventLog::numbers() const {
  std::vector<double> all;
  const auto add = [&](const auto& values) { all.insert(all.end(), values.begin(), values.end()); };
  for (const Entry& entry : entries_) {
    add(std::array{entry.time, static_cast<double>(entry.kind), static_cast<double>(entry.phase)});
    add(entry.place.components);
    add(entry.mass);
    all.push_back(entry.free_energy);
    add(std::array{entry.before.size(), entry.after.size()});
    add(entry.before);
    add(entry.after);
  }
  return all;
}

std::optional<EventLog> EventLog::from(std::span<const double> numbers) {
  bool valid = true;
  const auto real = [&] {
    valid &= !numbers.empty() && std::isfinite(numbers.front());
    return valid ? std::exchange(numbers, numbers.subspan(1)).front() : 0;
  };
  const auto below = [&](std::size_t end) {
    const double number = real();
    valid &= number >= 0 && number < static_cast<double>(end) && number == std::floor(number);
    return valid ? static_cast<Index>(number) : 0;
  };
  EventLog log;
  while (valid && !numbers.empty()) {
    Entry& entry = log.entries_.emplace_back();
    entry.time = real();
    entry.kind = static_cast<TopologyEvent::Kind>(below(TopologyEvent::names.size()));
    entry.phase = static_cast<CellPhase>(below(2));
    std::ranges::generate(entry.place.components, real);
    std::ranges::generate(entry.mass, real);
    entry.free_energy = real();
    for (std::vector<Index>* bodies : {&entry.before, &entry.after}) bodies->resize(below(numbers.size()));
    for (std::vector<Index>* bodies : {&entry.before, &entry.after}) {
      std::ranges::generate(*bodies, [&] { return below(std::numeric_limits<Index>::max()); });
    }
  }
  return valid ? std::optional(std::move(log)) : std::nullopt;
}

}  // namespace hmm
