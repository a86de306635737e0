// A source of host names for nsswitch.conf, as LDAP or Slurm would be. It knows "head-node", at 127.0.0.1.

#include <netdb.h>
#include <netinet/in.h>
#include <nss.h>

#include <array>
#include <cstring>

extern "C" nss_status _nss_hmmtest_gethostbyname2_r(const char* name, int family, hostent* host, char*, size_t, int*,
                                                    int* host_error) {
  static std::array<char, 10> known{"head-node"};
  static std::array<char, 4> loopback{127, 0, 0, 1};
  static std::array<char*, 2> addresses{loopback.data(), nullptr};
  static std::array<char*, 1> no_aliases{nullptr};
  if (family != AF_INET || std::strcmp(name, known.data()) != 0) {
    *host_error = HOST_NOT_FOUND;
    return NSS_STATUS_NOTFOUND;
  }
  *host = {known.data(), no_aliases.data(), AF_INET, loopback.size(), addresses.data()};
  return NSS_STATUS_SUCCESS;
}
