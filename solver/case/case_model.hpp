#pragma once

#include <memory>
#include <string>

#include "hmm/solver/case/case_file.hpp"
#include "hmm/solver/surrogate/interface_solver.hpp"

namespace hmm {

struct CaseModel {
  std::unique_ptr<InterfaceSolver> solver;
  std::string digest;  ///< as a checkpoint records it
};

/// The model that the case names. Where that is a shipped one, a run that began on an earlier release's, as
/// `recorded_digest` tells, stays on it. Throws InputError.
CaseModel load_case_model(const Case& input, const std::string& recorded_digest);

}  // namespace hmm
