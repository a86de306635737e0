#include "hmm/solver/remesh/editor.hpp"

#include <cassert>

#include "hmm/solver/mesh/morton.hpp"
#include "hmm/solver/mesh/numbering.hpp"

namespace hmm {

template <int dim>
MeshEditor<dim>::MeshEditor(const Mesh<dim>& base) : base_(base), removed_(base.cell_count()) {
  resize_gently(slots_, base.vertex_count());
  std::ranges::fill(slots_, untouched);
}

template <int dim>
auto MeshEditor<dim>::base_ghost(Index number) const -> Cell {
  const Index facet = base_.facet_of(number);
  Cell ghost{.vertices = {}, .material = first_boundary + base_.boundary_id(facet), .label = no_cell};
  std::ranges::copy(base_.facet_vertices()[facet], ghost.vertices.begin());
  ghost.vertices[dim] = outside;
  return ghost;
}

template <int dim>
auto MeshEditor<dim>::touch(Index vertex) -> Vertex& {
  if (slots_[vertex] == untouched) {
    const auto star = base_.star(vertex);
    slots_[vertex] = static_cast<Index>(touched_.size());
    touched_.push_back(vertex);
    vertices_.push_back({base_.vertices()[vertex], base_.sizes()[vertex], {star.begin(), star.end()}});
  }
  return vertices_[slots_[vertex]];
}

template <int dim>
void MeshEditor<dim>::paint(Index cell, Index material, Index label) {
  if (cell >= base_.cell_count()) {
    Cell& own = added_[cell - base_.cell_count()];
    own = {own.vertices, material, label};
    return;
  }
  paints_.reserve(base_.cell_count());
  for (auto next = static_cast<Index>(paints_.size()); next < base_.cell_count(); ++next) {
    paints_.push_back({static_cast<Index>(base_.phases()[next]), next});
  }
  paints_[cell] = {material, label};
}

template <int dim>
std::vector<Index> MeshEditor<dim>::shell(Index a, Index b) const {
  std::vector<Index> cells;
  cells.reserve(8);
  for (const Index number : star(a)) {
    if (cell(number).has(b)) cells.push_back(number);
  }
  return cells;
}

template <int dim>
Index MeshEditor<dim>::neighbor(Index cell, int side) const {
  if (cell < base_.cell_count()) {
    const Link link = base_.cell_links()[cell][side];
    if (link.in_bulk() && !removed_[link.cell()]) return link.cell();
  }
  const auto facet = simplex::facet(this->cell(cell).vertices, side);
  for (const Index number : star(facet[0])) {
    const Cell other = this->cell(number);
    if (number != cell && other.has(facet[dim - 1]) && other.has(facet[dim / 2])) return number;
  }
  assert(false);
  return cell;
}

template <int dim>
std::vector<Index> MeshEditor<dim>::materials(std::span<const Index> cells) const {
  std::vector<Index> result;
  for (const Index number : cells) {
    const Index material = cell(number).material;
    const auto place = std::ranges::lower_bound(result, material);
    if (place == result.end() || *place != material) result.insert(place, material);
  }
  return result;
}

template <int dim>
bool MeshEditor<dim>::on_interface(Index vertex) const {
  std::array<bool, first_boundary + 1> present{};
  for (const Index number : star(vertex)) present[std::min(cell(number).material, first_boundary)] = true;
  return present[liquid] && present[vapor];
}

template <int dim>
auto MeshEditor<dim>::interface_around(Index vertex) const -> std::vector<InterfaceFacet> {
  if (!on_interface(vertex)) return {};
  std::vector<Cell> vapor_cells;
  vapor_cells.reserve(star(vertex).size());
  for (const Index number : star(vertex)) {
    if (const Cell outer = cell(number); outer.material == vapor) vapor_cells.push_back(outer);
  }
  std::vector<InterfaceFacet> facets;
  facets.reserve(8);
  for (const Index number : star(vertex)) {
    const Cell inner = cell(number);
    if (inner.material != liquid) continue;
    for (const Cell& outer : vapor_cells) {
      int shared = 0;
      int apex = 0;
      for (int k = 0; k <= dim; ++k) {
        const bool is_shared = outer.has(inner.vertices[k]);
        shared += is_shared;
        apex = is_shared ? apex : k;
      }
      if (shared < dim) continue;
      facets.push_back(
          {simplex::facet(inner.vertices, apex), simplex::outward_area_normal<dim>(corners(number), apex)});
    }
  }
  return facets;
}

template <int dim>
Freedom<dim> MeshEditor<dim>::freedom(Index vertex) const {
  Freedom<dim> result;
  if (follows_curves(vertex)) result.follow_curves();
  for (const Index number : star(vertex)) {
    if (!is_real(number)) result.stay_on_boundary(area_normal(cell(number)), cell(number).material);
  }
  return result;
}

/// Elsewhere a curved wall keeps the vertices that its mesh file gave it.
template <int dim>
bool MeshEditor<dim>::follows_curves(Index vertex) const {
  if (base_.curved_boundaries().empty()) return false;
  return std::ranges::any_of(star(vertex), [&](Index number) {
    if (is_real(number)) return false;
    const Cell ghost = cell(number);
    return is_curved(ghost) &&
           std::ranges::any_of(std::span(ghost.vertices).first(dim), [&](Index own) { return on_interface(own); });
  });
}

template <int dim>
Freedom<dim> MeshEditor<dim>::freedom_off_curves(Index vertex) const {
  Freedom<dim> result;
  for (const Index number : star(vertex)) {
    if (!is_real(number) && !is_curved(cell(number))) result.block(area_normal(cell(number)));
  }
  return result;
}

template <int dim>
auto MeshEditor<dim>::area_normal(const Cell& ghost) const -> Point {
  simplex::FacetCorners<dim> facet;
  for (int k = 0; k < dim; ++k) facet[k] = position(ghost.vertices[k]);
  return simplex::area_normal(facet);
}

template <int dim>
bool MeshEditor<dim>::is_edge_of_boundary(Index a, Index b) const {
  std::vector<Point> normals;
  for (const Index number : shell(a, b)) {
    if (!is_real(number)) normals.push_back(area_normal(cell(number)) / norm(area_normal(cell(number))));
  }
  return normals.size() == 2 && norm(normals[0] - normals[1]) >= gentle_bend;
}

template <int dim>
void MeshEditor<dim>::apply(const Edit& edit) {
  for (const Index number : edit.removed) {
    for (const Index vertex : cell(number).vertices) {
      if (vertex != outside) std::erase(touch(vertex).star, number);
    }
    if (number < 0) continue;
    removed_[number] = true;
    if (number < base_.cell_count()) removed_base_cells_.push_back(number);
  }
  const Index next_vertex = vertex_count();
  if (edit.vertex == new_vertex) {
    slots_.push_back(static_cast<Index>(touched_.size()));
    touched_.push_back(next_vertex);
    vertices_.push_back({edit.position, edit.size, {}});
    vertices_.back().star.reserve(edit.added.size());
  } else if (edit.vertex != outside) {
    touch(edit.vertex).position = edit.position;
  }
  for (const Cell& cell : edit.added) {
    for (const Index vertex : added_.emplace_back(cell.with(new_vertex, next_vertex)).vertices) {
      if (vertex != outside) touch(vertex).star.push_back(cell_count());
    }
    removed_.push_back(false);
  }
}

template <int dim>
std::vector<Index> MeshEditor<dim>::cells_along_curve() const {
  std::vector<Index> cells;
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (is_real(cell)) cells.push_back(cell);
  }
  const auto centroid = [&](Index k) { return simplex::mean(corners(cells[k])); };
  reorder(cells, MortonCurve<dim>(base_.vertices()).order(static_cast<Index>(cells.size()), centroid));
  return cells;
}

