#include "hmm/core/model_metadata.hpp"

#include <algorithm>
#include <cassert>
#include <limits>
#include <nlohmann/json.hpp>

#include "hmm/core/error.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/program.hpp"

namespace hmm {
namespace {

using Json = nlohmann::json;

constexpr std::size_t liquid_column = 0;
constexpr std::size_t vapor_column = 3;

double band_position(const RiemannProblem::Row& row, const RiemannProblem::Row& max, std::size_t column) {
  const auto part = [&](std::size_t i) { return max[i] > 0 ? row[i] / max[i] : 0; };
  return part(column) + part(column + 1);
}

bool near_interval(double value, double low, double high) {
  const double margin = 0.02 * (high - low);
  return value >= low - margin && value <= high + margin;
}

/// JSON stores NaN as null.
double number_or_nan(const Json& value) {
  return value.is_null() ? std::numeric_limits<double>::quiet_NaN() : value.get<double>();
}

/// The library would convert a real, however large.
std::int64_t whole_number(const Json& json, const char* key, std::string_view source) {
  if (!json.at(key).is_number_integer()) throw InputError("{}: the model's {} is not a whole number", source, key);
  return json.at(key).get<std::int64_t>();
}

ModelMetadata parse(const Json& json, std::string_view source) {
  const std::int64_t format = whole_number(json, "format_version", source);
  if (format < 1 || format > model_format_version) {
    throw InputError("{}: the model has format version {}, and hmm {} reads versions 1 to {}", source, format,
                     version(), model_format_version);
  }
  const auto kind = json.at("constraints").get<std::string>();
  const auto constraints = constraints_named(kind);
  if (!constraints) throw InputError("{}: the model has the unknown constraints \"{}\"", source, kind);

  ModelMetadata metadata;
  metadata.format_version = static_cast<int>(format);
  metadata.constraints = *constraints;
  metadata.mixture = parse_mixture(json.at("mixture").get<std::string>(), source);
  const Json& range = json.at("training_range");
  range.at("min").get_to(metadata.training_range.min);
  range.at("max").get_to(metadata.training_range.max);
  range.at("liquid_band").get_to(metadata.training_range.liquid_band);
  range.at("vapor_band").get_to(metadata.training_range.vapor_band);
  json.at("dataset_sha256").get_to(metadata.dataset_sha256);
  metadata.seed = whole_number(json, "seed", source);
  metadata.epochs = whole_number(json, "epochs", source);
  metadata.training_samples = whole_number(json, "training_samples", source);
  metadata.validation_samples = whole_number(json, "validation_samples", source);
  for (const Json& entry : json.at("validation")) {
    metadata.validation.push_back({.output = entry.at("output").get<std::string>(),
                                   .unit = entry.at("unit").get<std::string>(),
                                   .rms_error = number_or_nan(entry.at("rms_error")),
                                   .r2 = number_or_nan(entry.at("r2")),
                                   .replica_noise = number_or_nan(entry.at("replica_noise")),
                                   .r2_ceiling = number_or_nan(entry.at("r2_ceiling"))});
  }
  return metadata;
}

}  // namespace

std::string_view name(Constraints constraints) { return constraints == Constraints::mass ? "mass" : "thermodynamic"; }

std::optional<Constraints> constraints_named(std::string_view text) {
  for (const auto constraints : {Constraints::mass, Constraints::thermodynamic}) {
    if (text == name(constraints)) return constraints;
  }
  return std::nullopt;
}

TrainingRange TrainingRange::around(std::span<const RiemannProblem> problems) {
  assert(!problems.empty());
  TrainingRange range{.min = problems[0].row(), .max = problems[0].row(), .liquid_band = {2, 0}, .vapor_band = {2, 0}};
  for (const RiemannProblem& problem : problems) {
    const auto row = problem.row();
    for (std::size_t i = 0; i < row.size(); ++i) {
      range.min[i] = std::min(range.min[i], row[i]);
      range.max[i] = std::max(range.max[i], row[i]);
    }
  }
  for (const RiemannProblem& problem : problems) {
    const auto widen = [&](std::array<double, 2>& band, std::size_t column) {
      const double position = band_position(problem.row(), range.max, column);
      band = {std::min(band[0], position), std::max(band[1], position)};
    };
    widen(range.liquid_band, liquid_column);
    widen(range.vapor_band, vapor_column);
  }
  return range;
}

bool TrainingRange::contains(const RiemannProblem& problem) const {
  const auto row = problem.row();
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (!near_interval(row[i], min[i], max[i])) return false;
  }
  return near_interval(band_position(row, max, liquid_column), liquid_band[0], liquid_band[1]) &&
         near_interval(band_position(row, max, vapor_column), vapor_band[0], vapor_band[1]);
}

std::string to_json(const ModelMetadata& metadata) {
  Json validation = Json::array();
  for (const ValidationError& entry : metadata.validation) {
    validation.push_back({{"output", entry.output},
                          {"unit", entry.unit},
                          {"rms_error", entry.rms_error},
                          {"r2", entry.r2},
                          {"replica_noise", entry.replica_noise},
                          {"r2_ceiling", entry.r2_ceiling}});
  }
  const auto& [min, max, liquid_band, vapor_band] = metadata.training_range;
  const Json json{
      {"format_version", metadata.format_version},
      {"product_version", version()},
      {"constraints", name(metadata.constraints)},
      {"mixture", to_toml(metadata.mixture)},
      {"temperature", metadata.mixture.temperature},
      {"training_range", {{"min", min}, {"max", max}, {"liquid_band", liquid_band}, {"vapor_band", vapor_band}}},
      {"dataset_sha256", metadata.dataset_sha256},
      {"seed", metadata.seed},
      {"epochs", metadata.epochs},
      {"training_samples", metadata.training_samples},
      {"validation_samples", metadata.validation_samples},
      {"validation", validation}};
  return json.dump(1);
}

ModelMetadata metadata_from_json(std::string_view text, std::string_view source) {
  try {
    return parse(Json::parse(text), source);
  } catch (const Json::exception& error) {
    throw InputError("{}: the model's {} is damaged: {}", source, model_metadata_name, error.what());
  }
}

}  // namespace hmm
