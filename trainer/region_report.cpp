#include "hmm/trainer/region_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "hmm/core/closure/interface_features.hpp"

namespace hmm::trainer {
namespace {

using layer::square;

constexpr std::size_t fewest_for_a_slope = 10;

struct Row {
  const Example* example;
  Outputs<double> network, closure;
};

RelativeError relative_error(std::string name, std::size_t output, std::span<const Row> rows) {
  double signal = 0, network = 0, closure = 0, noise = 0, replicated = 0;
  for (const Row& row : rows) {
    const Example& example = *row.example;
    signal += square(example.mean[output]);
    network += square(row.network[output] - example.mean[output]);
    closure += square(row.closure[output] - example.mean[output]);
    noise += example.variance[output] / example.replicas;
    replicated += example.replicas > 1 ? 1 : 0;
  }
  noise *= replicated > 0 ? static_cast<double>(rows.size()) / replicated : std::numeric_limits<double>::quiet_NaN();
  return {std::move(name), std::sqrt(network / signal), std::sqrt(closure / signal), std::sqrt(noise / signal)};
}

/// With the closure's flux c, which has no noise, as the instrument: slope = sum(w c model) / sum(w c MD). The noise of
/// a counted flux is that of the molecules which cross either way, so w is one over their density.
void add_slope(std::vector<FluxSlope>& slopes, std::string name, std::size_t species, double sign,
               std::span<const Row> all) {
  const std::size_t output = first_flux_output + species;
  std::vector<Row> rows;
  std::ranges::copy_if(all, std::back_inserter(rows), [&](const Row& row) { return sign * row.closure[output] > 0; });
  if (rows.size() < fewest_for_a_slope) return;
  const auto lever = [&](const Row& row) { return row.closure[output] / row.example->crossing_density(species); };
  double md = 0, network = 0, closure = 0, scatter = 0;
  for (const Row& row : rows) {
    md += lever(row) * row.example->mean[output];
    network += lever(row) * row.network[output];
    closure += lever(row) * row.closure[output];
  }
  for (const Row& row : rows) {
    scatter += square(lever(row) * (row.example->mean[output] - md / closure * row.closure[output]));
  }
  slopes.push_back({std::move(name), network / md, closure / md, std::sqrt(scatter) / std::abs(md)});
}

std::string percent(double share) { return std::isfinite(share) ? fmt::format("{:.1f}%", 100 * share) : "-"; }

}  // namespace

bool RegionReport::beats_closure() const {
  double gain = 0;
  for (const RelativeError& error : errors) {
    if (std::isfinite(error.closure)) gain += square(error.closure) - square(error.network);
  }
  return gain > 1e-9;  // beyond the round-off between two ways to compute the same closure
}

std::vector<RegionReport> region_reports(const Mixture& mixture, std::span<const Example> examples,
                                         std::span<const Outputs<double>> predictions) {
  const LayerConstants constants = layer_constants(PcSaft(mixture));
  std::vector<RegionReport> reports;
  for (const bool near : {false, true}) {
    std::vector<Row> rows;
    for (std::size_t i = 0; i < examples.size(); ++i) {
      if (is_near_equilibrium(constants, examples[i]) != near) continue;
      rows.push_back({&examples[i], predictions[i], closure_answer(constants, examples[i]).outputs});
    }
    if (rows.empty()) continue;
    RegionReport& report = reports.emplace_back(RegionReport{.name = near ? "near equilibrium" : "in the wide domain",
                                                             .samples = rows.size(),
                                                             .errors = {relative_error("speed", speed_output, rows)},
                                                             .slopes = {}});
    for (const auto a : each_species) {
      const std::string& species = mixture.species[a].name;
      report.errors.push_back(relative_error("mass flux " + species, first_flux_output + a, rows));
      if (!near) continue;
      add_slope(report.slopes, species + " evaporates", a, +1, rows);
      add_slope(report.slopes, species + " condenses", a, -1, rows);
    }
  }
  return reports;
}

std::string region_tables(std::span<const RegionReport> reports) {
  std::string text;
  const auto line = [&](const auto&... cells) { text += fmt::format("{:<54}  {:>8}  {:>8}  {:>8}\n", cells...); };
  for (const RegionReport& report : reports) {
    text += '\n';
    line(fmt::format("RMS error over signal {}, {} samples", report.name, report.samples), "network", "closure",
         "noise");
    for (const auto& [output, network, closure, noise] : report.errors) {
      line("  " + output, percent(network), percent(closure), percent(noise));
    }
    if (!report.slopes.empty()) line("Flux over MD's, as a slope", "", "", "");
    for (const auto& [name, network, closure, error] : report.slopes) {
      line("  " + name, fmt::format("{:.2f}", network), fmt::format("{:.2f}", closure), percent(error));
    }
  }
  return text;
}

}  // namespace hmm::trainer
