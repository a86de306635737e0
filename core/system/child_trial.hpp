#pragma once

#include <functional>

namespace hmm {

/// Whether `action` comes to an end in a forked copy of this process, without crashing and within `cpu_seconds`.
/// For libraries that trust their input. The copy has only the calling thread, and what it prints or throws is lost.
bool survives_in_child(const std::function<void()>& action, int cpu_seconds);

}  // namespace hmm
