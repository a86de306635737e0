#pragma once

#include <algorithm>
#include <cstddef>

#include "hmm/solver/base/index.hpp"

namespace hmm {

/// The one thread count of the solver and the interface model is OpenMP's, for the calling thread. No result depends on
/// it.
[[nodiscard]] int thread_count();

/// Sets `thread_count` for as long as it lives.
class UsingThreads {
public:
  explicit UsingThreads(int threads);
  UsingThreads(const UsingThreads&) = delete;
  UsingThreads& operator=(const UsingThreads&) = delete;
  ~UsingThreads();

private:
  int before_ = thread_count();
};

/// Threads pay off from this many items of light work, such as measuring a cell.
inline constexpr std::size_t worth_threads = 4096;

inline constexpr Index block_size = 256;

[[nodiscard]] constexpr Index block_count(Index items) { return (items + block_size - 1) / block_size; }

/// Calls `work(begin, end)` for each block of `items`. The blocks are the same for any number of threads, and so is
/// any result that is gathered block by block. `work` must not throw.
template <class Work>
void for_each_block(Index items, const Work& work) {
  constexpr Index blocks_worth_a_thread = 4;
  const Index blocks = block_count(items);
  const int threads = thread_count();
  const auto run = [&](Index block) { work(block * block_size, std::min(items, (block + 1) * block_size)); };
  if (threads == 1 || blocks < 2 * blocks_worth_a_thread) {
    for (Index block = 0; block < blocks; ++block) run(block);
    return;
  }
  // Long runs of blocks keep the prefetcher going, and handing them out one by one evens out the threads' pace.
  const Index run_length = std::min(Index{32}, (blocks + threads - 1) / threads);
#pragma omp parallel for schedule(dynamic, run_length)
  for (Index block = 0; block < blocks; ++block) run(block);
}

template <class Work>
void for_each_index(Index items, const Work& work) {
  for_each_block(items, [&](Index begin, Index end) {
    for (Index item = begin; item < end; ++item) work(item);
  });
}

}  // namespace hmm
