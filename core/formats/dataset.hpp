#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "hmm/core/md_settings.hpp"
#include "hmm/core/mixture.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm {

inline constexpr int dataset_format_version = 1;
inline constexpr std::int64_t max_samples = 2'000'000;
inline constexpr std::int64_t max_replicas = 1'000;
inline constexpr std::int64_t max_md_runs = 6'000'000;  ///< samples times replicas

/// A Riemann problem with all its MD runs.
struct Sample {
  std::int64_t index = 0;  ///< its place in the campaign's sequence
  RiemannProblem problem;
  std::vector<Replica> replicas;
};

/// What a campaign has produced so far.
struct Dataset {
  Mixture mixture;
  std::string campaign;  ///< the resolved campaign, as TOML
  int md_protocol = md_protocol_version;
  std::size_t replicas = 0;     ///< of every sample
  std::vector<Sample> samples;  ///< finished ones only, by rising index; an unfinished campaign leaves gaps
};

/// All numbers are finite, except that a failed replica is all NaN. Any other file is an InputError.
Dataset read_dataset(const std::filesystem::path& file);

/// The file appears whole or not at all, and equal data sets give equal bytes.
void write_dataset(const std::filesystem::path& file, const Dataset& dataset);

/// SHA-256 of the mixture and the samples, whatever the HDF5 library or product version that stored them.
std::string content_hash(const Dataset& dataset);

}  // namespace hmm
