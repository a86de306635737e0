#pragma once

#include <functional>
#include <string_view>

namespace hmm {

/// The product's version, such as "0.1.0".
std::string_view version();

/// The body of every `main`. Returns the exit code: 0, or 2 after an InputError, or 1 after any other exception.
int run_program(const std::function<void()>& body);

}  // namespace hmm
