#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace hmm::farm {

inline constexpr int max_request_bytes = 1 << 20;
inline constexpr int max_leases_per_worker = 512;
inline constexpr const char* default_address = "127.0.0.1:7411";

// A credentials folder holds these. Workers need no key.
inline constexpr const char* token_file = "token";
inline constexpr const char* certificate_file = "certificate.pem";
inline constexpr const char* key_file = "key.pem";

/// The name in the certificate. Workers trust that one certificate, at whatever address the coordinator runs.
inline constexpr const char* certificate_name = "hmm-coordinator";

/// The metadata that carries the token, as "Bearer TOKEN".
inline constexpr const char* token_header = "authorization";

struct Address {
  std::string host;  ///< an IPv6 address keeps its brackets
  int port = 0;

  /// Parses HOST:PORT or throws InputError.
  static Address parse(const std::string& text);

  [[nodiscard]] std::string text() const { return host + ':' + std::to_string(port); }
  [[nodiscard]] bool is_loopback() const;
  [[nodiscard]] bool is_wildcard() const { return host == "0.0.0.0" || host == "[::]"; }
};

/// The secrets of one end of a connection. Any of them may be empty.
struct Access {
  std::string token;
  std::string certificate;  ///< PEM; turns TLS on
  std::string key;          ///< PEM; the coordinator's only

  enum class Role { client, server };

  /// Reads the credentials folder, if one is named. HMM_TOKEN in the environment takes the place of its token file.
  /// Unless `insecure`, refuses to serve beyond loopback without TLS, and to send a token there in the clear.
  /// A client that does not know the address yet gives none, which counts as beyond loopback.
  static Access load(const std::filesystem::path& folder, Role role, const std::optional<Address>& address,
                     bool insecure);
};

}  // namespace hmm::farm
