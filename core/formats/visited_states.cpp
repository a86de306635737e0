#include "hmm/core/formats/visited_states.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hmm/core/formats/problem_table.hpp"
#include "hmm/core/mixture_file.hpp"

namespace hmm {
namespace {

constexpr const char* format_name = "hmm record of visited states";

}  // namespace

void write_visited(Hdf5Writer& file, const std::string& prefix, const VisitedStates& visited) {
  write_problems(file, prefix + "inputs", visited.states);
  file.array(prefix + "visits", {visited.visits.size()}, visited.visits);
  file.integer(prefix + "coarsenings", visited.coarsenings);
}

VisitedStates read_visited(const Hdf5Reader& file, const std::string& prefix) {
  VisitedStates visited;
  visited.visits = file.integers(prefix + "visits", {Hdf5Reader::any}).values;
  if (visited.visits.size() > max_visited_states) {
    file.fail(fmt::format("it has {} states, and the limit is {}", visited.visits.size(), max_visited_states));
  }
  visited.states = read_problems(file, prefix + "inputs", visited.visits.size());
  for (std::size_t row = 0; row < visited.states.size(); ++row) {
    const auto& [liquid, vapor] = visited.states[row];
    if (std::ranges::max(liquid.density) == 0 || std::ranges::max(vapor.density) == 0) {
      file.fail(fmt::format("row {} of /{}inputs has a phase without mass", row, prefix));
    }
    if (visited.visits[row] < 1) file.fail(fmt::format("row {} of /{}visits is not positive", row, prefix));
  }
  visited.coarsenings = file.integer(prefix + "coarsenings");
  if (visited.coarsenings < 0 || visited.coarsenings > VisitedStates::max_coarsenings) {
    file.fail(fmt::format("{}coarsenings is out of range", prefix));
  }
  return visited;
}

void write_visited_file(const std::filesystem::path& file, const VisitedFile& contents) {
  Hdf5Writer out(format_name, visited_format_version);
  out.text("mixture", to_toml(contents.mixture));
  write_visited(out, "", contents.visited);
  label_problems(out, "inputs", contents.mixture);
  out.publish(file);
}

VisitedFile read_visited_file(const std::filesystem::path& file) {
  const Hdf5Reader in(file, format_name, visited_format_version);
  return {parse_mixture(in.text("mixture"), file.string() + " (mixture)"), read_visited(in, "")};
}

}  // namespace hmm
