#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// Numbers from 0, each at first in a set of its own.
class DisjointSets {
public:
  explicit DisjointSets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// The lowest member of a number's set.
  Index root(Index member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  void join(Index a, Index b) {
    a = root(a);
    b = root(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

  /// Per member, the number of its set. Sets count from 0, in the order of their lowest members.
  std::vector<Index> set_numbers() {
    std::vector<Index> numbers(parents_.size());
    Index sets = 0;
    for (Index member = 0; member < std::ssize(numbers); ++member) {
      numbers[member] = root(member) == member ? sets++ : numbers[root(member)];
    }
    return numbers;
  }

private:
  std::vector<Index> parents_;
};

}  // namespace hmm
