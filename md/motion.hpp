#pragma once

#include <cstddef>
#include <cstdint>

#include "hmm/md/clusters.hpp"

namespace hmm::md {

/// v += time f / m
void kick(Clusters& clusters, double time);

/// A kick, then x += drift_time v, in one pass. A particle that would pass the box's floor turns round.
/// Returns the largest distance of a particle from its anchor.
double kick_and_drift(Clusters& clusters, double kick_time, double drift_time);

/// The exact Ornstein-Uhlenbeck step of one velocity component: it keeps the share `memory` of its value.
/// The noise is a function of `key` and the slot.
void thermalize(Clusters& clusters, std::size_t axis, double temperature, double memory, std::uint64_t key);

double largest_speed(const Clusters& clusters);

/// Wraps x where it is periodic, and anchors each particle where free flight would take it in `time`.
void place_anchors(Clusters& clusters, double time);

}  // namespace hmm::md
