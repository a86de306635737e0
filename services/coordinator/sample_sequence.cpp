#include "hmm/services/coordinator/sample_sequence.hpp"

#include <utility>

namespace hmm::farm {

SampleIndex count_near_equilibrium(const Campaign& campaign, SampleIndex samples) {
  return static_cast<SampleIndex>(campaign.near_equilibrium * static_cast<double>(samples));
}

SampleSequence::SampleSequence(const Campaign& campaign, Stored stored)
    : campaign_(campaign),
      stored_(std::move(stored)),
      near_(campaign.mixture, campaign.seed),
      wide_(campaign.domain, campaign.seed) {}

bool SampleSequence::is_near_equilibrium(SampleIndex sample) const {
  return count_near_equilibrium(campaign_, sample + 1) > count_near_equilibrium(campaign_, sample);
}

RiemannProblem SampleSequence::problem(SampleIndex sample) {
  if (campaign_.visited) return campaign_.visited->problems[sample];
  const SampleIndex near_before = count_near_equilibrium(campaign_, sample);
  if (is_near_equilibrium(sample)) {
    const auto stored = stored_(sample);
    return stored ? *stored : near_.sample(near_before);
  }
  for (; next_ <= sample; ++next_) {
    if (is_near_equilibrium(next_)) continue;
    if (const auto stored = stored_(next_)) {
      wide_.append(*stored);
    } else {
      wide_.draw_next();
    }
  }
  return wide_.samples()[sample - near_before];
}

}  // namespace hmm::farm
