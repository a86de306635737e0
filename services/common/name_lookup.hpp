#pragma once

#include <future>
#include <string>
#include <vector>

#include "hmm/services/common/access.hpp"
#include "hmm/services/common/clock.hpp"

namespace hmm::farm {

/// Finds a host as other programs do, through the C library. gRPC's own resolver knows nothing of NSS (LDAP, NIS,
/// Slurm), and its queries end with their channel. A look-up here goes on from one connection to the next, since each
/// silent name server costs it as long as a call may take.
class NameLookup {
public:
  explicit NameLookup(Address address) : address_(std::move(address)) {}

  [[nodiscard]] const Address& address() const { return address_; }

  /// A gRPC target that lists the host's IP addresses. Asks again each time, but makes do with the last answer while
  /// no new one comes. Throws Unreachable if there has been none after `patience`.
  std::string target(Seconds patience);

private:
  Address address_;
  std::future<std::vector<std::string>> pending_;
  std::vector<std::string> known_;
  std::size_t targets_given_ = 0;
};

}  // namespace hmm::farm
