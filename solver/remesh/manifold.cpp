#include "hmm/solver/remesh/manifold.hpp"

#include <functional>

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/disjoint_sets.hpp"

namespace hmm {
namespace {

/// The real cells around a vertex, and how they hang together.
template <int dim>
class Star {
public:
  Star(const MeshEditor<dim>& mesh, Index vertex, Index gaining, const std::set<Index>& cavity) {
    std::vector<typename MeshEditor<dim>::Cell> cells;
    std::vector<typename MeshEditor<dim>::Cell> ghosts;
    for (const Index number : mesh.star(vertex)) {
      (mesh.is_real(number) ? cells : ghosts).push_back(mesh.cell(number));
      if (!mesh.is_real(number)) continue;
      members_.push_back({.cell = number,
                          .gains = cells.back().material == gaining || cavity.contains(number),
                          .volume = simplex::volume<dim>(mesh.corners(number))});
    }
    on_boundary_ = !ghosts.empty();
    const auto adjoin = [](const auto& a, const auto& b) {
      return std::ranges::count_if(a.vertices, [&](Index own) { return b.has(own); }) == dim;
    };
    DisjointSets parts(cells.size());
    for (Index i = 0; i < size(); ++i) {
      members_[i].on_boundary = std::ranges::any_of(ghosts, [&](const auto& ghost) { return adjoin(cells[i], ghost); });
      for (Index j = 0; j < i; ++j) {
        if (!adjoin(cells[i], cells[j])) continue;
        members_[i].neighbors.push_back(j);
        members_[j].neighbors.push_back(i);
        if (members_[i].gains == members_[j].gains) parts.join(i, j);
      }
    }
    const std::vector<Index> numbers = parts.set_numbers();
    for (Index i = 0; i < size(); ++i) {
      members_[i].part = numbers[i];
      if (numbers[i] == std::ssize(parts_)) parts_.push_back({.gains = members_[i].gains});
      parts_[numbers[i]].volume += members_[i].volume;
      parts_[numbers[i]].on_boundary |= members_[i].on_boundary;
    }
  }

  [[nodiscard]] std::vector<Index> cells_to_close() const {
    const auto gaining_parts = std::ranges::count(parts_, true, &Part::gains);
    if (gaining_parts == 0 || gaining_parts == std::ssize(parts_)) return {};
    if (std::vector<Index> strays = stray_cells(); !strays.empty()) return strays;
    const auto first = static_cast<Index>(std::ranges::find(parts_, true, &Part::gains) - parts_.begin());
    if (gaining_parts > 1)
      return lightest_path(first, [&](const Member& end) { return end.gains && end.part != first; });
    if (on_boundary_ && !parts_[first].on_boundary) return lightest_path(first, &Member::on_boundary);
    return {};
  }

private:
  struct Member {
    Index cell;
    bool gains;
    double volume;
    bool on_boundary = false;
    Index part = 0;
    std::vector<Index> neighbors{};
  };

  struct Part {
    bool gains;
    bool on_boundary = false;
    double volume = 0;
  };

  [[nodiscard]] Index size() const { return static_cast<Index>(members_.size()); }

  /// Those of the losing phase, but for the largest part that may stay.
  [[nodiscard]] std::vector<Index> stray_cells() const {
    const auto worth = [&](const Part& part) {
      return part.gains || part.on_boundary != on_boundary_ ? 0 : part.volume;
    };
    const auto kept = std::ranges::max_element(parts_, {}, worth);
    std::vector<Index> cells;
    for (const Member& member : members_) {
      if (!member.gains && (member.part != kept - parts_.begin() || worth(*kept) == 0)) cells.push_back(member.cell);
    }
    return cells;
  }

  /// The losing phase's cells of least volume that lead from a part to a member that `is_goal`.
  [[nodiscard]] std::vector<Index> lightest_path(Index part, const auto& is_goal) const {
    std::vector<double> costs(size());
    std::vector<Index> previous(size(), -1);
    std::vector<bool> done(size());
    for (Index i = 0; i < size(); ++i) costs[i] = members_[i].part == part ? 0 : HUGE_VAL;
    Index next = 0;
    for (Index count = 0; count < size(); ++count) {
      for (Index i = 0; i < size(); ++i) {
        if (!done[i] && (done[next] || costs[i] < costs[next])) next = i;
      }
      if (std::invoke(is_goal, members_[next])) break;
      done[next] = true;
      for (const Index i : members_[next].neighbors) {
        const double cost = costs[next] + (members_[i].gains ? 0 : members_[i].volume);
        if (cost < std::exchange(costs[i], std::min(cost, costs[i]))) previous[i] = next;
      }
    }
    std::vector<Index> cells;
    for (; next >= 0; next = previous[next]) {
      if (!members_[next].gains) cells.push_back(members_[next].cell);
    }
    return cells;
  }

