#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hmm/core/md_settings.hpp"
#include "hmm/core/mixture.hpp"
#include "hmm/services/coordinator/sampling_domain.hpp"
#include "hmm/services/coordinator/task_board.hpp"
#include "hmm/services/coordinator/visited_samples.hpp"

namespace hmm::farm {

/// A campaign file, with its defaults filled in.
struct Campaign {
  Mixture mixture;
  std::int64_t samples = 0;
  std::int64_t replicas = 3;
  std::int64_t seed = 1;
  MdSettings md;
  SamplingDomain domain;
  double near_equilibrium = 0;            ///< the share of the samples that lie there, and not in `domain`
  bool near_equilibrium_is_set = false;   ///< by the file; if not, stored results decide
  std::optional<VisitedSamples> visited;  ///< if set, these are the samples, and none is drawn from the domain

  // The [farm] table, which has no bearing on the results.
  LeaseRules rules;
  Seconds publish_interval{60};
};

Campaign read_campaign(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// What data sets and journals store of their campaign.
struct CampaignRecord {
  Mixture mixture;
  std::string campaign;  ///< a campaign file without `mixture` and [farm]
  int md_protocol = md_protocol_version;
};

CampaignRecord record_of(const Campaign& campaign);

/// If the campaign's file leaves `near_equilibrium` open, takes the share with which `file` was begun.
void adopt_stored_share(Campaign& campaign, const CampaignRecord& record, const std::filesystem::path& file);

/// Throws InputError, naming the difference, unless results that `file` stores under `record` belong to `campaign`.
/// The number of samples may differ.
void check_same_campaign(const Campaign& campaign, const CampaignRecord& record, const std::filesystem::path& file);

/// A hash of all that a sample's result depends on.
std::string fingerprint(const Campaign& campaign);

}  // namespace hmm::farm
