#include "hmm/solver/remesh/surgery.hpp"

#include <map>

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/remesh/limits.hpp"
#include "hmm/solver/remesh/manifold.hpp"

namespace hmm {
namespace {

/// Smoothing takes a vertex this share of the way to the mean of its neighbours.
constexpr double smoothing_share = 0.4;
/// Volume is restored over at least so many rings of edges, and over more while the shift would be above the first
/// number of edge lengths. No vertex goes farther than the second at once.
constexpr int fewest_rings = 2;
constexpr double gentle_shift = 0.05;
constexpr double largest_shift = 0.2;

}  // namespace

template <int dim>
void Surgery<dim>::apply(const typename Editor::Edit& edit) {
  const Metric metric = mesh_.base().metric();
  for (const Index cell : edit.removed) {
    if (mesh_.cell(cell).material == Editor::liquid) liquid_gain_ -= metric.volume<dim>(mesh_.corners(cell));
  }
  for (const auto& cell : edit.added) {
    if (cell.material == Editor::liquid) liquid_gain_ += metric.volume<dim>(mesh_.corners(cell, edit));
  }
  mesh_.apply(edit);
}

template <int dim>
void Surgery<dim>::hand_over(const std::set<Index>& cavity) {
  const Index gaining = 1 - mesh_.cell(*cavity.begin()).material;
  std::map<Index, Index> labels;
  std::vector<Index> reached;
  for (const Index cell : cavity) {
    for (int side = 0; side <= dim; ++side) {
      const Index next = mesh_.neighbor(cell, side);
      if (mesh_.cell(next).material == gaining && labels.emplace(cell, next).second) reached.push_back(cell);
    }
  }
  for (std::size_t k = 0; k < reached.size(); ++k) {
    for (int side = 0; side <= dim; ++side) {
      const Index next = mesh_.neighbor(reached[k], side);
      if (cavity.contains(next) && labels.emplace(next, labels[reached[k]]).second) reached.push_back(next);
    }
  }

  typename Editor::Edit edit;
  for (const Index cell : cavity) {
    const auto vertices = mesh_.cell(cell).vertices;
    edit.removed.push_back(cell);
    edit.added.push_back({vertices, gaining, labels.emplace(cell, cell).first->second});
    site_.insert(site_.end(), vertices.begin(), vertices.end());
  }
  sort_unique(site_);
  apply(edit);
}

template <int dim>
bool Surgery<dim>::apply_if_valid(typename Editor::Edit edit) {
  constexpr double least_quality = 0.02;
  const auto proposal = Operations<dim>(mesh_).measured(std::move(edit));
  if (!proposal || proposal->after.quality < std::min(least_quality, proposal->before.quality)) return false;
  const Index first = mesh_.cell_count();
  apply(proposal->edit);
  std::vector<Index> touched;
  for (Index cell = first; cell < mesh_.cell_count(); ++cell) {
    if (mesh_.is_real(cell)) std::ranges::copy(mesh_.cell(cell).vertices, std::back_inserter(touched));
  }
  sort_unique(touched);
  return std::ranges::all_of(touched, [&](Index vertex) { return cells_to_close(mesh_, vertex, 0, {}).empty(); });
}

template <int dim>
bool Surgery<dim>::snap(Index contact, Index corner) {
  if (!Operations<dim>(mesh_).slides_toward(contact, corner)) return false;
  typename Editor::Edit edit;
  edit.removed.assign(mesh_.star(contact).begin(), mesh_.star(contact).end());
  for (const Index cell : edit.removed) {
    if (!mesh_.cell(cell).has(corner)) edit.added.push_back(mesh_.cell(cell).with(contact, corner));
  }
  site_ = {corner};
  // Without an interface afterwards, a body would have gone unnoticed.
  return apply_if_valid(std::move(edit)) && mesh_.on_interface(corner);
}

/// The receding phase's cells and ghosts get the new vertex in place of the corner. Each of their sides toward the
/// other phase leaves a gap behind, which a cell or ghost of that phase fills.
template <int dim>
bool Surgery<dim>::release(Index corner, CellPhase receding, const Point& place) {
  const auto star = mesh_.star(corner);
  const auto shared_vertices = [&](Index a, Index b) {
    const auto other = mesh_.cell(b);
    return std::ranges::count_if(mesh_.cell(a).vertices, [&](Index vertex) { return other.has(vertex); });
  };
  const auto recedes = [&](Index cell) {
    const auto is_inner = [&](Index other) { return mesh_.is_real(other) && shared_vertices(cell, other) == dim; };
    const Index real = mesh_.is_real(cell) ? cell : *std::ranges::find_if(star, is_inner);
    return mesh_.cell(real).material == static_cast<Index>(receding);
  };
  typename Editor::Edit edit{
      .removed = {}, .added = {}, .vertex = Editor::new_vertex, .position = place, .size = mesh_.size(corner)};
  for (const Index cell : star) {
    if (!recedes(cell)) continue;
    const auto own = mesh_.cell(cell);
    edit.removed.push_back(cell);
    edit.added.push_back(own.with(corner, edit.vertex));
    for (const Index number : star) {
      const auto next = mesh_.cell(number);
      if (next.ghost() != own.ghost() || shared_vertices(cell, number) != dim || recedes(number)) continue;
      const Index apex = *std::ranges::find_if_not(own.vertices, [&](Index vertex) { return next.has(vertex); });
      const auto& heir = own.ghost() ? own : next;
      edit.added.push_back({own.with(apex, edit.vertex).vertices, heir.material, heir.label});
    }
  }
  site_ = {mesh_.vertex_count()};
  return apply_if_valid(std::move(edit));
}

template <int dim>
bool Surgery<dim>::try_move(Index vertex, const Point& displacement) {
  for (const double share : {1.0, 0.3}) {
    const auto move = Operations<dim>(mesh_).place(vertex, mesh_.position(vertex) + share * displacement);
    if (!move || move->after.quality < std::min(0.85 * move->before.quality, tolerated<dim>.quality / 2)) continue;
    apply(move->edit);
    return true;
  }
  return false;
}

template <int dim>
void Surgery<dim>::smooth() {
  for (int pass = 0; pass < 2; ++pass) {
    for (const Index vertex : site_) {
      const Freedom<dim> freedom = mesh_.freedom(vertex);
      Point way{};
      double count = 0;
      for (const auto& facet : mesh_.interface_around(vertex)) {
        for (const Index next : facet.vertices) {
          // A contact line is smoothed along itself.
          if (next == vertex || (freedom.blocked_directions() > 0 && mesh_.freedom(next).blocked_directions() == 0)) {
            continue;
          }
          way += mesh_.position(next) - mesh_.position(vertex);
          ++count;
        }
      }
      if (count > 0 && !freedom.pinned())
        std::ignore = try_move(vertex, smoothing_share / count * freedom.allowed(way));
    }
  }
}

template <int dim>
auto Surgery<dim>::volume_gradient(Index vertex) const -> Point {
  Point gradient{};
  for (const Index cell : mesh_.star(vertex)) {
    if (mesh_.cell(cell).material != Editor::liquid) continue;
    gradient +=
        mesh_.base().metric().template volume_gradient<dim>(mesh_.corners(cell), mesh_.cell(cell).corner_of(vertex));
  }
  return mesh_.freedom(vertex).allowed(gradient);
}

/// The nearest first, with weights that fall toward the last ring.
template <int dim>
auto Surgery<dim>::find_movers(int rings) const -> std::vector<Mover> {
  std::vector<Mover> movers;
  std::set<Index> seen(site_.begin(), site_.end());
  std::vector<Index> ring = site_;
  double capacity = 0;
  int count = 0;
  while (count <= rings && (count <= fewest_rings || gentle_shift * capacity < std::abs(liquid_gain_))) {
    std::vector<Index> next_ring;
    for (const Index vertex : ring) {
      if (mesh_.on_interface(vertex)) {
        movers.push_back({vertex, static_cast<double>(count)});
        capacity += mesh_.size(vertex) * norm(volume_gradient(vertex));
      }
      for (const Index cell : mesh_.star(vertex)) {
        for (const Index next : mesh_.cell(cell).vertices) {
          if (next != Editor::outside && seen.insert(next).second) next_ring.push_back(next);
        }
      }
    }
    ring = std::move(next_ring);
    ++count;
  }
  // The site itself moves less, lest a new bridge narrow again.
  for (Mover& mover : movers) mover.weight = mover.weight == 0 ? 0.5 : 1 - std::pow(mover.weight / count, 2);
  return movers;
}

/// Each vertex takes its share of what is still missing, so the later ones make up for any that cannot move.
template <int dim>
void Surgery<dim>::restore_volumes(int rings) {
  const double enough = 1e-5 * std::abs(liquid_gain_);
  const std::vector<Mover> movers = find_movers(rings);
  for (int pass = 0; pass < 3 && std::abs(liquid_gain_) > enough; ++pass) {
    std::vector<double> capacities(movers.size() + 1);
    for (std::size_t k = movers.size(); k-- > 0;) {
      capacities[k] = capacities[k + 1] + movers[k].weight * norm(volume_gradient(movers[k].vertex));
    }
    for (std::size_t k = 0; k < movers.size(); ++k) {
      const Point gradient = volume_gradient(movers[k].vertex);
      if (capacities[k] == capacities[k + 1] || gradient == Point{}) continue;
      const double volume = -liquid_gain_ * (1 - capacities[k + 1] / capacities[k]);
      const double limit = largest_shift * mesh_.size(movers[k].vertex);
      const double shift = std::clamp(volume / norm(gradient), -limit, limit);
      std::ignore = try_move(movers[k].vertex, shift / norm(gradient) * gradient);
    }
  }
}

template class Surgery<1>;
template class Surgery<2>;
template class Surgery<3>;

}  // namespace hmm
