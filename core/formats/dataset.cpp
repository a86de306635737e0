#include "hmm/core/formats/dataset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <span>

#include "hmm/core/formats/failed_replica.hpp"
#include "hmm/core/formats/problem_table.hpp"
#include "hmm/core/io/hdf5_file.hpp"
#include "hmm/core/io/sha256.hpp"
#include "hmm/core/mixture_file.hpp"

namespace hmm {
namespace {

constexpr const char* format_name = "hmm data set";
constexpr std::size_t output_count = std::tuple_size_v<RiemannSolution::Row>;
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The samples as the file holds them.
struct Columns {
  std::vector<std::int64_t> sample_index;
  std::vector<RiemannProblem> inputs;
  std::vector<double> outputs;
  std::vector<double> mass_flux;
  std::vector<std::int64_t> failure;  // places in `reasons`
  std::vector<std::string> reasons{""};
};

Columns to_columns(const Dataset& dataset) {
  Columns columns;
  std::map<std::string, std::int64_t> codes{{"", 0}};
  for (const auto& sample : dataset.samples) {
    columns.sample_index.push_back(sample.index);
    columns.inputs.push_back(sample.problem);
    for (const auto& replica : sample.replicas) {
      for (const double x : replica.solution.row()) columns.outputs.push_back(replica.failed() ? not_a_number : x);
      for (const double x : replica.solution.mass_flux)
        columns.mass_flux.push_back(replica.failed() ? not_a_number : x);
      const auto [code, is_new] = codes.try_emplace(replica.failure, std::ssize(codes));
      if (is_new) columns.reasons.push_back(replica.failure);
      columns.failure.push_back(code->second);
    }
  }
  return columns;
}

void label_arrays(Hdf5Writer& out, const Mixture& mixture) {
  const std::string density = "kg/m^3";
  const std::string flux = "kg/(m^2 s)";
  label_problems(out, "inputs", mixture);
  label_columns(out, "outputs", mixture,
                {{"liquid_rho_{0}", density},
                 {"liquid_rho_{1}", density},
                 {"liquid_m_{0}", flux},
                 {"liquid_m_{1}", flux},
                 {"vapor_rho_{0}", density},
                 {"vapor_rho_{1}", density},
                 {"vapor_m_{0}", flux},
                 {"vapor_m_{1}", flux},
                 {"speed", "m/s"}});
  label_columns(out, "mass_flux", mixture, {{"mass_flux_{0}", flux}, {"mass_flux_{1}", flux}});
}

template <std::size_t width>
std::array<double, width> row_of(const std::vector<double>& values, std::size_t row) {
  std::array<double, width> result{};
  std::ranges::copy(std::span(values).subspan(row * width, width), result.begin());
  return result;
}

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double x) { return std::isfinite(x); });
}

Replica read_replica(const Hdf5Reader& in, const Columns& columns, std::size_t run, std::size_t row) {
  const auto code = columns.failure[run];
  if (code < 0 || code >= std::ssize(columns.reasons)) in.fail(fmt::format("row {} has an unknown failure code", row));
  if (const std::string& reason = columns.reasons[code]; !reason.empty()) return failed_replica(reason);
  const auto outputs = row_of<output_count>(columns.outputs, run);
  const auto mass_flux = row_of<species_count>(columns.mass_flux, run);
  if (!all_finite(outputs) || !all_finite(mass_flux)) {
    in.fail(fmt::format("row {} has a result that is not finite, and no reason in /failure", row));
  }
  return {.solution = RiemannSolution::from_row(outputs, mass_flux), .failure = {}};
}

template <class T>
std::string_view bytes_of(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

}  // namespace

Dataset read_dataset(const std::filesystem::path& file) {
  const Hdf5Reader in(file, format_name, dataset_format_version);
  Dataset dataset;
  dataset.mixture = parse_mixture(in.text("mixture"), file.string() + " (mixture)");
  dataset.campaign = in.text("campaign");
  dataset.md_protocol = static_cast<int>(in.integer("md_protocol"));

  auto failure = in.integers("failure", {Hdf5Reader::any, Hdf5Reader::any});
  const std::size_t rows = failure.shape[0];
  const std::size_t replicas = dataset.replicas = failure.shape[1];
  if (replicas < 1 || replicas > max_replicas || rows > max_samples || rows * replicas > max_md_runs) {
    in.fail(fmt::format("{} samples of {} replicas are outside the limits", rows, replicas));
  }
  const Columns columns{.sample_index = in.integers("sample_index", {rows}).values,
                        .inputs = read_problems(in, "inputs", rows),
                        .outputs = in.reals("outputs", {rows, replicas, output_count}).values,
                        .mass_flux = in.reals("mass_flux", {rows, replicas, species_count}).values,
                        .failure = std::move(failure.values),
                        .reasons = in.texts("reasons", "failure")};

  dataset.samples.resize(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    Sample& sample = dataset.samples[row];
    sample.index = columns.sample_index[row];
    if (sample.index <= (row == 0 ? -1 : columns.sample_index[row - 1]) || sample.index >= max_samples) {
      in.fail(fmt::format("/sample_index is out of order at row {}", row));
    }
    sample.problem = columns.inputs[row];
    sample.replicas.reserve(replicas);
    for (std::size_t r = 0; r < replicas; ++r)
      sample.replicas.push_back(read_replica(in, columns, row * replicas + r, row));
  }
  return dataset;
}

void write_dataset(const std::filesystem::path& file, const Dataset& dataset) {
  const Columns columns = to_columns(dataset);
  const std::size_t rows = dataset.samples.size();
  Hdf5Writer out(format_name, dataset_format_version);
  out.integer("md_protocol", dataset.md_protocol);
  out.text("mixture", to_toml(dataset.mixture));
  out.text("campaign", dataset.campaign);
  out.array("sample_index", {rows}, columns.sample_index);
  write_problems(out, "inputs", columns.inputs);
  out.array("outputs", {rows, dataset.replicas, output_count}, columns.outputs);
  out.array("mass_flux", {rows, dataset.replicas, species_count}, columns.mass_flux);
  out.array("failure", {rows, dataset.replicas}, columns.failure);
  out.texts("reasons", columns.reasons, "failure");
  label_arrays(out, dataset.mixture);
  out.publish(file);
}

std::string content_hash(const Dataset& dataset) {
  const Columns columns = to_columns(dataset);
  return sha256(sha256(to_toml(dataset.mixture)) + sha256(bytes_of(columns.sample_index)) +
                content_hash(columns.inputs) + sha256(bytes_of(columns.outputs)) + sha256(bytes_of(columns.mass_flux)));
}

}  // namespace hmm
