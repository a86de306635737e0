#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hmm/core/mixture.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm {

/// The version that hmm-train writes. All earlier ones are read, each with its own last layer.
inline constexpr int model_format_version = 2;

/// The extra file inside a TorchScript model that holds its ModelMetadata.
inline constexpr const char* model_metadata_name = "metadata.json";

/// What a network's last layer resolves.
enum class Constraints : std::uint8_t { mass, thermodynamic };

std::string_view name(Constraints constraints);
std::optional<Constraints> constraints_named(std::string_view text);

/// The problems that a model has seen: a box around all seven inputs, cut for each phase by a band of
/// rho_0 / max rho_0 + rho_1 / max rho_1, since the densities fill only a strip of their box.
struct TrainingRange {
  RiemannProblem::Row min{};
  RiemannProblem::Row max{};
  std::array<double, 2> liquid_band{};
  std::array<double, 2> vapor_band{};

  static TrainingRange around(std::span<const RiemannProblem> problems);

  /// Allows 2% of each extent on either side: samples come near the domain's faces, such as a pure fluid, but never on
  /// them.
  [[nodiscard]] bool contains(const RiemannProblem& problem) const;
};

/// How well one output matches the replica means of the validation samples. All in the output's unit, except R^2.
struct ValidationError {
  std::string output;
  std::string unit;
  double rms_error = 0;
  double r2 = 0;
  double replica_noise = 0;  ///< the standard deviation between replicas; NaN if no sample has two
  double r2_ceiling = 0;     ///< what a perfect model would reach against means that are this noisy
};

struct ModelMetadata {
  Constraints constraints = Constraints::thermodynamic;
  Mixture mixture;
  TrainingRange training_range;
  std::vector<std::string> dataset_sha256;
  std::uint64_t seed = 0;
  std::int64_t epochs = 0;
  std::int64_t training_samples = 0;
  std::int64_t validation_samples = 0;
  std::vector<ValidationError> validation;
  int format_version = model_format_version;
};

std::string to_json(const ModelMetadata& metadata);

/// Throws InputError, which names `source`.
ModelMetadata metadata_from_json(std::string_view text, std::string_view source);

}  // namespace hmm
