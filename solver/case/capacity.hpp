#pragma once

#include <unistd.h>

#include <array>
#include <cmath>

namespace hmm {

/// About, at the peak of a run.
[[nodiscard]] constexpr double bytes_per_cell(int dimension, bool implicit) {
  return (implicit ? std::array{1500.0, 2200.0, 3000.0} : std::array{400.0, 700.0, 1000.0})[dimension - 1];
}

/// How many cells fit into this machine's memory, past which a run would end in the kernel's out-of-memory killer.
struct Capacity {
  Capacity(int dimension, bool implicit) : cell_bytes(bytes_per_cell(dimension, implicit)) {}

  [[nodiscard]] double cells() const { return memory > 0 ? memory / cell_bytes : HUGE_VAL; }

  double cell_bytes;
  double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
};

}  // namespace hmm
