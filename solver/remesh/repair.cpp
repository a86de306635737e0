#include "hmm/solver/remesh/repair.hpp"

#include <tuple>

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/remesh/operations.hpp"

namespace hmm {
namespace {

/// Lengths are in units of the wanted length.
struct Limits {
  double shortest;
  double longest;
  double quality;
};

/// A cell beyond these starts a repair.
template <int dim>
constexpr Limits tolerated{
    .shortest = dim == 3 ? 0.5 : 0.55, .longest = dim == 3 ? 1.65 : 1.47, .quality = dim == 3 ? 0.3 : 0.6};
/// What a repair aims for.
template <int dim>
constexpr Limits wanted{.shortest = 0.65, .longest = dim == 3 ? 1.5 : 1.38, .quality = dim == 3 ? 0.45 : 0.78};

/// An edge this short is collapsed even if that rounds off a corner of the interface.
constexpr double degenerate_length = 0.35;
/// A flip or a smoothing step must improve the worst cell by this factor.
constexpr double worthwhile = 1.02;
constexpr int most_passes = 4;

template <int dim>
class Repair {
public:
  Repair(MeshEditor<dim>& mesh, InterfaceRepair interface) : mesh_(mesh), propose_(mesh), interface_(interface) {}

  int run(std::span<const Index> cells) {
    for (const Index cell : cells) examine(cell);
    // The last passes leave what is tolerable alone, so that splits and collapses stop undoing each other.
    for (const bool late : {false, true}) {
      late_ = late;
      for (int pass = 0, before = -1; pass < most_passes && operations_ > before; ++pass) {
        fresh_since_ = std::exchange(before, operations_);
        sweep(late ? tolerated<dim> : wanted<dim>);
      }
    }
    return operations_;
  }

private:
  using Proposal = typename Operations<dim>::Proposal;

  void sweep(const Limits& limits) {
    for (const auto& [length, a, b] : edges_where([&](double l) { return l < limits.shortest; })) collapse(a, b);
    const auto long_edges = edges_where([&](double l) { return l > limits.longest; });
    for (auto edge = long_edges.rbegin(); edge != long_edges.rend(); ++edge) {
      shorten(std::get<1>(*edge), std::get<2>(*edge));
    }
    if constexpr (dim > 1) {
      for (int round = 0; round < 2; ++round) {
        for (const auto& [quality, cell] : poor_cells()) {
          if (mesh_.is_real(cell) && is_worth_trying(cell)) improve(cell);
        }
      }
    }
  }

  /// A cell's shape never changes, since moving a vertex replaces its cells. So a good one needs no second look.
  void examine(Index cell) {
    examined_.resize(mesh_.cell_count());
    if (examined_[cell] || !mesh_.is_real(cell)) return;
    examined_[cell] = true;
    std::array<double, dim + 1> sizes;
    for (int k = 0; k <= dim; ++k) sizes[k] = mesh_.size(mesh_.cell(cell).vertices[k]);
    if (condition_of<dim>(mesh_.corners(cell), sizes) != Condition::good) suspects_.push_back(cell);
  }

  /// Those that are not good, among the given ones and around every vertex that an operation has touched.
  const std::vector<Index>& active_cells() {
    last_touched_.resize(mesh_.vertex_count());
    sort_unique(touched_);
    for (const Index vertex : std::exchange(touched_, {})) {
      for (const Index cell : mesh_.star(vertex)) examine(cell);
    }
    std::erase_if(suspects_, [&](Index cell) { return !mesh_.is_real(cell); });
    return suspects_;
  }

  /// An edge that resisted in the last pass is tried again only if something has changed at one of its ends.
  [[nodiscard]] bool is_fresh(Index a, Index b) const {
    return std::max(last_touched_[a], last_touched_[b]) > fresh_since_;
  }

  /// Shortest first.
  template <class Predicate>
  std::vector<std::tuple<double, Index, Index>> edges_where(Predicate selects) {
    std::vector<std::tuple<double, Index, Index>> edges;
    for (const Index cell : active_cells()) {
      const auto vertices = sorted(mesh_.cell(cell).vertices);
      for (const auto [i, j] : simplex::edges<dim>()) {
        const double length = mesh_.length(vertices[i], vertices[j]);
        if (selects(length) && is_fresh(vertices[i], vertices[j]))
          edges.emplace_back(ranked(length), vertices[i], vertices[j]);
      }
    }
    sort_unique(edges);
    return edges;
  }

