#include "hmm/solver/base/threads.hpp"

#include <omp.h>

namespace hmm {

int thread_count() { return omp_get_max_threads(); }

UsingThreads::UsingThreads(int threads) { omp_set_num_threads(threads); }

UsingThreads::~UsingThreads() { omp_set_num_threads(before_); }

}  // namespace hmm
