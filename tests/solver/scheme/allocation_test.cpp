// A program of its own, since it replaces the allocator.

#include <atomic>
#include <cstdlib>
#include <new>

#include "solver/scheme/flow.hpp"

namespace {
std::atomic<int> allocations = 0;
}

[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(size);
}
[[gnu::noinline]] void* operator new(std::size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace hmm::test {
namespace {

TEST(Step, AllocatesNothingBetweenInspectionsOfTheMesh) {
  for (const int order : {1, 2}) {
    Flow<3> flow{.cells_across = 14, .settings = {.order = order}};
    flow.regions.push_back({shapes::Ball{{0.5, 0.5, 0.5}, 0.3}, CellPhase::liquid});
    flow.state = [](const auto&, CellPhase phase) {
      return FluidState<3>{phase == CellPhase::liquid ? PerSpecies{333, 312} : PerSpecies{11, 1.2}};
    };
    Simulation<3> simulation = flow.start();
    ASSERT_FALSE(simulation.advance_to(1e-6).stop);
    ASSERT_GT(allocations.exchange(0), 0);
    for (int step = 2; step < 6; ++step) ASSERT_FALSE(simulation.advance_to(step * 1e-6).stop);
    EXPECT_EQ(allocations, 0);
  }
}

}  // namespace
}  // namespace hmm::test
