#include "hmm/solver/output/body_log.hpp"

#include <fmt/format.h>

#include "hmm/core/system/log.hpp"

namespace hmm {

void BodyLog::append(double time, int dimension, const std::vector<BodyTotals>& bodies) {
  const auto is_full = [&] { return values.size() >= most_rows * columns(dimension); };
  if (is_full()) return;
  for (const BodyTotals& body : bodies) {
    values.insert(values.end(),
                  {time, static_cast<double>(body.number), static_cast<double>(body.phase), body.volume, body.area});
    for (const Vector<3>& vector : {body.centroid, body.velocity}) {
      values.insert(values.end(), vector.components.begin(), vector.components.begin() + dimension);
    }
    values.insert(values.end(), body.mass.begin(), body.mass.end());
  }
  if (is_full()) {
    log_warning("bodies.csv has {} rows, and ends at t = {:.6g} s; fewer output.history_rows would avoid that",
                most_rows, time);
  }
}

std::string BodyLog::csv(int dimension, const Mixture& mixture) const {
  const std::string_view axes = std::string_view("xyz").substr(0, dimension);
  std::string text = fmt::format("time,body,phase,volume,area,centroid_{},velocity_{},mass_{},mass_{}\n",
                                 fmt::join(axes, ",centroid_"), fmt::join(axes, ",velocity_"), mixture.species[0].name,
                                 mixture.species[1].name);
  for (std::size_t first = 0; first < values.size(); first += columns(dimension)) {
    text += fmt::format("{}\n", fmt::join(std::span(values).subspan(first, columns(dimension)), ","));
  }
  return text;
}

}  // namespace hmm
