#include "hmm/solver/remesh/event_sites.hpp"

#include <numbers>

#include "hmm/solver/remesh/manifold.hpp"

namespace hmm {
namespace {

/// A chord crosses a film if it meets the other side within 14 degrees of squarely, or else a wedge.
constexpr double parallel = 0.97;
/// Coarse surfaces can near each other without any such chord. Then one counts that is this oblique, and shorter by
/// that factor.
constexpr double oblique = 0.7;
constexpr double oblique_share = 0.35;
/// A body must be larger than a ball with this radius, in rupture thicknesses.
constexpr double least_radius = 1.1;
/// Closing a cavity may add so many cells, and twice as many as it had.
template <int dim>
constexpr std::size_t closing_cells = dim == 3 ? 80 : 12;

}  // namespace

template <int dim>
bool EventSites<dim>::breaks(const Chord<dim>& chord, double thickness) const {
  const bool to_boundary = chord.last_facet >= mesh_.interface_facet_count();
  const double length = (to_boundary && mesh_.on_axis(chord.last_facet) ? 2 : 1) * chord.length;
  const double resolved = std::min(thickness, size_of(chord.first_cell) / TopologyRules::finest_size);
  // What has just come in through an inflow is one cell thick.
  if (chord.facing > parallel) return length < (to_boundary && is_fed(chord.last_facet) ? resolved : thickness);
  const auto joins_other_side = [&](Index vertex) {
    return to_boundary ? !mesh_.boundary_around(vertex).empty()
                       : simplex::contains(mesh_.facet_vertices()[chord.last_facet], vertex);
  };
  return chord.facing > oblique && length < oblique_share * resolved &&
         std::ranges::none_of(mesh_.facet_vertices()[chord.first_facet], joins_other_side);
}

template <int dim>
std::optional<Chord<dim>> EventSites<dim>::thin_chord(Index vertex) const {
  const double limit = thickness(mesh_.vertices()[vertex]);
  std::optional<Chord<dim>> shortest;
  const auto consider = [&](const std::optional<Chord<dim>>& chord) {
    if (chord && breaks(*chord, limit) && (!shortest || chord->length < shortest->length)) shortest = chord;
  };
  const std::vector<Index> facets = interface_facets_around(mesh_, vertex);
  for (const CellPhase phase : {CellPhase::liquid, CellPhase::vapor}) {
    consider(chord_from_vertex(mesh_, vertex, facets, phase, limit));
    for (const Index facet : facets) {
      if (mesh_.facet_vertices()[facet][0] == vertex) consider(chord_from_facet(mesh_, facet, phase, limit));
    }
  }
  return shortest;
}

template <int dim>
std::vector<Index> EventSites<dim>::small_body(Index start, const std::set<Index>& taken) const {
  if (dim == 1) return {};
  const double radius =
      least_radius * std::max(thickness(mesh_.centroids()[start]), size_of(start) / TopologyRules::finest_size);
  double least = (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi * std::pow(radius, dim);
  double volume = 0;
  bool halved = false;
  std::vector<Index> cells{start};
  std::set<Index> seen{start};
  for (std::size_t k = 0; k < cells.size(); ++k) {
    volume += simplex::volume<dim>(simplex::gather(mesh_.vertices(), mesh_.cell_vertices()[cells[k]]));
    for (const Link link : mesh_.cell_links()[cells[k]]) {
      if (link.in_bulk()) {
        if (!taken.contains(link.cell()) && seen.insert(link.cell()).second) cells.push_back(link.cell());
      } else if (link.facet() >= mesh_.interface_facet_count()) {
        if (is_fed(link.facet())) return {};
        if (mesh_.on_axis(link.facet()) && !std::exchange(halved, true)) least /= 2;
      }
    }
    if (volume >= least) return {};
  }
  return cells;
}

template <int dim>
std::vector<Index> EventSites<dim>::blocked_inlet(Index boundary_id) const {
  if (!rules_.at(boundary_id).lets_in) return {};
  std::vector<Index> cells;
  for (const Index facet : mesh_.boundary_facets()) {
    if (mesh_.boundary_id(facet) != boundary_id) continue;
    if (is_fed(facet)) return {};
    cells.push_back(mesh_.facet_cells()[facet].inner);
  }
  return cells;
}

template <int dim>
std::set<Index> EventSites<dim>::cavity(const MeshEditor<dim>& editor, std::span<const Index> seeds,
                                        const Point& center, double radius) const {
  std::set<Index> cavity(seeds.begin(), seeds.end());
  std::vector<Index> cells(cavity.begin(), cavity.end());
  for (std::size_t k = 0; k < cells.size(); ++k) {
    for (const Link link : mesh_.cell_links()[cells[k]]) {
      if (!link.in_bulk()) continue;
      const Point middle = simplex::mean(simplex::gather(mesh_.vertices(), mesh_.cell_vertices()[link.cell()]));
      if (norm(middle - center) < radius && cavity.insert(link.cell()).second) cells.push_back(link.cell());
    }
  }

  const auto gaining = static_cast<Index>(opposite(mesh_.phases()[seeds[0]]));
  const std::size_t most = 3 * cells.size() + closing_cells<dim>;
  std::set<Index> unchecked;
  for (const Index cell : cells)
    unchecked.insert(mesh_.cell_vertices()[cell].begin(), mesh_.cell_vertices()[cell].end());
  while (!unchecked.empty()) {
    const Index vertex = unchecked.extract(unchecked.begin()).value();
    for (const Index cell : cells_to_close(editor, vertex, gaining, cavity)) {
      cavity.insert(cell);
      cells.push_back(cell);
      unchecked.insert(mesh_.cell_vertices()[cell].begin(), mesh_.cell_vertices()[cell].end());
    }
    if (cells.size() > most) return {};
  }

  for (const Index cell : cells) {
    for (const Link link : mesh_.cell_links()[cell]) {
      if (!link.in_bulk() || cavity.contains(link.cell())) continue;
      const std::vector<Index> crumb = small_body(link.cell(), cavity);
      cavity.insert(crumb.begin(), crumb.end());
    }
  }
  return cavity;
}

template class EventSites<1>;
template class EventSites<2>;
template class EventSites<3>;

}  // namespace hmm
