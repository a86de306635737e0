#include "hmm/solver/remesh/editor.hpp"

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/morton.hpp"

namespace hmm {
namespace {

constexpr Index end_of_list = -1;

}  // namespace

template <int dim>
MeshEditor<dim>::MeshEditor(const MeshState& state, Cavities cavities)
    : positions_(regrouped<Point>(state.coordinates)),
      sizes_(state.sizes),
      first_corner_(sizes_.size(), end_of_list),
      boundary_names_(state.boundary_names),
      keeps_cavities_(cavities == Cavities::keep) {
  const std::size_t room = (state.phases.size() + state.boundary_ids.size()) * 5 / 4;
  cells_.reserve(room);
  next_corner_.reserve(room * (dim + 1));
  Cell cell{};
  for (std::size_t k = 0; k < state.phases.size(); ++k) {
    std::copy_n(&state.cells[k * (dim + 1)], dim + 1, cell.vertices.begin());
    cell.material = state.phases[k];
    add(cell);
  }
  for (std::size_t k = 0; k < state.boundary_ids.size(); ++k) {
    std::copy_n(&state.boundary_facets[k * dim], dim, cell.vertices.begin());
    cell.vertices[dim] = outside;
    cell.material = first_boundary + state.boundary_ids[k];
    add(cell);
  }
}

template <int dim>
void MeshEditor<dim>::add(const Cell& cell) {
  cells_.push_back(cell);
  alive_.push_back(true);
  for (const Index vertex : cell.vertices) {
    const auto corner = static_cast<Index>(next_corner_.size());
    next_corner_.push_back(vertex == outside ? end_of_list : std::exchange(first_corner_[vertex], corner));
  }
}

template <int dim>
void MeshEditor<dim>::remove(Index cell) {
  alive_[cell] = false;
  for (const Index vertex : cells_[cell].vertices) {
    if (vertex == outside) continue;
    Index* link = &first_corner_[vertex];
    while (*link / (dim + 1) != cell) link = &next_corner_[*link];
    *link = next_corner_[*link];
  }
}

template <int dim>
std::vector<Index> MeshEditor<dim>::star(Index vertex) const {
  std::vector<Index> cells;
  cells.reserve(4 << dim);
  for (Index corner = first_corner_[vertex]; corner != end_of_list; corner = next_corner_[corner]) {
    cells.push_back(corner / (dim + 1));
  }
  return cells;
}

template <int dim>
std::vector<Index> MeshEditor<dim>::shell(Index a, Index b) const {
  auto cells = star(a);
  std::erase_if(cells, [&](Index cell) { return !cells_[cell].has(b); });
  return cells;
}

template <int dim>
std::vector<Index> MeshEditor<dim>::materials(std::span<const Index> cells) const {
  std::vector<Index> result;
  for (const Index cell : cells) {
    const auto place = std::ranges::lower_bound(result, cells_[cell].material);
    if (place == result.end() || *place != cells_[cell].material) result.insert(place, cells_[cell].material);
  }
  return result;
}

template <int dim>
auto MeshEditor<dim>::interface_around(Index vertex) const -> std::vector<InterfaceFacet> {
  auto cells = star(vertex);
  const auto others = std::ranges::partition(cells, [&](Index cell) { return cells_[cell].material == vapor; });
  std::vector<InterfaceFacet> facets;
  for (const Index inner : others) {
    if (cells_[inner].material != liquid) continue;
    for (const Index outer : std::span(cells.begin(), others.begin())) {
      int shared = 0;
      int apex = 0;
      for (int k = 0; k <= dim; ++k) {
        if (cells_[outer].has(cells_[inner].vertices[k])) {
          ++shared;
        } else {
          apex = k;
        }
      }
      if (shared < dim) continue;
      facets.push_back(
          {simplex::facet(cells_[inner].vertices, apex), simplex::outward_area_normal<dim>(corners(inner), apex)});
    }
  }
  return facets;
}

template <int dim>
Freedom<dim> MeshEditor<dim>::freedom(Index vertex) const {
  Freedom<dim> result;
  for (const Index cell : star(vertex)) {
    if (!cells_[cell].ghost()) continue;
    const auto facet = simplex::gather(positions_, simplex::facet(cells_[cell].vertices, dim));
    result.stay_on_boundary(simplex::area_normal(facet), cells_[cell].material);
  }
  return result;
}

template <int dim>
void MeshEditor<dim>::apply(const Edit& edit) {
  const auto& added = edit.added;
  if (keeps_cavities_) {
    for (const Index phase : {liquid, vapor}) cavities_.push_back(cavity_of(edit, phase));
  }

  for (const Index cell : edit.removed) remove(cell);
  if (edit.vertex == vertex_count()) {
    positions_.push_back(edit.position);
    sizes_.push_back(edit.size);
    first_corner_.push_back(end_of_list);
  } else if (edit.vertex != outside) {
    positions_[edit.vertex] = edit.position;
  }
  for (const Cell& cell : added) add(cell);
}

template <int dim>
Cavity<dim> MeshEditor<dim>::cavity_of(const Edit& edit, Index phase) const {
  Cavity<dim> cavity;
  for (const Index cell : edit.removed) {
    if (cells_[cell].material != phase) continue;
    cavity.sources.push_back(cell);
    cavity.old_cells.push_back(corners(cell));
  }
  for (Index k = 0; k < std::ssize(edit.added); ++k) {
    if (edit.added[k].material != phase) continue;
    cavity.targets.push_back(cell_count() + k);
    cavity.new_cells.push_back(corners(edit.added[k], edit));
  }
  return cavity;
}

template <int dim>
std::vector<Index> MeshEditor<dim>::cells_along_curve(Index ordered, std::span<const Index> displaced) const {
  const MortonCurve<dim> curve(positions_);
  const auto key_of = [&](Index cell) { return curve.key(simplex::mean(corners(cell))); };

  std::vector<Index> settled;
  std::vector<std::pair<std::uint64_t, Index>> unsettled;
  settled.reserve(ordered);
  for (Index cell = 0; cell < cell_count(); ++cell) {
    const bool is_displaced = !displaced.empty() && displaced.front() == cell;
    if (is_displaced) displaced = displaced.subspan(1);
    if (!is_real(cell)) continue;
    if (cell < ordered && !is_displaced) {
      settled.push_back(cell);
    } else {
      unsettled.emplace_back(key_of(cell), cell);
    }
  }
  // A merge sort is quick on cells that are nearly in order already.
  std::ranges::stable_sort(unsettled, {}, [](const auto& entry) { return entry.first; });

  std::vector<Index> order;
  order.reserve(settled.size() + unsettled.size());
  auto next = settled.begin();
  for (const auto& [key, cell] : unsettled) {
    // Long strides spare the keys of the cells far from the interface.
    for (const int stride : {256, 16, 1}) {
      for (; settled.end() - next >= stride && key_of(next[stride - 1]) <= key; next += stride) {
        order.insert(order.end(), next, next + stride);
      }
    }
    order.push_back(cell);
  }
  order.insert(order.end(), next, settled.end());
  return order;
}

template <int dim>
MeshState MeshEditor<dim>::state(std::span<const Index> order) const {
  MeshState state;
  state.dimension = dim;
  state.boundary_names = boundary_names_;
  state.cells.reserve(order.size() * (dim + 1));
  state.phases.reserve(order.size());
  state.sizes.reserve(sizes_.size());
  state.coordinates.reserve(sizes_.size() * dim);

  std::vector<Index> numbers(positions_.size(), outside);
  for (const Index cell : order) {
    for (const Index vertex : cells_[cell].vertices) {
      if (numbers[vertex] == outside) {
        numbers[vertex] = static_cast<Index>(state.sizes.size());
        state.sizes.push_back(sizes_[vertex]);
        for (const double coordinate : positions_[vertex].components) state.coordinates.push_back(coordinate);
      }
      state.cells.push_back(numbers[vertex]);
    }
    state.phases.push_back(static_cast<std::uint8_t>(cells_[cell].material));
  }
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (!alive_[cell] || !cells_[cell].ghost()) continue;
    for (int k = 0; k < dim; ++k) state.boundary_facets.push_back(numbers[cells_[cell].vertices[k]]);
    state.boundary_ids.push_back(cells_[cell].material - first_boundary);
  }
  return state;
}

template class MeshEditor<1>;
template class MeshEditor<2>;
template class MeshEditor<3>;

}  // namespace hmm
