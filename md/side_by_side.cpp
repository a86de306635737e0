#include "hmm/md/side_by_side.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

#include "hmm/core/system/usable_cores.hpp"

namespace hmm::md {

void side_by_side(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& job) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    unbind_this_thread();
    try {
      for (std::size_t index = next++; index < count; index = next++) job(index);
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> workers(std::min(count, threads));
  for (auto& worker : workers) worker = std::async(std::launch::async, work);
  for (auto& worker : workers) worker.get();
}

}  // namespace hmm::md
