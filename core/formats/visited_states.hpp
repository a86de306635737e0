#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <vector>

#include "hmm/core/io/hdf5_file.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm {

inline constexpr int visited_format_version = 1;
inline constexpr std::size_t max_visited_states = 4096;

/// The Riemann problems that a run asked about, thinned on a grid in StateMetric's coordinates: of each cell, the
/// first that fell into it.
struct VisitedStates {
  std::vector<RiemannProblem> states;  ///< in the order of their first visit
  std::vector<std::int64_t> visits;    ///< to each one's cell, in facets times steps
  std::int64_t coarsenings = 0;        ///< how often the cells were doubled, along each axis in turn

  static constexpr std::int64_t max_coarsenings = 7 * 31;
};

/// As part of another file, under names that start with `prefix`.
void write_visited(Hdf5Writer& file, const std::string& prefix, const VisitedStates& visited);
VisitedStates read_visited(const Hdf5Reader& file, const std::string& prefix);

/// A run's visited.h5.
struct VisitedFile {
  Mixture mixture;
  VisitedStates visited;
};

void write_visited_file(const std::filesystem::path& file, const VisitedFile& contents);

/// All numbers are finite, and each phase has some mass. Any other file is an InputError.
VisitedFile read_visited_file(const std::filesystem::path& file);

}  // namespace hmm
