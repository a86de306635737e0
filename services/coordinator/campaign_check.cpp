#include "hmm/services/coordinator/campaign_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/progress.hpp"
#include "hmm/core/thermo/mixture_limits.hpp"
#include "hmm/md/estimate.hpp"
#include "hmm/md/riemann_run.hpp"
#include "hmm/md/side_by_side.hpp"
#include "hmm/services/coordinator/coexistence_check.hpp"
#include "hmm/services/coordinator/sample_sequence.hpp"
#include "hmm/services/coordinator/trial_run.hpp"

namespace hmm::farm {
namespace {

constexpr std::int64_t most_trials = 8;
constexpr std::array slab_fractions{1.0, 0.5, 0.0};

std::vector<RiemannProblem> first_samples(const Campaign& campaign) {
  SampleSequence sequence(campaign);
  std::vector<RiemannProblem> problems(std::min(most_trials, campaign.samples));
  for (SampleIndex sample = 0; sample < std::ssize(problems); ++sample) problems[sample] = sequence.problem(sample);
  return problems;
}

std::string mixture_text(const Mixture& mixture) {
  return fmt::format("Mixture\n  {}; the critical points by PC-SAFT are {:.1f} and {:.1f} K\n", describe(mixture),
                     critical_temperature(mixture, 0), critical_temperature(mixture, 1));
}

std::string domain_text(const Campaign& campaign) {
  if (const auto& visited = campaign.visited) {
    return fmt::format("Domain\n  {} of the {} states that runs visited\n", campaign.samples, visited->recorded);
  }
  const SamplingDomain& domain = campaign.domain;
  std::string text = "Domain\n";
  for (const auto& [phase, band] : {std::pair{"liquid", domain.liquid}, std::pair{"vapor", domain.vapor}}) {
    for (const auto a : each_species) {
      text += fmt::format("  {:<20}  {} to {} kg/m^3\n", fmt::format("{} {}", campaign.mixture.species[a].name, phase),
                          band.min[a], band.max[a]);
    }
  }
  return text + fmt::format("  {:<20}  +-{} m/s\n  {:<20}  +-{} m/s\n", "vapor velocity", domain.max_velocity, "slip",
                            domain.max_slip);
}

std::string near_equilibrium_text(const Campaign& campaign) {
  if (campaign.near_equilibrium == 0) return {};
  const NearEquilibriumSampler near(campaign.mixture, campaign.seed);
  return fmt::format(
      "\nNear equilibrium\n  {} of the {} samples: vapors from {} to {} times saturation, speeds within +-{} m/s, "
      "liquids within +-{} MPa of them\n",
      count_near_equilibrium(campaign, campaign.samples), campaign.samples, NearEquilibriumSampler::lowest_saturation,
      NearEquilibriumSampler::highest_saturation, near.max_speed(), near.max_pressure_difference() / 1e6);
}

std::string cost_text(const Campaign& campaign, const std::vector<Trial>& trials) {
  const auto range = [&](auto Trial::*member, double unit) {
    const auto [least, most] = std::ranges::minmax(trials, {}, member);
    const auto text = [&](const Trial& trial) {
      return fmt::format("{:.0f}", static_cast<double>(trial.*member) / unit);
    };
    return text(least) == text(most) ? text(least) : text(least) + " to " + text(most);
  };
  std::vector<double> seconds(trials.size());
  std::ranges::transform(trials, seconds.begin(), &Trial::seconds);
  const md::Estimate replica = md::estimate(seconds);
  const double to_hours = static_cast<double>(campaign.samples * campaign.replicas) / 3600;
  const double hours = replica.mean * to_hours;
  return fmt::format(
      "MD, from {} samples\n  {} steps of {} s\n  {} particles in {} nm of liquid and {} nm of vapor\n\n"
      "Cost on this machine\n  {} samples x {} replicas x {:.3g} s = {} core-hours{}\n",
      trials.size(), md::step_count(campaign.md), campaign.md.time_step, range(&Trial::particles, 1),
      range(&Trial::liquid_length, 1e-9), range(&Trial::vapor_length, 1e-9), campaign.samples, campaign.replicas,
      replica.mean, hours < 100 ? fmt::format("{:.2g}", hours) : fmt::format("{:.0f}", hours),
      trials.size() > 1 ? fmt::format(" (+-{:.0f}%)", 100 * replica.standard_error / replica.mean) : "");
}

std::string coexistence_text(const Mixture& mixture, const std::vector<CoexistenceCheck>& slabs) {
  std::string text = fmt::format("{:<49}{:>18}{:>12}{:>12}\n", "Coexistence", "MD", "PC-SAFT", "difference");
  for (const CoexistenceCheck& slab : slabs) {
    std::string liquid = fmt::format("{:.0f}% {}", 100 * slab.fraction, mixture.species[0].name);
    if (!slab.obstacle.empty()) text += fmt::format("  {:<18}  not compared\n", liquid);
    for (const auto& [quantity, md, standard_error, pcsaft, agrees] : slab.comparisons) {
      text += fmt::format("  {:<18}  {:<27}{:>18}{:>12.5g}{:>+11.1f}%  {}\n", std::exchange(liquid, {}), quantity,
                          fmt::format("{:.5g} +- {:.{}g}", md, standard_error, standard_error < 99 ? 2 : 3), pcsaft,
                          100 * (md / pcsaft - 1), agrees ? "ok" : "DISAGREES");
    }
  }
  return text;
}

void warn_of_failures(const std::vector<Trial>& trials, std::vector<std::string>& warnings) {
  std::map<std::string, int> failures;
  for (const Trial& trial : trials) {
    if (!trial.failure.empty()) ++failures[trial.failure];
  }
  for (const auto& [reason, count] : failures) {
    warnings.push_back(fmt::format("{} of {} trial replicas failed: {}", count, trials.size(), reason));
  }
}

void warn_of_disagreement(const Mixture& mixture, const CoexistenceCheck& slab, std::vector<std::string>& warnings) {
  const bool pure = slab.fraction == 0 || slab.fraction == 1;
  const std::string liquid = pure ? "pure " + mixture.species[slab.fraction == 1 ? 0 : 1].name
                                  : fmt::format("{:.0f}% {}", 100 * slab.fraction, mixture.species[0].name);
  if (!slab.obstacle.empty()) warnings.push_back(fmt::format("at {}, {}", liquid, slab.obstacle));
  if (std::ranges::all_of(slab.comparisons, &Comparison::agrees)) return;
  warnings.push_back(
      fmt::format("MD and PC-SAFT disagree on the coexistence of {}, so the interface would be wrong; check {}", liquid,
                  pure ? "its lennard_jones and pcsaft parameters" : "xi, eta and k_ij, once both pure fluids agree"));
}

}  // namespace

CampaignCheck check_campaign(const Campaign& campaign, const CheckOptions& options) {
  const std::vector<RiemannProblem> problems = first_samples(campaign);
  // Refuses a box that is too large before any time is spent.
  for (const RiemannProblem& problem : problems) (void)md::Layout(campaign.mixture, campaign.md, problem);

  std::vector<CoexistenceCheck> slabs(slab_fractions.size());
  std::vector<Trial> trials(problems.size());
  constexpr double trials_per_slab = 4;  // in cost
  Progress progress("checking",
                    trials_per_slab * static_cast<double>(slabs.size()) + static_cast<double>(trials.size()));
  md::side_by_side(slabs.size() + trials.size(), options.threads, [&](std::size_t job) {
    if (job < slabs.size()) {
      slabs[job] =
          check_coexistence(campaign.mixture, campaign.md, slab_fractions[job], options.slab_duration, campaign.seed);
    } else {
      const std::size_t sample = job - slabs.size();
      trials[sample] = try_sample(campaign, problems[sample], sample);
    }
    progress.add(job < slabs.size() ? trials_per_slab : 1);
  });

  CampaignCheck check{.report = fmt::format("{}\n{}\n{}\n{}", mixture_text(campaign.mixture),
                                            domain_text(campaign) + near_equilibrium_text(campaign),
                                            cost_text(campaign, trials), coexistence_text(campaign.mixture, slabs)),
                      .warnings = {}};
  warn_of_failures(trials, check.warnings);
  for (const CoexistenceCheck& slab : slabs) warn_of_disagreement(campaign.mixture, slab, check.warnings);
  return check;
}

}  // namespace hmm::farm
