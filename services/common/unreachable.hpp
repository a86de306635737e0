#pragma once

#include <stdexcept>

namespace hmm::farm {

/// No answer came. The call may or may not have taken effect, and may be repeated.
struct Unreachable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace hmm::farm
