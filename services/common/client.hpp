#pragma once

#include <filesystem>
#include <memory>
#include <stdexcept>

#include "hmm/proto/farm.pb.h"
#include "hmm/services/common/access.hpp"
#include "hmm/services/common/clock.hpp"
#include "hmm/services/common/unreachable.hpp"

namespace hmm::farm {

/// The coordinator will never accept this request.
struct Rejected : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class NameLookup;

/// Calls to a coordinator, from one thread. A wrong token, certificate or MD protocol is an InputError.
class Client {
public:
  Client(Address address, Access access);
  /// Reads the file anew for each connection, and so follows the coordinator. An address that a killed one has left
  /// there may lead to a stranger, so a wrong certificate is only Unreachable.
  Client(std::filesystem::path address_file, Access access);
  ~Client();
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  void set_deadline(Seconds deadline) { deadline_ = deadline; }

  LeaseReply lease(const LeaseRequest& request);
  void submit(const SubmitRequest& request);
  void report_failure(const FailureReport& report);
  void leave(const Caller& caller);
  /// Waits for the name look-up, however long the system lets that take.
  Status status();

private:
  struct Connection;

  void connect(Seconds lookup_patience);
  template <class Reply, class Method, class Request>
  Reply call(Method method, const Request& request);

  std::filesystem::path address_file_;
  Address address_;
  Access access_;
  Seconds deadline_{5};
  std::unique_ptr<NameLookup> lookup_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace hmm::farm