  std::vector<Member> members_;
  std::vector<Part> parts_;
  bool on_boundary_;
};

}  // namespace

template <int dim>
std::vector<Index> cells_to_close(const MeshEditor<dim>& mesh, Index vertex, Index gaining,
                                  const std::set<Index>& cavity) {
  return Star<dim>(mesh, vertex, gaining, cavity).cells_to_close();
}

/// The phase gains that needs fewer cells. Lest two vertices undo each other for ever, from some pass on only one may.
template <int dim>
void close_pinches(MeshEditor<dim>& mesh) {
  constexpr int free_passes = 3;
  for (int pass = 0, painted = 1; std::exchange(painted, 0) > 0; ++pass) {
    for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
      if (!mesh.on_interface(vertex)) continue;
      const std::vector<Index> to_liquid = cells_to_close(mesh, vertex, MeshEditor<dim>::liquid, {});
      if (to_liquid.empty()) continue;
      const std::vector<Index> to_vapor = cells_to_close(mesh, vertex, MeshEditor<dim>::vapor, {});
      const bool dries = pass < free_passes && to_vapor.size() < to_liquid.size();
      const Index gaining = dries ? MeshEditor<dim>::vapor : MeshEditor<dim>::liquid;
      const auto has_phase = [&](Index cell) { return mesh.cell(cell).material == gaining; };
      const Index label = mesh.cell(*std::ranges::find_if(mesh.star(vertex), has_phase)).label;
      for (const Index cell : dries ? to_vapor : to_liquid) mesh.paint(cell, gaining, label);
      ++painted;
    }
  }
}

/// The characteristic is vertices - edges + triangles - tetrahedra. The losing phase keeps a face of the cavity that
/// its other cells have too, and the gaining phase had one already that its own cells have.
template <int dim>
bool changes_characteristic(const MeshEditor<dim>& mesh, const std::set<Index>& cavity) {
  std::vector<std::vector<Index>> faces;
  for (const Index cell : cavity) {
    const auto vertices = sorted(mesh.cell(cell).vertices);
    for (unsigned chosen = 1; chosen < 2U << dim; ++chosen) {
      std::vector<Index>& face = faces.emplace_back();
      for (int k = 0; k <= dim; ++k) {
        if ((chosen >> k & 1U) != 0) face.push_back(vertices[k]);
      }
    }
  }
  sort_unique(faces);
  std::array<int, 2> changes{};
  for (const std::vector<Index>& face : faces) {
    std::array<bool, 2> shared{};
    for (const Index cell : mesh.star(face[0])) {
      if (!mesh.is_real(cell) || cavity.contains(cell)) continue;
      const auto own = mesh.cell(cell);
      shared[own.material] |= std::ranges::all_of(face, [&](Index vertex) { return own.has(vertex); });
    }
    for (const int phase : {0, 1}) changes[phase] += shared[phase] ? 0 : face.size() % 2 == 1 ? 1 : -1;
  }
  return changes != std::array{0, 0};
}

template std::vector<Index> cells_to_close(const MeshEditor<1>&, Index, Index, const std::set<Index>&);
template std::vector<Index> cells_to_close(const MeshEditor<2>&, Index, Index, const std::set<Index>&);
template std::vector<Index> cells_to_close(const MeshEditor<3>&, Index, Index, const std::set<Index>&);
template void close_pinches(MeshEditor<1>&);
template void close_pinches(MeshEditor<2>&);
template void close_pinches(MeshEditor<3>&);
template bool changes_characteristic(const MeshEditor<1>&, const std::set<Index>&);
template bool changes_characteristic(const MeshEditor<2>&, const std::set<Index>&);
template bool changes_characteristic(const MeshEditor<3>&, const std::set<Index>&);

}  // namespace hmm
