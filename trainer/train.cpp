#include "hmm/trainer/train.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <memory>

#include "hmm/core/closure/interface_features.hpp"
#include "hmm/core/error.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/checksum.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/core/system/plugin.hpp"
#include "hmm/core/system/progress.hpp"
#include "hmm/trainer/network.hpp"
#include "hmm/trainer/report.hpp"
#include "hmm/trainer/script.hpp"

namespace hmm::trainer {
namespace {

/// A slip on the command line must not cost a data set.
void check_output(const std::filesystem::path& file) {
  check_writable(file);
  std::string start(4, '\0');
  std::ifstream stream(file, std::ios::binary);
  stream.read(start.data(), std::ssize(start));
  if (stream.gcount() > 0 && start != "PK\x03\x04") {
    throw InputError("{}: this file is not a model, and --output would overwrite it", file.string());
  }
}

TrainingRange range_of(std::span<const Example> examples) {
  std::vector<RiemannProblem> problems(examples.size());
  std::ranges::transform(examples, problems.begin(), &Example::problem);
  return TrainingRange::around(problems);
}

std::unique_ptr<Network> untrained_network(const Recipe& recipe, const Examples& examples) {
  const std::string source =
      torchscript_source(recipe.constraints, layer_constants(PcSaft(examples.mixture)), recipe.hidden_layers);
  return std::unique_ptr<Network>(
      HMM_PLUGIN_FUNCTION("hmm_training", hmm_new_network)(recipe, source, examples.training));
}

LossTerms loss_terms(const Examples& all, std::span<const Example> part, Constraints constraints) {
  std::vector<LossRow> targets(part.size());
  std::ranges::transform(part, targets.begin(), loss_targets);
  return {.examples = part, .targets = std::move(targets), .weights = loss_weights(all, part, constraints)};
}

void warn_of_weak_regions(std::span<const RegionReport> regions) {
  for (const RegionReport& region : regions) {
    if (region.beats_closure()) continue;
    log_warning("{}, the network is no better than the untrained closure (validation samples: {}); more data may help",
                region.name, region.samples);
  }
}

}  // namespace

Outcome train(const Request& request) {
  if (std::isnan(request.visited_weight)) throw InputError("--visited-weight must be a number");
  check_output(request.output);
  Examples examples = read_examples(request.datasets, request.seed);
  log_info(
      "{}: {} samples for training, {} for validation; skipped {} failed replicas, and {} samples that had no other",
      describe(examples.mixture), examples.training.size(), examples.validation.size(), examples.failed_replicas,
      examples.failed_samples);
  const std::size_t visited = weigh_visited(examples, request.visited_weight);
  if (const auto held_back = std::ranges::count_if(examples.validation, &Example::visited); visited + held_back > 0) {
    log_info("{} of the training samples are visited states, and count {:g} times each; {} more are for validation",
             visited, request.visited_weight, held_back);
  }

  Recipe recipe = default_recipe(request.constraints, examples.training.size(), request.seed);
  recipe.epochs = request.epochs.value_or(recipe.epochs);
  const auto network = untrained_network(recipe, examples);
  Progress progress("training", static_cast<double>(recipe.epochs));
  const auto report_epoch = [&](const LossCurve& so_far) {
    progress.update(static_cast<double>(so_far.validation.size() - 1),
                    fmt::format("validation loss {:.4g}", so_far.validation.back()));
  };
  const LossCurve curve = network->train(loss_terms(examples, examples.training, request.constraints),
                                         loss_terms(examples, examples.validation, request.constraints), report_epoch);
  log_info("kept the {} network of epoch {} of {}", name(request.constraints), curve.best_epoch, recipe.epochs);

  const auto predictions = network->predict(examples.validation);
  ModelMetadata metadata{.constraints = request.constraints,
                         .mixture = examples.mixture,
                         .training_range = range_of(examples.training),
                         .dataset_sha256 = examples.dataset_sha256,
                         .seed = request.seed,
                         .epochs = recipe.epochs,
                         .training_samples = std::ssize(examples.training),
                         .validation_samples = std::ssize(examples.validation),
                         .validation = validation_errors(examples, predictions)};
  write_file(request.output,
             with_checksum(network->archive({{model_metadata_name, to_json(metadata)},
                                             {training_record_name, training_record(curve, examples, predictions)}})));
  log_info("wrote {}", request.output.string());
  Outcome outcome{std::move(metadata), region_reports(examples.mixture, examples.validation, predictions)};
  warn_of_weak_regions(outcome.regions);
  return outcome;
}

}  // namespace hmm::trainer
