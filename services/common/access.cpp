#include "hmm/services/common/access.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "hmm/core/error.hpp"
#include "hmm/core/io/text_file.hpp"

namespace hmm::farm {
namespace {

constexpr std::size_t max_secret_bytes = 1 << 16;

std::string read_text(const std::filesystem::path& file) {
  return decode_text(read_file(file, max_secret_bytes), file.string());
}

/// No message here may quote the token.
std::string checked_token(std::string token, const std::string& source) {
  constexpr const char* space = " \t\n\r";
  token.erase(0, token.find_first_not_of(space));
  token.erase(token.find_last_not_of(space) + 1);
  if (token.size() < 16 || token.size() > 1024 ||
      !std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; })) {
    throw InputError("the token in {} must be 16 to 1024 ASCII characters without spaces", source);
  }
  return token;
}

std::string read_pem(const std::filesystem::path& file, std::string_view kind) {
  std::string text = read_text(file);
  if (text.find(fmt::format("{}-----", kind)) == std::string::npos) {
    throw InputError("{} holds no {} in PEM format", file.string(), kind);
  }
  return text;
}

}  // namespace

Address Address::parse(const std::string& text) {
  const auto colon = text.rfind(':');
  Address address{.host = text.substr(0, colon), .port = -1};
  const char* end = text.data() + text.size();
  const bool whole_port = colon != std::string::npos && std::from_chars(&text[colon + 1], end, address.port).ptr == end;
  const bool bracketed = address.host.starts_with('[') && address.host.ends_with(']');
  if (!whole_port || address.port < 0 || address.port > 65535 || address.host.empty() ||
      address.host.find_first_of(bracketed ? "/ " : ":/ ") != std::string::npos) {
    throw InputError("\"{}\" is not HOST:PORT, such as {} or [::1]:7411", text, default_address);
  }
  return address;
}

bool Address::is_loopback() const {
  if (in_addr ip{}; inet_pton(AF_INET, host.c_str(), &ip) == 1) return ntohl(ip.s_addr) >> 24 == IN_LOOPBACKNET;
  return host == "localhost" || host == "[::1]";
}

Access Access::load(const std::filesystem::path& folder, Role role, const std::optional<Address>& address,
                    bool insecure) {
  Access access;
  if (const char* token = std::getenv("HMM_TOKEN"); token != nullptr && *token != '\0') {
    access.token = checked_token(token, "HMM_TOKEN");
  }
  if (!folder.empty()) {
    if (access.token.empty()) access.token = checked_token(read_text(folder / token_file), folder / token_file);
    access.certificate = read_pem(folder / certificate_file, "CERTIFICATE");
    if (role == Role::server) access.key = read_pem(folder / key_file, "PRIVATE KEY");
    return access;
  }
  if (insecure || (address && address->is_loopback())) return access;
  const std::string where = address ? address->text() : "the address in the file";
  if (role == Role::server) {
    throw InputError(
        "listening on {}, beyond loopback, needs TLS and a token: run hmm-coordinator --make-credentials DIR and pass "
        "--credentials DIR, or pass --insecure on a network that you trust",
        where);
  }
  if (!access.token.empty()) {
    throw InputError("HMM_TOKEN would go to {} unencrypted: pass --credentials DIR, or --insecure", where);
  }
  return access;
}

}  // namespace hmm::farm