  /// Worst first.
  std::vector<std::pair<double, Index>> poor_cells() {
    std::vector<std::pair<double, Index>> cells;
    for (const Index cell : active_cells()) {
      const double quality = simplex::quality<dim>(mesh_.corners(cell));
      if (quality < wanted<dim>.quality) cells.emplace_back(ranked(quality), cell);
    }
    std::ranges::sort(cells);
    return cells;
  }

  template <class Predicate>
  bool apply_best(const std::vector<Proposal>& proposals, Predicate acceptable) {
    const Proposal* best = nullptr;
    for (const auto& proposal : proposals) {
      if (acceptable(proposal) && (!best || ranked(merit(proposal)) > ranked(merit(*best)))) best = &proposal;
    }
    if (!best) return false;
    mesh_.apply(best->edit);
    ++operations_;
    last_touched_.resize(mesh_.vertex_count());
    for (const auto& cell : best->edit.added) {
      if (cell.ghost()) continue;
      for (const Index vertex : cell.vertices) {
        if (std::exchange(last_touched_[vertex], operations_) != operations_) touched_.push_back(vertex);
      }
    }
    return true;
  }

  [[nodiscard]] bool is_spared(const Proposal& proposal) const {
    return interface_ == InterfaceRepair::if_urgent && proposal.at_interface;
  }

  [[nodiscard]] double merit(const Proposal& proposal) const {
    const double fit = std::min(1.0, wanted<dim>.longest / proposal.after.longest);
    return proposal.after.quality * fit * (is_spared(proposal) ? 0.5 : 1);
  }

  static std::vector<Proposal> listed(std::optional<Proposal> proposal) {
    std::vector<Proposal> list;
    if (proposal) list.push_back(std::move(*proposal));
    return list;
  }

  static bool keeps_lengths(const Proposal& proposal, const Limits& limits) {
    return proposal.after.shortest >= std::min(0.999 * proposal.before.shortest, limits.shortest) &&
           proposal.after.longest <= std::max(1.001 * proposal.before.longest, limits.longest);
  }

  static bool keeps_quality(const Proposal& proposal, double floor) {
    return proposal.after.quality >= std::min(0.999 * proposal.before.quality, floor);
  }

  void collapse(Index a, Index b) {
    const double length = mesh_.length(a, b);
    if (length >= wanted<dim>.shortest) return;
    const auto proposals = propose_.collapses(a, b, true);
    const auto harmless = [&](const Proposal& proposal) {
      if (is_spared(proposal) && length > tolerated<dim>.shortest) return false;
      return keeps_quality(proposal, tolerated<dim>.quality) && keeps_lengths(proposal, tolerated<dim>);
    };
    if (apply_best(proposals, harmless) || length > tolerated<dim>.shortest) return;
    if (dim == 3 && stretch(a, b)) return;
    // What this spoils, the splits and flips that follow can mend.
    const auto mendable = [](const Proposal& proposal) { return keeps_quality(proposal, tolerated<dim>.quality / 2); };
    if (apply_best(proposals, mendable)) return;
    if (late_ && length < degenerate_length) apply_best(propose_.collapses(a, b, false), mendable);
  }

  /// Among tetrahedra, a collapse often inverts some cell. Moving the ends apart also helps.
  bool stretch(Index a, Index b) {
    const double length = mesh_.length(a, b);
    std::vector<Proposal> proposals;
    for (const double gain : {1.07, 0.55}) {
      const auto away = gain * (wanted<dim>.shortest / length - 1) * (mesh_.position(a) - mesh_.position(b));
      for (auto proposal : {propose_.slide(a, away), propose_.slide(b, -away)}) {
        if (proposal) proposals.push_back(std::move(*proposal));
      }
    }
    return apply_best(proposals, [](const Proposal& proposal) {
      return proposal.after.shortest > worthwhile * proposal.before.shortest &&
             keeps_lengths(proposal, tolerated<dim>) && keeps_quality(proposal, tolerated<dim>.quality);
    });
  }

  void shorten(Index a, Index b) {
    const double length = mesh_.length(a, b);
    if (length <= wanted<dim>.longest) return;
    const auto shorter = [&](const Proposal& proposal) {
      return proposal.after.longest < 0.999 * length && keeps_quality(proposal, wanted<dim>.quality) &&
             keeps_lengths(proposal, wanted<dim>);
    };
    const bool urgent = length > tolerated<dim>.longest;
    const auto split = listed(propose_.split(a, b));
    if (!urgent && !split.empty() && is_spared(split[0])) return;
    if (apply_best(propose_.edge_flips(a, b), shorter)) return;
    apply_best(split, [&](const Proposal& proposal) {
      if (urgent) return keeps_quality(proposal, tolerated<dim>.quality / 2);
      return keeps_quality(proposal, tolerated<dim>.quality) && keeps_lengths(proposal, wanted<dim>);
    });
  }

