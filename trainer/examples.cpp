#include "hmm/trainer/examples.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "hmm/core/closure/interface_features.hpp"
#include "hmm/core/error.hpp"
#include "hmm/core/formats/dataset.hpp"
#include "hmm/core/io/toml_reader.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/log.hpp"

namespace hmm::trainer {
namespace {

/// Welford's update; `variance` holds the sum of squares until all replicas are in.
void add_replica(Example& example, const RiemannSolution& solution) {
  Outputs<double> values{};
  std::ranges::copy(solution.mass_flux, std::ranges::copy(solution.row(), values.begin()).out);
  ++example.replicas;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double deviation = values[i] - example.mean[i];
    example.mean[i] += deviation / example.replicas;
    example.variance[i] += deviation * (values[i] - example.mean[i]);
  }
}

void add_samples(const Dataset& dataset, const std::filesystem::path& file, Examples& counts,
                 std::map<RiemannProblem::Row, Example>& by_problem) {
  const PcSaft eos(dataset.mixture);
  const bool visited{parse_toml(dataset.campaign, file.string() + " (campaign)")["visited"]};
  for (const Sample& sample : dataset.samples) {
    const auto failures = std::ranges::count_if(sample.replicas, &Replica::failed);
    counts.failed_replicas += failures;
    if (failures == std::ssize(sample.replicas)) {
      ++counts.failed_samples;
      continue;
    }
    Features<double> features{};
    try {
      features = interface_features(eos, sample.problem);
    } catch (const StateError& error) {
      if (!eos.in_range(sample.problem.liquid.density) || !eos.in_range(sample.problem.vapor.density)) {
        throw InputError("{}: sample {}: {}", file.string(), sample.index, error.what());
      }
      // Near a critical point, the domain's straight edge cuts into the spinodal.
      log_warning("{}: sample {} is left out: {}", file.string(), sample.index, error.what());
      continue;
    }
    Example& example = by_problem[sample.problem.row()];
    example.problem = sample.problem;
    example.visited |= visited;
    example.features = features;
    for (const Replica& replica : sample.replicas) {
      if (!replica.failed()) add_replica(example, replica.solution);
    }
  }
}

}  // namespace

Examples read_examples(std::span<const std::filesystem::path> files, std::uint64_t seed) {
  Examples examples;
  std::map<RiemannProblem::Row, Example> by_problem;
  int md_protocol = 0;
  for (const auto& file : files) {
    const Dataset dataset = read_dataset(file);
    if (examples.dataset_sha256.empty()) {
      examples.mixture = dataset.mixture;
      md_protocol = dataset.md_protocol;
    }
    if (dataset.mixture != examples.mixture) {
      throw InputError("{}: its mixture ({}) differs from that of {} ({})", file.string(), describe(dataset.mixture),
                       files[0].string(), describe(examples.mixture));
    }
    if (dataset.md_protocol != md_protocol) {
      throw InputError("{}: its MD protocol is {}, but that of {} is {}", file.string(), dataset.md_protocol,
                       files[0].string(), md_protocol);
    }
    const std::string hash = content_hash(dataset);
    if (std::ranges::count(examples.dataset_sha256, hash) > 0) {
      throw InputError("{}: this data set is given twice", file.string());
    }
    examples.dataset_sha256.push_back(hash);
    add_samples(dataset, file, examples, by_problem);
  }
  if (by_problem.size() < min_examples) {
    throw InputError("{}: training needs at least {} samples with a successful replica, got {}", files[0].string(),
                     min_examples, by_problem.size());
  }

  std::vector<Example>& all = examples.training;
  const PcSaft eos(examples.mixture);
  for (auto& [row, example] : by_problem) {
    const RiemannSolution mean = to_solution(example.mean);
    if (eos.in_range(mean.vapor.density)) example.load = vapor_side_load(eos, mean.vapor, mean.speed);
    for (double& squares : example.variance) squares /= std::max(example.replicas - 1, 1);
    all.push_back(example);
  }
  // Unlike std::shuffle, this gives the same order with every standard library.
  std::mt19937_64 random(seed);
  for (std::size_t i = all.size(); i > 1; --i) std::swap(all[i - 1], all[random() % i]);
  const auto boundary = all.end() - std::max<std::ptrdiff_t>(std::ssize(all) / 10, 2);
  examples.validation.assign(boundary, all.end());
  all.erase(boundary, all.end());
  return examples;
}

std::size_t weigh_visited(Examples& examples, double weight) {
  for (Example& example : examples.training) example.weight = example.visited ? weight : 1;
  return std::ranges::count_if(examples.training, &Example::visited);
}

bool is_near_equilibrium(const LayerConstants& constants, const Example& example) {
  const auto& [liquid, vapor] = example.problem;
  const double fastest = std::max({std::abs(vapor.velocity), std::abs(vapor.slip), std::abs(liquid.slip)});
  return fastest < constants.mean_speed() / 4 &&
         std::abs(example.features.reference_velocity) < constants.mean_speed() / 20;
}

layer::Thermodynamic::Answer<double> closure_answer(const LayerConstants& constants, const Example& example) {
  return layer::Thermodynamic::resolve(constants, Inputs<double>::from_row(example.problem.row()), example.features,
                                       {});
}

Outputs<double> spread_of(std::span<const Example> examples) {
  const auto count = static_cast<double>(examples.size());
  Outputs<double> spread{};
  for (std::size_t i = 0; i < spread.size(); ++i) {
    double mean = 0;
    for (const Example& example : examples) mean += example.mean[i] / count;
    for (const Example& example : examples) spread[i] += layer::square(example.mean[i] - mean) / count;
  }
  return spread;
}

}  // namespace hmm::trainer
