#pragma once

#include <functional>
#include <optional>

#include "hmm/services/coordinator/campaign.hpp"
#include "hmm/services/coordinator/near_equilibrium.hpp"
#include "hmm/services/coordinator/sampler.hpp"

namespace hmm::farm {

/// How many of a campaign's first `samples` lie near equilibrium.
SampleIndex count_near_equilibrium(const Campaign& campaign, SampleIndex samples);

/// A campaign's problems: the visited states, or those of the wide domain with those near equilibrium spread evenly
/// among them. They are drawn when first needed, so that a large campaign starts at once.
class SampleSequence {
public:
  /// Gives a sample's problem if it is stored, which saves drawing it again.
  using Stored = std::function<std::optional<RiemannProblem>(SampleIndex)>;

  explicit SampleSequence(
      const Campaign& campaign, Stored stored = [](SampleIndex) { return std::nullopt; });

  RiemannProblem problem(SampleIndex sample);

private:
  [[nodiscard]] bool is_near_equilibrium(SampleIndex sample) const;

  const Campaign& campaign_;
  Stored stored_;
  NearEquilibriumSampler near_;
  Sampler wide_;
  SampleIndex next_ = 0;  ///< `wide_` holds its samples before this one
};

}  // namespace hmm::farm