template <int dim>
MeshState MeshEditor<dim>::state(std::span<const Index> order) const {
  MeshState state;
  state.dimension = dim;
  state.boundary_names.assign(base_.boundary_names().begin(), base_.boundary_names().end());
  state.curved_boundaries = base_.curved_boundaries();
  state.cells.reserve(order.size() * (dim + 1));
  state.phases.reserve(order.size());
  VertexNumbering used(vertex_count());
  for (const Index number : order) {
    const Cell own = cell(number);
    for (const Index vertex : own.vertices) state.cells.push_back(used.number(vertex));
    state.phases.push_back(static_cast<std::uint8_t>(own.material));
  }
  state.sizes.reserve(used.order().size());
  state.coordinates.reserve(used.order().size() * dim);
  for (const Index vertex : used.order()) {
    state.sizes.push_back(size(vertex));
    for (const double coordinate : position(vertex).components) state.coordinates.push_back(coordinate);
    for (const Index number : star(vertex)) {
      if (is_real(number)) continue;
      const Cell ghost = cell(number);
      if (ghost.vertices[0] != vertex) continue;
      for (int k = 0; k < dim; ++k) state.boundary_facets.push_back(used.number(ghost.vertices[k]));
      state.boundary_ids.push_back(ghost.material - first_boundary);
    }
  }
  return state;
}

template class MeshEditor<1>;
template class MeshEditor<2>;
template class MeshEditor<3>;

}  // namespace hmm
