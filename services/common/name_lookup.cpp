#include "hmm/services/common/name_lookup.hpp"

#include <fmt/format.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <thread>

#include "hmm/services/common/unreachable.hpp"

namespace hmm::farm {
namespace {

std::vector<std::string> ip_addresses(const Address& address) {
  const std::string host =
      address.host.starts_with('[') ? address.host.substr(1, address.host.size() - 2) : address.host;
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* first = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &first); error != 0) {
    throw Unreachable(fmt::format("cannot reach the coordinator at {}: the look-up of {} says: {}", address.text(),
                                  host, error == EAI_SYSTEM ? std::strerror(errno) : gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(first, freeaddrinfo);
  std::vector<std::string> found;
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    if (getnameinfo(entry->ai_addr, entry->ai_addrlen, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST) == 0) {
      found.emplace_back(text.data());
    }
  }
  return found;
}

/// getaddrinfo cannot be cancelled, and the future of std::async would hold up the program's end for it.
std::future<std::vector<std::string>> start_lookup(const Address& address) {
  std::packaged_task<std::vector<std::string>()> task([address] { return ip_addresses(address); });
  auto answer = task.get_future();
  std::thread(std::move(task)).detach();
  return answer;
}

/// A target lists one family of addresses, so IPv4 goes in the form that IPv6 has for it. gRPC reaches that form also
/// on a machine without IPv6.
std::string as_ipv6_uri(std::string ip, int port) {
  if (ip.find(':') == std::string::npos) ip.insert(0, "::ffff:");
  if (const auto zone = ip.find('%'); zone != std::string::npos) ip.insert(zone + 1, "25");
  return fmt::format("[{}]:{}", ip, port);
}

}  // namespace

std::string NameLookup::target(Seconds patience) {
  constexpr Seconds healthy_lookup{0.2};
  if (!pending_.valid()) pending_ = start_lookup(address_);
  if (pending_.wait_for(known_.empty() ? patience : healthy_lookup) == std::future_status::ready) {
    try {
      known_ = pending_.get();
    } catch (const Unreachable&) {
      if (known_.empty()) throw;
    }
  }
  if (known_.empty()) {
    throw Unreachable(fmt::format("cannot reach the coordinator at {}: the look-up of {} has no answer yet",
                                  address_.text(), address_.host));
  }

  const bool only_ipv4 = std::ranges::all_of(known_, [](const auto& ip) { return ip.find(':') == std::string::npos; });
  std::vector<std::string> list(known_.size());
  std::ranges::transform(known_, list.begin(), [&](const std::string& ip) {
    return only_ipv4 ? fmt::format("{}:{}", ip, address_.port) : as_ipv6_uri(ip, address_.port);
  });
  // gRPC tries them in order, and a silent one takes a whole call. So each gets its turn at the front.
  std::ranges::rotate(list, list.begin() + static_cast<std::ptrdiff_t>(targets_given_++ % list.size()));
  return fmt::format("{}:{}", only_ipv4 ? "ipv4" : "ipv6", fmt::join(list, ","));
}

}  // namespace hmm::farm
