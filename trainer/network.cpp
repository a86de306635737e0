#include "hmm/trainer/network.hpp"

#include <ATen/core/ivalue.h>
// Clang needs that one first: in C++20, LibTorch's other headers use IValue before it is complete.
#include <ATen/ATen.h>
#include <ATen/CPUGeneratorImpl.h>
#include <ATen/Parallel.h>
#include <fmt/core.h>
#include <torch/csrc/jit/api/module.h>
#include <torch/csrc/jit/python/update_graph_executor_opt.h>
#include <torch/optim/adamw.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <sstream>
#include <stdexcept>

#include "hmm/core/system/blas_threads.hpp"

namespace hmm::trainer {
namespace {

constexpr std::int64_t output_count = std::tuple_size_v<Outputs<double>>;

/// One row for each item.
template <class Items, class RowOf>
at::Tensor matrix_of(const Items& items, RowOf row_of) {
  std::vector<double> values;
  for (const auto& item : items) std::ranges::copy(std::invoke(row_of, item), std::back_inserter(values));
  return at::tensor(values, at::kDouble).reshape({std::ssize(items), -1});
}

/// Weights decay, and biases do not.
std::vector<torch::optim::OptimizerParamGroup> decay_groups(const std::vector<at::Tensor>& parameters, double decay) {
  std::vector<torch::optim::OptimizerParamGroup> groups;
  for (const at::Tensor& parameter : parameters) {
    auto options = std::make_unique<torch::optim::AdamWOptions>();
    options->weight_decay(parameter.dim() == 2 ? decay : 0);
    groups.emplace_back(std::vector{parameter}, std::move(options));
  }
  return groups;
}

/// Examples as matrices.
struct Batch {
  at::Tensor inputs, features, encoded, targets, weights;

  [[nodiscard]] Batch rows(const at::Tensor& index) const {
    return {inputs.index_select(0, index), features.index_select(0, index), encoded.index_select(0, index),
            targets.index_select(0, index), weights.index_select(0, index)};
  }
};

class TorchNetwork final : public Network {
public:
  TorchNetwork(const Recipe& recipe, const std::string& source, std::span<const Example> training);

  LossCurve train(const LossTerms& training_terms, const LossTerms& validation_terms,
                  const std::function<void(const LossCurve&)>& after_epoch) override;
  [[nodiscard]] std::vector<Outputs<double>> predict(std::span<const Example> examples) const override;
  [[nodiscard]] std::string archive(const std::map<std::string, std::string>& extra_files) const override;

private:
  [[nodiscard]] std::vector<c10::IValue> arguments(const Batch& batch) const {
    if (takes_features_) return {batch.inputs, batch.features};
    return {batch.inputs};
  }

  [[nodiscard]] Batch batch_of(std::span<const Example> examples) const {
    Batch batch;
    batch.inputs = matrix_of(examples, [](const Example& example) { return example.problem.row(); });
    batch.features = matrix_of(examples, [](const Example& example) { return example.features.row(); });
    batch.encoded = module_.get_method("encode")(arguments(batch)).toTensor();
    return batch;
  }

  [[nodiscard]] at::Tensor outputs(const Batch& batch) const {
    auto all_arguments = arguments(batch);
    all_arguments.push_back(module_.get_method("network")({batch.encoded}));
    return module_.get_method("resolve")(all_arguments).toTensor();
  }

  [[nodiscard]] at::Tensor loss(const Batch& batch) const {
    const at::Tensor predicted = outputs(batch);
    const auto emitted = [&](const at::Tensor& matrix) { return matrix.narrow(1, 0, predicted.size(1)); };
    return ((predicted - emitted(batch.targets)).square() * emitted(batch.weights)).sum(1).mean();
  }

  [[nodiscard]] double measure(const Batch& batch) const {
    const at::NoGradGuard no_gradients;
    return loss(batch).item<double>();
  }

  [[nodiscard]] std::vector<at::Tensor> copy_parameters() const {
    std::vector<at::Tensor> copies(parameters_.size());
    std::ranges::transform(parameters_, copies.begin(),
                           [](const at::Tensor& tensor) { return tensor.detach().clone(); });
    return copies;
  }

  void add_parameter(const std::string& name, const at::Tensor& value) {
    module_.register_parameter(name, value.set_requires_grad(true), false);
    parameters_.push_back(value);
  }

