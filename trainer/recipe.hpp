#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "hmm/core/model_metadata.hpp"
#include "hmm/trainer/examples.hpp"

namespace hmm::trainer {

/// The size of a network and how it is fitted.
struct Recipe {
  Constraints constraints = Constraints::thermodynamic;
  int hidden_layers = 0;
  std::int64_t width = 0;
  std::int64_t coefficient_count = 0;
  std::int64_t batch_size = 0;
  std::int64_t epochs = 0;
  double learning_rate = 0;  ///< at the start; it falls to zero along a cosine
  double weight_decay = 0;   ///< of the weights, not the biases; the more data, the less
  std::uint64_t seed = 0;
};

Recipe default_recipe(Constraints constraints, std::size_t training_samples, std::uint64_t seed);

/// The Outputs, then the load, which only the thermodynamic model emits.
using LossRow = std::array<double, std::tuple_size_v<Outputs<double>> + 1>;

LossRow loss_targets(const Example& example);

/// What each target's squared error counts in the loss, for each of `examples`.
std::vector<LossRow> loss_weights(const Examples& all, std::span<const Example> examples,
                                  Constraints constraints = Constraints::thermodynamic);

}  // namespace hmm::trainer
