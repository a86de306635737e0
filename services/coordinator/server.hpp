#pragma once

#include <memory>

#include "hmm/services/common/access.hpp"

namespace hmm::farm {

class Coordinator;

/// Serves a Coordinator and the standard health check over gRPC. Its end waits for the calls in progress.
class Server {
public:
  /// Port 0 takes a free one, and so does a port in use if `or_any_port`. Throws InputError if there is none to be had.
  Server(Coordinator& coordinator, const Address& address, const Access& access, bool or_any_port);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  [[nodiscard]] const Address& address() const { return address_; }

private:
  struct Running;

  bool start(Coordinator& coordinator, const Access& access, int port);

  Address address_;
  std::unique_ptr<Running> running_;
};

}  // namespace hmm::farm
