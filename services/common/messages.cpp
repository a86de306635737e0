#include "hmm/services/common/messages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "hmm/core/formats/failed_replica.hpp"

namespace hmm::farm {
namespace {

using Numbers = google::protobuf::RepeatedField<double>;

template <class Row>
Row to_row(const Numbers& numbers, std::string_view name) {
  Row row{};
  if (numbers.size() != std::ssize(row)) {
    throw std::invalid_argument(fmt::format("{} {} instead of {}", numbers.size(), name, row.size()));
  }
  if (!std::ranges::all_of(numbers, [](double x) { return std::isfinite(x); })) {
    throw std::invalid_argument(fmt::format("{} that are not finite", name));
  }
  std::ranges::copy(numbers, row.begin());
  return row;
}

template <class Row>
void append(Numbers& numbers, const Row& row) {
  numbers.Add(row.begin(), row.end());
}

}  // namespace

std::string printable(std::string_view text) {
  std::string safe(text.substr(0, 200));
  std::ranges::replace_if(
      safe, [](char c) { return c < ' ' || c > '~'; }, '?');
  return safe;
}

RiemannProblem to_problem(const Numbers& inputs) {
  return RiemannProblem::from_row(to_row<RiemannProblem::Row>(inputs, "inputs"));
}

Sample to_sample(const Result& result, std::size_t replicas) {
  if (static_cast<std::size_t>(result.replicas_size()) != replicas) {
    throw std::invalid_argument(fmt::format("{} replicas instead of {}", result.replicas_size(), replicas));
  }
  Sample sample{.index = result.sample(), .problem = to_problem(result.inputs()), .replicas = {}};
  sample.replicas.reserve(replicas);
  for (const auto& replica : result.replicas()) {
    sample.replicas.push_back(
        replica.failure().empty()
            ? Replica{.solution = RiemannSolution::from_row(to_row<RiemannSolution::Row>(replica.outputs(), "outputs"),
                                                            to_row<PerSpecies>(replica.mass_flux(), "mass fluxes")),
                      .failure = {}}
            : failed_replica(printable(replica.failure())));
  }
  return sample;
}

Result to_result(const Sample& sample) {
  Result result;
  result.set_sample(static_cast<std::int32_t>(sample.index));
  append(*result.mutable_inputs(), sample.problem.row());
  for (const auto& replica : sample.replicas) {
    auto& message = *result.add_replicas();
    message.set_failure(printable(replica.failure));
    if (replica.failed()) continue;
    append(*message.mutable_outputs(), replica.solution.row());
    append(*message.mutable_mass_flux(), replica.solution.mass_flux);
  }
  return result;
}

}  // namespace hmm::farm
