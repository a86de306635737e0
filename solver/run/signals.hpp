#pragma once

#include <atomic>

namespace hmm {

/// The first SIGINT or SIGTERM sets the result, so that a run ends after its present step, with a checkpoint. A second
/// one ends the program at once.
const std::atomic<bool>& catch_interruptions();

}  // namespace hmm