  /// A cell that resisted once will resist again, unless something has changed around it.
  bool is_worth_trying(Index cell) {
    last_tried_.resize(mesh_.cell_count(), -1);
    last_touched_.resize(mesh_.vertex_count());
    const int last_change = std::ranges::max(simplex::gather(last_touched_, mesh_.cell(cell).vertices));
    return std::exchange(last_tried_[cell], operations_) < last_change;
  }

  void improve(Index cell) {
    const auto vertices = mesh_.cell(cell).vertices;
    const bool urgent = simplex::quality<dim>(mesh_.corners(cell)) < tolerated<dim>.quality;
    const auto improves = [](const Proposal& proposal) {
      return proposal.after.quality > worthwhile * proposal.before.quality;
    };
    const auto better = [&](const Proposal& proposal) {
      return improves(proposal) && keeps_lengths(proposal, urgent ? tolerated<dim> : wanted<dim>);
    };
    const auto gently_better = [&](const Proposal& proposal) { return !is_spared(proposal) && better(proposal); };
    std::vector<Proposal> proposals;
    const auto consider = [&](std::vector<Proposal> more) { std::ranges::move(more, std::back_inserter(proposals)); };

    for (const auto [i, j] : simplex::edges<dim>()) consider(propose_.edge_flips(vertices[i], vertices[j]));
    if constexpr (dim == 3) {
      for (int k = 0; k <= dim; ++k) consider(listed(propose_.facet_flip(cell, k)));
    }
    if (apply_best(proposals, gently_better)) return;

    for (const Index vertex : vertices) {
      if (!urgent && interface_ == InterfaceRepair::if_urgent && !mesh_.interface_around(vertex).empty()) continue;
      consider(listed(propose_.smooth(vertex)));
      if (apply_best(proposals, gently_better)) return;
    }
    if (!urgent) return;
    for (const auto [i, j] : simplex::edges<dim>()) {
      consider(propose_.collapses(vertices[i], vertices[j], true));
      consider(listed(propose_.split(vertices[i], vertices[j])));
    }
    if (apply_best(proposals, gently_better) || apply_best(proposals, better)) return;
    apply_best(proposals, improves);
  }

  MeshEditor<dim>& mesh_;
  Operations<dim> propose_;
  InterfaceRepair interface_;
  std::vector<Index> suspects_;
  std::vector<bool> examined_;  ///< per cell
  std::vector<Index> touched_;
  std::vector<int> last_touched_;  ///< per vertex, as a count of operations
  std::vector<int> last_tried_;    ///< per cell
  int operations_ = 0;
  int fresh_since_ = -1;
  bool late_ = false;
};

}  // namespace

template <int dim>
Condition condition_of(const simplex::Corners<dim>& cell, const std::array<double, dim + 1>& sizes) {
  double shortest = HUGE_VAL;
  double longest = 0;
  for (const auto [a, b] : simplex::edges<dim>()) {
    const double size = (sizes[a] + sizes[b]) / 2;
    const double squared = dot(cell[a] - cell[b], cell[a] - cell[b]) / (size * size);
    shortest = std::min(shortest, squared);
    longest = std::max(longest, squared);
  }
  const double quality = simplex::quality<dim>(cell);
  const auto beyond = [&](const Limits& limits) {
    return shortest < limits.shortest * limits.shortest || longest > limits.longest * limits.longest ||
           quality < limits.quality;
  };
  if (beyond(tolerated<dim>)) return Condition::urgent;
  return beyond(wanted<dim>) ? Condition::poor : Condition::good;
}

template <int dim>
int repair(MeshEditor<dim>& mesh, std::span<const Index> cells, InterfaceRepair interface) {
  return Repair<dim>(mesh, interface).run(cells);
}

template Condition condition_of<1>(const simplex::Corners<1>&, const std::array<double, 2>&);
template Condition condition_of<2>(const simplex::Corners<2>&, const std::array<double, 3>&);
template Condition condition_of<3>(const simplex::Corners<3>&, const std::array<double, 4>&);
template int repair(MeshEditor<1>&, std::span<const Index>, InterfaceRepair);
template int repair(MeshEditor<2>&, std::span<const Index>, InterfaceRepair);
template int repair(MeshEditor<3>&, std::span<const Index>, InterfaceRepair);

}  // namespace hmm
