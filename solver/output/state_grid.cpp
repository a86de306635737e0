#include "hmm/solver/output/state_grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace hmm {
namespace {

/// The finest cells are 0.2 m/s or 0.01% of a liquid's density wide, far below what MD can tell apart.
constexpr double finest_cell = 0x1p-12;

constexpr int slot_bits = 14;
constexpr std::size_t slot_count = std::size_t{1} << slot_bits;
constexpr std::uint16_t empty_slot = std::numeric_limits<std::uint16_t>::max();
static_assert(slot_count >= 4 * max_visited_states);

/// Neighboring facets and steps differ little, so a large interface is looked at in turns: every `stride`-th facet.
std::size_t stride_for(std::size_t facets) { return std::clamp<std::size_t>(facets / 16, 1, 16); }

}  // namespace

StateGrid::StateGrid(const Mixture& mixture, VisitedStates so_far) : metric_(mixture), visited_(std::move(so_far)) {
  rebuild();
}

void StateGrid::add(const RiemannProblem& state, std::int64_t visits) {
  insert(state, visits);
  while (cells_.size() > max_visited_states) {
    ++visited_.coarsenings;
    rebuild();
  }
}

StateMetric::Point StateGrid::cell_size() const {
  StateMetric::Point size{};
  std::ranges::transform(doublings_, size.begin(), [](int doublings) { return std::ldexp(finest_cell, doublings); });
  return size;
}

StateGrid::Cell StateGrid::cell_of(const RiemannProblem& state) const {
  // With alternating bits, zero lies well inside a cell of every size, and round-off around it fills no second one.
  constexpr double origin = 0x55555555 + 1.0 / 3;
  constexpr double last = std::numeric_limits<std::uint32_t>::max();
  const StateMetric::Point point = metric_(state);
  Cell cell{};
  for (std::size_t axis = 0; axis < cell.size(); ++axis) {
    const double place = std::min(last, std::max(0.0, origin + point[axis] / finest_cell));
    cell[axis] = static_cast<std::uint32_t>(place) >> doublings_[axis];
  }
  return cell;
}

void StateGrid::insert(const RiemannProblem& state, std::int64_t visits) {
  constexpr std::array<std::uint64_t, std::tuple_size_v<Cell>> odd_factors{
      0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0xD6E8FEB86659FD93,
      0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 0xFF51AFD7ED558CCD};
  const Cell cell = cell_of(state);
  std::uint64_t hash = 0;
  for (std::size_t axis = 0; axis < cell.size(); ++axis) hash += odd_factors[axis] * cell[axis];

  std::size_t slot = hash >> (64 - slot_bits);
  for (; slots_[slot] != empty_slot; slot = (slot + 1) % slot_count) {
    if (cells_[slots_[slot]] == cell) {
      visited_.visits[slots_[slot]] += visits;
      return;
    }
  }
  slots_[slot] = static_cast<std::uint16_t>(cells_.size());
  cells_.push_back(cell);
  visited_.states.push_back(state);
  visited_.visits.push_back(visits);
}

void StateGrid::rebuild() {
  const auto axes = std::ssize(doublings_);
  for (std::ptrdiff_t axis = 0; axis < axes; ++axis) {
    doublings_[axis] = static_cast<std::uint32_t>((visited_.coarsenings + axis) / axes);
  }
  const auto states = std::exchange(visited_.states, {});
  const auto visits = std::exchange(visited_.visits, {});
  cells_.clear();
  slots_.assign(slot_count, empty_slot);
  for (std::size_t i = 0; i < states.size(); ++i) insert(states[i], visits[i]);
}

void StateGrid::add_step(std::int64_t step, std::span<const RiemannProblem> problems) {
  const std::size_t stride = stride_for(problems.size());
  for (std::size_t i = static_cast<std::size_t>(step) % stride; i < problems.size(); i += stride) {
    add(problems[i], static_cast<std::int64_t>(stride));
  }
}

}  // namespace hmm
