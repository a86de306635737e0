#pragma once

namespace hmm {

inline constexpr int max_threads = 1024;

/// How many threads or workers to start when the user gives no number. That is OMP_NUM_THREADS if it is set. Otherwise
/// it is the cores that a batch system, taskset and OMP_PLACES have left us, up to the control group's quota.
int usable_cores();

/// The same, with a line in the log if something other than the process's cores has decided it.
int announce_usable_cores();

/// Under OMP_PROC_BIND or OMP_PLACES, OpenMP binds the main thread to its first place as the program loads, and new
/// threads inherit that. A thread that is not OpenMP's own calls this to run on any of the places.
void unbind_this_thread();

}  // namespace hmm
