#pragma once

#include <filesystem>
#include <string>

#include "hmm/services/common/access.hpp"
#include "hmm/services/coordinator/campaign.hpp"

namespace hmm::farm {

struct ServeOptions {
  std::filesystem::path dataset;
  Address address;
  bool or_any_port = false;            ///< if the address's port is taken
  std::filesystem::path address_file;  ///< or empty
  std::string advertised_host;         ///< for that file; empty for this machine's name
  std::filesystem::path credentials;   ///< a folder, or empty
  bool insecure = false;
  int local_workers = 0;
  bool retry_set_aside = false;
  Seconds linger{0};  ///< how long to keep telling latecomers that the campaign is complete
};

/// Runs or resumes a campaign until it is complete, and returns a summary. Whatever else ends it, a stop signal
/// included, is an exception; every acknowledged result is then safe.
std::string serve(const Campaign& campaign, const ServeOptions& options);

}  // namespace hmm::farm
