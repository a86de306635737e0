#include "hmm/services/coordinator/visited_samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "hmm/core/closure/interface_features.hpp"
#include "hmm/core/closure/state_metric.hpp"
#include "hmm/core/error.hpp"
#include "hmm/core/formats/dataset.hpp"
#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/formats/problem_table.hpp"
#include "hmm/core/formats/visited_states.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/services/coordinator/sampling_domain.hpp"

namespace hmm::farm {
namespace {

constexpr std::size_t max_files = 100;

/// One path, or an array of them.
std::vector<TomlValue> files_in(const TomlValue& table, const char* key) {
  const TomlValue value = table.table({"records", "existing"})[key];
  if (!value.is_array()) return {value};
  if (value.items().size() > max_files) value.fail(fmt::format("may name at most {} files", max_files));
  return value.items();
}

std::vector<TomlValue> records_in(const TomlValue& table) {
  std::vector<TomlValue> records = files_in(table, "records");
  if (records.empty()) table["records"].fail("must name at least one run's visited.h5");
  return records;
}

/// `read(path)`, with the key's place before any complaint about the file.
template <class Read>
auto read_named(const TomlValue& name, Read read) {
  const std::filesystem::path file = name.path();
  try {
    return read(file);
  } catch (const InputError& error) {
    throw InputError("{}: {}", name.where(), error.what());
  }
}

void require_mixture(const TomlValue& name, const Mixture& found, const Mixture& wanted) {
  if (found == wanted) return;
  name.fail(fmt::format("names {}, whose mixture ({}) differs from the campaign's ({})", name.path().string(),
                        describe(found), describe(wanted)));
}

void sort_distinct(std::vector<RiemannProblem>& problems) {
  std::ranges::sort(problems, {}, &RiemannProblem::row);
  problems.erase(std::ranges::unique(problems, {}, &RiemannProblem::row).begin(), problems.end());
}

std::vector<RiemannProblem> recorded_states(const TomlValue& table, const Mixture& mixture) {
  std::vector<RiemannProblem> states;
  for (const TomlValue& name : records_in(table)) {
    const VisitedFile record = read_named(name, read_visited_file);
    require_mixture(name, record.mixture, mixture);
    states.insert(states.end(), record.visited.states.begin(), record.visited.states.end());
  }
  sort_distinct(states);
  return states;
}

/// Failed samples count too, so that a later round does not try them again.
std::vector<RiemannProblem> existing_states(const TomlValue& table, const Mixture& mixture) {
  std::vector<RiemannProblem> states;
  for (const TomlValue& name : files_in(table, "existing")) {
    const Dataset dataset = read_named(name, read_dataset);
    require_mixture(name, dataset.mixture, mixture);
    if (dataset.md_protocol != md_protocol_version) {
      name.fail(fmt::format("names {}, whose MD protocol is {}; it cannot be trained on together with protocol {}",
                            name.path().string(), dataset.md_protocol, md_protocol_version));
    }
    for (const Sample& sample : dataset.samples) states.push_back(sample.problem);
  }
  sort_distinct(states);
  return states;
}

/// A metastable phase is fit: it mostly outlasts an MD run, and a replica in which it does not is marked as failed.
bool fit_for_md(const PcSaft& eos, const RiemannProblem& problem) {
  const auto& [liquid, vapor] = problem;
  if (std::max({std::abs(liquid.slip), std::abs(vapor.slip), std::abs(vapor.velocity)}) > max_md_velocity) return false;
  try {
    (void)interface_features(eos, problem);  // as the trainer will
    return phase_of(eos, liquid.density) == FluidPhase::liquid && phase_of(eos, vapor.density) == FluidPhase::vapor;
  } catch (const StateError&) {
    return false;
  }
}

bool contains(const SamplingDomain& domain, const RiemannProblem& problem) {
  const auto in_band = [&](const DensityBand& band, const PhaseState& phase) {
    const auto level = [&](const PerSpecies& corners) {
      return phase.density[0] / corners[0] + phase.density[1] / corners[1];
    };
    return level(band.min) >= 1 && level(band.max) <= 1 && std::abs(phase.slip) <= domain.max_slip &&
           std::abs(phase.velocity) <= domain.max_velocity;
  };
  return in_band(domain.liquid, problem.liquid) && in_band(domain.vapor, problem.vapor);
}

}  // namespace

std::vector<RiemannProblem> farthest_first(const Mixture& mixture, std::span<const RiemannProblem> candidates,
                                           std::span<const RiemannProblem> existing, std::size_t count) {
  const StateMetric metric(mixture);
  std::vector<StateMetric::Point> points(candidates.size());
  std::ranges::transform(candidates, points.begin(), metric);
  std::vector<double> gaps(candidates.size(), std::numeric_limits<double>::infinity());  // squared
  const auto occupy = [&](const RiemannProblem& problem) {
    const StateMetric::Point taken = metric(problem);
    for (std::size_t i = 0; i < points.size(); ++i) {
      double sum = 0;
      for (std::size_t axis = 0; axis < taken.size(); ++axis) sum += layer::square(points[i][axis] - taken[axis]);
      gaps[i] = std::min(gaps[i], sum);
    }
  };
  std::ranges::for_each(existing, occupy);

  std::vector<RiemannProblem> chosen;
  while (chosen.size() < count) {
    const auto widest = std::ranges::max_element(gaps);
    if (widest == gaps.end() || *widest == 0) break;
    occupy(chosen.emplace_back(candidates[widest - gaps.begin()]));
  }
  return chosen;
}

Mixture visited_mixture(const TomlValue& table) {
  return read_named(records_in(table).front(), read_visited_file).mixture;
}

VisitedSamples choose_visited(const TomlValue& table, const Mixture& mixture, std::size_t count) {
  std::vector<RiemannProblem> candidates = recorded_states(table, mixture);
  const std::vector<RiemannProblem> existing = existing_states(table, mixture);
  VisitedSamples samples{.records_sha256 = content_hash(candidates),
                         .existing_sha256 = content_hash(existing),
                         .problems = {},
                         .recorded = candidates.size()};
  const PcSaft eos(mixture);
  samples.unfit = std::erase_if(candidates, [&](const RiemannProblem& state) { return !fit_for_md(eos, state); });
  samples.problems = farthest_first(mixture, candidates, existing, count);
  return samples;
}

void report_choice(const VisitedSamples& samples, const Mixture& mixture) {
  const PcSaft eos(mixture);
  const auto stretched = std::ranges::count_if(
      samples.problems, [&](const RiemannProblem& problem) { return eos.pressure(problem.liquid.density) < 0; });
  const auto outside = std::ranges::count_if(
      samples.problems,
      [&, domain = default_domain(mixture)](const RiemannProblem& problem) { return !contains(domain, problem); });
  log_info(
      "chose {} of {} visited states; {} lie outside the usual sampling domain, and {} have a liquid under tension, "
      "which may cavitate",
      samples.problems.size(), samples.recorded, outside, stretched);
  if (samples.unfit > 0) {
    log_warning(
        "left out {} visited states that MD cannot hold, with a phase inside or beyond its spinodal or a speed above "
        "{} m/s; the model stays unchecked there",
        samples.unfit, max_md_velocity);
  }
}

}  // namespace hmm::farm
