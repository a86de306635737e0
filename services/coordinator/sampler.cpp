// Only +, -, * and /, which IEEE 754 fixes to the last bit, and a generator of our own: the standard library's
// distributions differ between its implementations.

#include "hmm/services/coordinator/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "hmm/services/coordinator/sample_random.hpp"

namespace hmm::farm {
namespace {

constexpr std::size_t axes = std::tuple_size_v<ScaledPoint>;
constexpr std::array<bool, axes> wraps{false, false, true, false, false, true, true};

PerSpecies draw_density(const DensityBand& band, SampleRandom& random) {
  while (true) {
    double u = random.uniform();
    double v = random.uniform();
    if (u + v > 1) {
      u = 1 - u;
      v = 1 - v;
    }
    const PerSpecies density{u * band.max[0], v * band.max[1]};
    if (density[0] / band.min[0] + density[1] / band.min[1] >= 1) return density;
  }
}

RiemannProblem draw_candidate(const SamplingDomain& domain, SampleRandom& random) {
  RiemannProblem problem;
  problem.liquid.density = draw_density(domain.liquid, random);
  problem.liquid.slip = random.symmetric(domain.max_slip);
  problem.vapor.density = draw_density(domain.vapor, random);
  problem.vapor.velocity = random.symmetric(domain.max_velocity);
  problem.vapor.slip = random.symmetric(domain.max_slip);
  return problem;
}

double separation(double a, double b, std::size_t axis) {
  const double direct = std::abs(a - b);
  return wraps[axis] ? std::min(direct, 1 - direct) : direct;
}

double squared_norm(const ScaledPoint& offsets) {
  double sum = 0;
  for (const double offset : offsets) sum += offset * offset;
  return sum;
}

/// The part of the unit cube that a tree node covers. Nodes halve it along each axis in turn.
struct Cell {
  ScaledPoint low{};
  ScaledPoint high{1, 1, 1, 1, 1, 1, 1};
  std::size_t depth = 0;

  [[nodiscard]] std::size_t axis() const { return depth % axes; }
  [[nodiscard]] bool in_upper_half(const ScaledPoint& point) const { return point[axis()] >= middle(); }
  [[nodiscard]] double middle() const { return (low[axis()] + high[axis()]) / 2; }
  [[nodiscard]] Cell half(bool upper) const {
    Cell result = *this;
    (upper ? result.low : result.high)[axis()] = middle();
    ++result.depth;
    return result;
  }
};

}  // namespace

ScaledPoint scaled(const RiemannProblem& problem, const SamplingDomain& domain) {
  const auto centered = [](double speed, double bound) { return bound > 0 ? (speed / bound + 1) / 2 : 0.5; };
  const auto& [liquid, vapor] = problem;
  return {liquid.density[0] / domain.liquid.max[0], liquid.density[1] / domain.liquid.max[1],
          centered(liquid.slip, domain.max_slip),   vapor.density[0] / domain.vapor.max[0],
          vapor.density[1] / domain.vapor.max[1],   centered(vapor.velocity, domain.max_velocity),
          centered(vapor.slip, domain.max_slip)};
}

double squared_distance(const ScaledPoint& a, const ScaledPoint& b) {
  ScaledPoint offsets{};
  for (std::size_t axis = 0; axis < axes; ++axis) offsets[axis] = separation(a[axis], b[axis], axis);
  return squared_norm(offsets);
}

void PointIndex::insert(const ScaledPoint& point) {
  constexpr std::size_t leaf_size = 24;
  std::size_t node = 0;
  Cell cell;
  while (nodes_[node].lower_child != 0) {
    const bool upper = cell.in_upper_half(point);
    node = nodes_[node].lower_child + upper;
    cell = cell.half(upper);
  }
  nodes_[node].points.push_back(point);
  if (nodes_[node].points.size() <= leaf_size) return;

  const std::size_t lower = nodes_[node].lower_child = nodes_.size();
  nodes_.resize(lower + 2);
  for (const auto& moved : std::exchange(nodes_[node].points, {})) {
    nodes_[lower + cell.in_upper_half(moved)].points.push_back(moved);
  }
}

struct PointIndex::Search {
  const std::vector<Node>& nodes;
  const ScaledPoint& target;
  double uninteresting;
  double best = std::numeric_limits<double>::infinity();

  /// `gaps` holds the target's distance from `cell` along each axis.
  void visit(const Node& node, const Cell& cell, ScaledPoint gaps) {
    for (const auto& point : node.points) best = std::min(best, squared_distance(point, target));
    if (node.lower_child == 0) return;

    const bool upper = cell.in_upper_half(target);
    for (const bool side : {upper, !upper}) {
      if (best <= uninteresting) return;
      const Cell half = cell.half(side);
      const std::size_t axis = cell.axis();
      const double x = target[axis];
      const bool inside = x >= half.low[axis] && x <= half.high[axis];
      gaps[axis] = inside ? 0 : std::min(separation(x, half.low[axis], axis), separation(x, half.high[axis], axis));
      if (squared_norm(gaps) < best) visit(nodes[node.lower_child + side], half, gaps);
    }
  }
};

double PointIndex::nearest(const ScaledPoint& point, double uninteresting) const {
  Search search{.nodes = nodes_, .target = point, .uninteresting = uninteresting};
  search.visit(nodes_.front(), Cell{}, {});
  return search.best;
}

double smallest_distance(const std::vector<RiemannProblem>& samples, const SamplingDomain& domain) {
  PointIndex index;
  double smallest = std::numeric_limits<double>::infinity();
  for (const auto& sample : samples) {
    const ScaledPoint point = scaled(sample, domain);
    smallest = std::min(smallest, index.nearest(point));
    index.insert(point);
  }
  return std::sqrt(smallest);
}

Sampler::Sampler(const SamplingDomain& domain, std::uint64_t seed, int candidates)
    : domain_(domain), seed_(seed), candidates_(candidates) {}

void Sampler::draw_next() {
  SampleRandom random(seed_, samples_.size());
  RiemannProblem best;
  double best_distance = -1;
  for (int i = 0; i < candidates_; ++i) {
    const RiemannProblem candidate = draw_candidate(domain_, random);
    if (const double distance = index_.nearest(scaled(candidate, domain_), best_distance); distance > best_distance) {
      best = candidate;
      best_distance = distance;
    }
  }
  append(best);
}

void Sampler::append(const RiemannProblem& problem) {
  samples_.push_back(problem);
  index_.insert(scaled(problem, domain_));
}

}  // namespace hmm::farm
