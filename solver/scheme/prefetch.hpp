#pragma once

// The kernels read more arrays, in less order, than the processor foresees. Without these hints they take twice as
// long.

#include "hmm/solver/mesh/mesh.hpp"
#include "hmm/solver/scheme/batch.hpp"
#include "hmm/solver/scheme/fields.hpp"

namespace hmm {

/// How many cells ahead a loop asks for what it will need.
inline constexpr Index look_ahead = 24;

/// Asks for `size` bytes from `offset` on in a record. A prefetch may miss the array, so the index needs no check.
template <std::size_t size, class Record>
void prefetch(std::span<Record> records, Index index, std::size_t offset = 0) {
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(records.data()) + index * sizeof(Record) + offset;
  // NOLINTBEGIN(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const void*>(address));
  if constexpr (size > 32) __builtin_prefetch(reinterpret_cast<const void*>(address + size - 1));
  // NOLINTEND(performance-no-int-to-ptr)
  asm volatile("");  // or GCC finds that a function which only prefetches has no effect, and drops the call
}

/// The records of the batch that comes `look_ahead` cells after `first`, or one of several parts of them.
template <class Record>
void prefetch_batch(std::span<Record> records, Index first, int part = 0, int parts = 1) {
  constexpr std::size_t line = 64;
  const std::size_t size = (lane_count * sizeof(Record) + parts - 1) / parts;
#pragma GCC unroll 32
  for (std::size_t offset = 0; offset < size; offset += line) {
    prefetch<1>(records, first + look_ahead, part * size + offset);
  }
}

template <int dim>
void prefetch_fields(const Fields<dim>& fields, Index first) {
#pragma GCC unroll 8
  for (const std::vector<double>& array : fields.arrays()) prefetch_batch(std::span(array), first);
}

/// The links and corners that will be needed to look ahead, and the corners' places.
template <int dim>
void prefetch_mesh(const Mesh<dim>& mesh, Index first) {
  prefetch<1>(mesh.cell_links(), first + 3 * look_ahead);
  prefetch<1>(mesh.cell_vertices(), first + 3 * look_ahead);
  if (first + look_ahead >= mesh.cell_count()) return;
  for (const Index vertex : mesh.cell_vertices()[first + look_ahead]) prefetch<1>(mesh.vertices(), vertex);
}

/// Calls `fetch(link)` for side k of the batch that comes `look_ahead` cells after `first`.
template <int dim>
void for_coming_neighbors(const Mesh<dim>& mesh, Index first, int k, const auto& fetch) {
  const Index coming = std::min(first + look_ahead, mesh.cell_count() - lane_count);
  if (coming < 0) return;
#pragma GCC unroll 4
  for (int lane = 0; lane < lane_count; ++lane) fetch(mesh.cell_links()[coming + lane][k]);
}

}  // namespace hmm
