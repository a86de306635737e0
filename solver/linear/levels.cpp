#include "hmm/solver/linear/levels.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace hmm {
namespace {

constexpr Index none = Level::none;
/// So many nodes are solved for directly.
constexpr Index few_nodes = 32;

/// Each edge counts how many of the first graph's it stands for.
struct Graph {
  Index nodes;
  std::vector<Edge> edges;
  std::vector<float> strengths;
  std::vector<std::uint8_t> kinds;
};

/// The edges at each node.
struct Incidence {
  struct Entry {
    Index neighbor;
    Index edge;
  };

  explicit Incidence(const Graph& graph) : starts(graph.nodes + 2) {
    for (const auto [first, second] : graph.edges) {
      if (second < 0) continue;
      ++starts[first + 2];
      ++starts[second + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    entries.resize(starts.back());
    for (Index edge = 0; edge < std::ssize(graph.edges); ++edge) {
      const auto [first, second] = graph.edges[edge];
      if (second < 0) continue;
      entries[starts[first + 1]++] = {second, edge};
      entries[starts[second + 1]++] = {first, edge};
    }
  }

  [[nodiscard]] std::span<const Entry> of(Index node) const {
    return {entries.data() + starts[node], entries.data() + starts[node + 1]};
  }

  std::vector<Index> starts;
  std::vector<Entry> entries;
};

/// Gives each node the free neighbor to which it is joined most strongly. One that finds none joins a pair. Returns
/// each node's clump, and sets `count`.
std::vector<Index> pair_up(const Graph& graph, const Incidence& incidence, Index& count) {
  std::vector<Index> clumps(graph.nodes, none);
  const auto strongest = [&](Index node, const auto& is_eligible) {
    Index best = none;
    float most = 0;
    for (const auto [neighbor, edge] : incidence.of(node)) {
      if (graph.strengths[edge] <= most || !is_eligible(neighbor)) continue;
      best = neighbor;
      most = graph.strengths[edge];
    }
    return best;
  };
  count = 0;
  Index last_lonely = none;
  for (Index node = 0; node < graph.nodes; ++node) {
    if (clumps[node] != none) continue;
    const auto is_alike = [&](Index other) { return graph.kinds[other] == graph.kinds[node]; };
    Index partner = strongest(node, [&](Index other) { return clumps[other] == none && is_alike(other); });
    if (partner == none) partner = strongest(node, is_alike);
    if (partner == none) partner = strongest(node, [](Index) { return true; });
    if (partner == none) partner = std::exchange(last_lonely, last_lonely == none ? node : none);
    if (partner == none) partner = node;
    if (clumps[partner] == none) clumps[partner] = count++;
    clumps[node] = clumps[partner];
  }
  return clumps;
}

/// Sets each edge's number in the new graph.
Graph merged(const Graph& graph, std::span<const Index> clumps, Index count, std::vector<Index>& new_edges) {
  Graph coarse{count, {}, {}, std::vector<std::uint8_t>(count)};
  for (Index node = 0; node < graph.nodes; ++node) coarse.kinds[clumps[node]] = graph.kinds[node];
  coarse.edges.reserve(graph.edges.size());
  coarse.strengths.reserve(graph.edges.size());
  new_edges.assign(graph.edges.size(), none);
  // A list for each clump, of its edges to those with higher numbers.
  std::vector<Index> heads(count, none);
  std::vector<Index> next;
  next.reserve(graph.edges.size());
  for (Index edge = 0; edge < std::ssize(graph.edges); ++edge) {
    const auto [first, second] = graph.edges[edge];
    if (second < 0 || clumps[first] == clumps[second]) continue;
    const auto [low, high] = std::minmax(clumps[first], clumps[second]);
    Index found = heads[low];
    while (found != none && coarse.edges[found].second != high) found = next[found];
    if (found == none) {
      found = static_cast<Index>(next.size());
      next.push_back(std::exchange(heads[low], found));
      coarse.edges.push_back({low, high});
      coarse.strengths.push_back(0);
    }
    coarse.strengths[found] += graph.strengths[edge];
    new_edges[edge] = found;
  }
  return coarse;
}

Level in_rows(const Graph& graph, const Incidence& incidence) {
  Level level{graph.nodes, static_cast<Index>(graph.edges.size()), {0}, {}, {}, {}, {}};
  for (Index first = 0; first < graph.nodes; first += Level::slice) {
    std::size_t width = 0;
    for (Index node = first; node < std::min(first + Level::slice, graph.nodes); ++node) {
      width = std::max(width, incidence.of(node).size());
    }
    level.slice_starts.push_back(level.slice_starts.back() + Level::slice * static_cast<Index>(width));
  }
  level.neighbors.resize(level.slice_starts.back());
  level.slot_edges.resize(level.slice_starts.back());
  for (Index node = 0; node < graph.nodes; ++node) {
    const auto [first, last] = level.slots_of(node);
    const auto entries = incidence.of(node);
    for (Index slot = first, k = 0; slot < last; ++slot, ++k) {
      level.neighbors[slot] = k < std::ssize(entries) ? entries[k].neighbor : node;
      level.slot_edges[slot] = k < std::ssize(entries) ? entries[k].edge : 0;
    }
  }
  return level;
}

void follow(std::vector<Index>& numbers, std::vector<Index> next, bool is_first) {
  if (is_first) {
    numbers = std::move(next);
    return;
  }
  for (Index& number : numbers) number = number == none ? none : next[number];
}

}  // namespace

std::vector<Level> levels_of(Index nodes, std::span<const Edge> edges, std::span<const std::uint8_t> kinds,
                             int dimension) {
  Graph graph{nodes, {edges.begin(), edges.end()}, std::vector<float>(edges.size(), 1), {kinds.begin(), kinds.end()}};
  graph.kinds.resize(nodes);
  std::vector<Level> levels;
  while (true) {
    Incidence incidence(graph);
    Level& level = levels.emplace_back(in_rows(graph, incidence));
    if (graph.nodes <= few_nodes) return levels;
    for (int round = 0; round < std::max(dimension, 2); ++round) {
      if (round > 0) incidence = Incidence(graph);
      Index count = 0;
      std::vector<Index> clumps = pair_up(graph, incidence, count);
      std::vector<Index> new_edges;
      graph = merged(graph, clumps, count, new_edges);
      follow(level.coarse_nodes, std::move(clumps), round == 0);
      follow(level.coarse_edges, std::move(new_edges), round == 0);
    }
  }
}

}  // namespace hmm
