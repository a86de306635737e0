#pragma once

// Null unless the BLAS that was loaded is OpenBLAS.
extern "C" __attribute__((weak)) void openblas_set_num_threads(int count);

namespace hmm {

/// Our matrices are too small to gain from threads, and one thread gives the same bits on any number of cores.
inline void use_one_blas_thread() {
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
}

}  // namespace hmm