  Recipe recipe_;
  bool takes_features_;
  at::Generator random_;
  torch::jit::Module module_{"CRes"};
  std::vector<at::Tensor> parameters_;
};

TorchNetwork::TorchNetwork(const Recipe& recipe, const std::string& source, std::span<const Example> training)
    : recipe_(recipe),
      takes_features_(recipe.constraints == Constraints::thermodynamic),
      random_(at::detail::createCPUGenerator(recipe.seed)) {
  // The matrices are small, and on one thread a seed gives the same bits on any number of cores.
  at::set_num_threads(1);
  use_one_blas_thread();
  torch::jit::setGraphExecutorOptimize(false);

  std::int64_t fan_in = takes_features_ ? layer::Thermodynamic::input_count : layer::Mass::input_count;
  const at::Tensor offset = at::zeros({fan_in}, at::kDouble);
  const at::Tensor scale = at::zeros({fan_in}, at::kDouble);
  module_.register_buffer("offset", offset);
  module_.register_buffer("scale", scale);
  for (int i = 0; i <= recipe.hidden_layers; ++i) {
    const bool last = i == recipe.hidden_layers;
    const std::int64_t fan_out = last ? recipe.coefficient_count : recipe.width;
    const double amplitude = last ? 0 : 0.5 / std::sqrt(static_cast<double>(fan_in));
    add_parameter(fmt::format("weight_{}", i), amplitude * at::randn({fan_in, fan_out}, random_, at::kDouble));
    add_parameter(fmt::format("bias_{}", i), at::zeros({fan_out}, at::kDouble));
    fan_in = fan_out;
  }
  module_.define(source);

  // An input that never varies is ignored.
  const at::Tensor encoded = batch_of(training).encoded;
  const at::Tensor deviation = encoded.std(at::IntArrayRef{0}, false);
  scale.copy_(deviation.reciprocal().masked_fill(deviation <= 1e-9 * encoded.abs().mean(0), 0));
  offset.copy_(-scale * encoded.mean(0));
}

LossCurve TorchNetwork::train(const LossTerms& training_terms, const LossTerms& validation_terms,
                              const std::function<void(const LossCurve&)>& after_epoch) {
  const auto weighted = [&](const LossTerms& terms) {
    Batch batch = batch_of(terms.examples);
    batch.targets = matrix_of(terms.targets, std::identity{});
    batch.weights = matrix_of(terms.weights, std::identity{});
    return batch;
  };
  const Batch training = weighted(training_terms);
  const Batch validation = weighted(validation_terms);
  const std::int64_t samples = std::ssize(training_terms.examples);
  const std::int64_t batches = (samples + recipe_.batch_size - 1) / recipe_.batch_size;

  torch::optim::AdamW adam(decay_groups(parameters_, recipe_.weight_decay));
  LossCurve curve{.training = {measure(training)}, .validation = {measure(validation)}};
  std::vector<at::Tensor> best = copy_parameters();
  for (std::int64_t epoch = 0; epoch < recipe_.epochs; ++epoch) {
    const double done = static_cast<double>(epoch) / static_cast<double>(recipe_.epochs);
    for (auto& group : adam.param_groups()) {
      group.options().set_lr(recipe_.learning_rate * (1 + std::cos(std::numbers::pi * done)) / 2);
    }
    double loss_sum = 0;
    for (const at::Tensor& index : at::randperm(samples, random_, at::kLong).tensor_split(batches)) {
      adam.zero_grad();
      const at::Tensor batch_loss = loss(training.rows(index));
      batch_loss.backward();
      adam.step();
      loss_sum += batch_loss.item<double>();
    }
    if (!std::isfinite(loss_sum)) throw std::runtime_error(fmt::format("training diverged in epoch {}", epoch + 1));
    curve.training.push_back(loss_sum / static_cast<double>(batches));
    curve.validation.push_back(measure(validation));
    if (curve.validation.back() < curve.validation[curve.best_epoch]) {
      curve.best_epoch = epoch + 1;
      best = copy_parameters();
    }
    after_epoch(curve);
  }
  const at::NoGradGuard no_gradients;
  for (std::size_t i = 0; i < best.size(); ++i) parameters_[i].copy_(best[i]);
  return curve;
}

std::vector<Outputs<double>> TorchNetwork::predict(std::span<const Example> examples) const {
  const at::NoGradGuard no_gradients;
  const at::Tensor matrix = outputs(batch_of(examples)).narrow(1, 0, output_count).contiguous();
  std::vector<Outputs<double>> rows(examples.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::copy_n(matrix.data_ptr<double>() + i * output_count, output_count, rows[i].begin());
  }
  return rows;
}

std::string TorchNetwork::archive(const std::map<std::string, std::string>& extra_files) const {
  std::ostringstream bytes;
  module_.save(bytes, {extra_files.begin(), extra_files.end()});
  return bytes.str();
}

}  // namespace

Network* hmm_new_network(const Recipe& recipe, const std::string& source, std::span<const Example> training) {
  return new TorchNetwork(recipe, source, training);
}

}  // namespace hmm::trainer
