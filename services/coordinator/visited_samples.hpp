#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hmm/core/io/toml_reader.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm::farm {

/// Up to `count` of `candidates`, each the one that lies farthest, by StateMetric, from `existing` and from those
/// before it. So any prefix is the answer for a smaller count. None is taken twice, nor one that exists.
std::vector<RiemannProblem> farthest_first(const Mixture& mixture, std::span<const RiemannProblem> candidates,
                                           std::span<const RiemannProblem> existing, std::size_t count);

/// The samples of a campaign with a [visited] table.
struct VisitedSamples {
  // Of the sorted states alone, so that the files may move or be listed in another order.
  std::string records_sha256;
  std::string existing_sha256;

  std::vector<RiemannProblem> problems;
  std::size_t recorded = 0;  ///< distinct states in the records
  std::size_t unfit = 0;     ///< those that are no liquid and vapor to MD, and were left out
};

/// The mixture of a [visited] table's first record.
Mixture visited_mixture(const TomlValue& table);

/// Reads the files that a [visited] table names, and chooses up to `count` samples. Throws InputError.
VisitedSamples choose_visited(const TomlValue& table, const Mixture& mixture, std::size_t count);

/// Logs how many states were left out, and how many samples hold a liquid under tension.
void report_choice(const VisitedSamples& samples, const Mixture& mixture);

}  // namespace hmm::farm
