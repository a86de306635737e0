#pragma once

#include "hmm/solver/surrogate/model.hpp"
#include "solver/scheme/flow.hpp"

namespace hmm::test {

inline Model& shipped(Constraints constraints = Constraints::thermodynamic) {
  static const std::array models{load_model(shipped_model(Constraints::mass)),
                                 load_model(shipped_model(Constraints::thermodynamic))};
  return *models[constraints == Constraints::mass ? 0 : 1];
}

}  // namespace hmm::test
