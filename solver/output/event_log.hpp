#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hmm/core/mixture.hpp"
#include "hmm/solver/remesh/topology_event.hpp"

namespace hmm {

/// A run's changes of topology.
class EventLog {
public:
  /// Leaves out the events that change no topology. `tension` is in N/m.
  void append(double time, std::span<const TopologyEvent> events, double tension);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] std::string csv(int dimension, const Mixture& mixture) const;

  /// For each event: its time, kind, phase, place, masses and free energy, how many bodies there were before and after,
  /// and their numbers.
  [[nodiscard]] std::vector<double> numbers() const;
  /// Empty unless `numbers` could have come from a log.
  [[nodiscard]] static std::optional<EventLog> from(std::span<const double> numbers);

private:
  struct Entry {
    double time;
    TopologyEvent::Kind kind;
    CellPhase phase;
    Vector<3> place;
    PerSpecies mass;
    double free_energy;
    std::vector<Index> before;
    std::vector<Index> after;
  };

  std::vector<Entry> entries_;
};

}  // namespace hmm
