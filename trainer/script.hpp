#pragma once

#include <string>

#include "hmm/core/closure/constraint_layers.hpp"
#include "hmm/core/model_metadata.hpp"

namespace hmm::trainer {

/// The TorchScript methods of a model. With `arguments` for (inputs) or, if thermodynamic, (inputs, features):
///   encode(arguments), network(encoded), resolve(arguments, coefficients), solve(arguments), forward(arguments).
/// `network` reads the buffers `offset` and `scale`, and `weight_<i>` and `bias_<i>` for i up to `hidden_layers`.
std::string torchscript_source(Constraints constraints, const LayerConstants& constants, int hidden_layers);

}  // namespace hmm::trainer
