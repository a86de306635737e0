#pragma once

#include <grpc/grpc.h>
#include <grpc/support/log.h>

#include <mutex>

#include "hmm/core/system/log.hpp"

namespace hmm::farm {

/// Starts gRPC for the life of the process. Its own messages repeat ours, so they show with HMM_LOG=debug only.
inline void start_grpc() {
  static std::once_flag once;
  std::call_once(once, [] {
    gpr_set_log_function([](gpr_log_func_args* entry) { log_debug("gRPC: {}", entry->message); });
    grpc_init();
  });
}

}  // namespace hmm::farm
