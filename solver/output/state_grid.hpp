#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "hmm/core/closure/state_metric.hpp"
#include "hmm/core/formats/visited_states.hpp"

namespace hmm {

/// Keeps the first state in each cell of a grid, and doubles the cells whenever there are too many. The grids nest, so
/// every state that was added shares a cell with one that is kept, however the run wanders.
class StateGrid {
public:
  /// Goes on exactly as the grid that left `so_far`.
  StateGrid(const Mixture& mixture, VisitedStates so_far);

  void add(const RiemannProblem& state, std::int64_t visits);
  /// Adds a sample of the interface's problems in the step with that number. It takes each facet in turn.
  void add_step(std::int64_t step, std::span<const RiemannProblem> problems);

  [[nodiscard]] const VisitedStates& visited() const { return visited_; }

  /// Along each of StateMetric's axes.
  [[nodiscard]] StateMetric::Point cell_size() const;

private:
  using Cell = std::array<std::uint32_t, std::tuple_size_v<StateMetric::Point>>;

  [[nodiscard]] Cell cell_of(const RiemannProblem& state) const;
  void insert(const RiemannProblem& state, std::int64_t visits);
  void rebuild();

  StateMetric metric_;
  VisitedStates visited_;
  Cell doublings_{};
  std::vector<Cell> cells_;           // one for each state
  std::vector<std::uint16_t> slots_;  // a hash table of places in cells_
};

}  // namespace hmm
