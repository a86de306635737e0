#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "hmm/core/model_metadata.hpp"
#include "hmm/trainer/region_report.hpp"

namespace hmm::trainer {

struct Request {
  std::vector<std::filesystem::path> datasets;
  std::filesystem::path output;
  Constraints constraints = Constraints::thermodynamic;
  std::uint64_t seed = 1;
  std::optional<std::int64_t> epochs;  ///< 0 writes the untrained network
  double visited_weight = 10;          ///< of a sample from a run's record, against 1 for one from a domain
};

struct Outcome {
  ModelMetadata metadata;
  std::vector<RegionReport> regions;  ///< of the validation samples
};

/// Fits a network to the data sets and writes it. An earlier model at `output` is replaced; any other file is not.
Outcome train(const Request& request);

}  // namespace hmm::trainer
