#include "hmm/solver/surrogate/torchscript.hpp"

#include <ATen/core/ivalue.h>
// Clang needs that one first: in C++20, LibTorch's other headers use IValue before it is complete.
#include <ATen/Parallel.h>
#include <ATen/ops/from_blob.h>
#include <c10/core/InferenceMode.h>
#include <omp.h>
#include <torch/csrc/jit/api/module.h>
#include <torch/csrc/jit/python/update_graph_executor_opt.h>
#include <torch/csrc/jit/serialization/import.h>

#include <algorithm>

#include "hmm/core/system/blas_threads.hpp"

namespace hmm {
namespace {

/// While it lives, LibTorch runs on the calling thread alone. LibTorch shares OpenMP's thread count with the scheme.
class OneTorchThread {
public:
  OneTorchThread() {
    at::internal::lazy_init_num_threads();  // sets OpenMP's count, the first time on each thread
    omp_set_num_threads(1);
  }
  OneTorchThread(const OneTorchThread&) = delete;
  OneTorchThread& operator=(const OneTorchThread&) = delete;
  ~OneTorchThread() { omp_set_num_threads(threads_before_); }

private:
  int threads_before_ = omp_get_max_threads();
};

Network network_of(const torch::jit::Module& module) {
  return [method = module.get_method("network")](std::size_t rows, std::span<const double> encoded,
                                                 std::span<double> coefficients) {
    const OneTorchThread one_thread;
    const c10::InferenceMode no_gradients;
    // The optimiser rewrites the graph after a few calls, and a restarted run would then differ from an unbroken one.
    const torch::jit::GraphOptimizerEnabledGuard unoptimised(false);
    const auto shape = [&](std::size_t size) {
      return std::array{static_cast<std::int64_t>(rows), static_cast<std::int64_t>(size / rows)};
    };
    const at::Tensor input = at::from_blob(const_cast<double*>(encoded.data()), shape(encoded.size()), at::kDouble);
    const at::Tensor output = method({input}).toTensor().contiguous();
    TORCH_CHECK(output.sizes().equals(shape(coefficients.size())), "its network emits the shape ", output.sizes());
    std::copy_n(output.data_ptr<double>(), coefficients.size(), coefficients.begin());
  };
}

}  // namespace

void hmm_read_torchscript(std::istream& file, TorchScript& contents) {
  use_one_blas_thread();
  const OneTorchThread one_thread;
  torch::jit::ExtraFilesMap extra_files{{model_metadata_name, ""}};
  const torch::jit::Module module = torch::jit::load(file, at::Device(at::kCPU), extra_files);
  contents.metadata = extra_files.at(model_metadata_name);
  if (!contents.metadata.empty()) contents.network = network_of(module);
}

}  // namespace hmm
