#include "hmm/solver/mesh/mesh.hpp"

#include "hmm/core/error.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {
namespace {

void check_arrays(const MeshState& state, int dim) {
  const auto require = [](bool holds, const char* what) {
    if (!holds) throw InputError("the mesh is damaged: {}", what);
  };
  const auto all_below = [](const auto& values, std::size_t end) {
    return std::ranges::all_of(values, [&](auto value) { return static_cast<std::size_t>(value) < end; });
  };
  const auto positive = [](double value) { return value > 0 && std::isfinite(value); };
  require(state.dimension == dim, "it has another dimension");
  require(!state.phases.empty() && std::ssize(state.phases) <= max_cells, "it has no cells, or too many");
  require(state.coordinates.size() == state.sizes.size() * dim &&
              state.cells.size() == state.phases.size() * (dim + 1) &&
              state.boundary_facets.size() == state.boundary_ids.size() * dim,
          "the lengths of its arrays disagree");
  require(all_below(state.cells, state.sizes.size()), "a cell has an unknown vertex");
  require(all_below(state.phases, 2), "a cell has an unknown phase");
  require(all_below(state.boundary_ids, state.boundary_names.size()), "a boundary has no name");
  require(std::ranges::all_of(state.sizes, positive), "an edge length is not positive");
  require(!state.axisymmetric || dim == 2, "it is axisymmetric, but not in two dimensions");
  for (std::size_t k = 1; state.axisymmetric && k < state.coordinates.size(); k += 2) {
    require(state.coordinates[k] >= 0, "it is axisymmetric, but reaches below the axis");
  }
}

}  // namespace

template <int dim>
Mesh<dim>::Mesh(const MeshState& state)
    : metric_{state.axisymmetric}, boundary_names_(state.boundary_names), curved_boundaries_(state.curved_boundaries) {
  check_arrays(state, dim);
  vertices_ = regrouped<Point>(state.coordinates);
  sizes_ = state.sizes;
  resize_cells(static_cast<Index>(state.phases.size()));
  for (Index cell = 0; cell < cell_count(); ++cell) {
    std::copy_n(&state.cells[static_cast<std::size_t>(cell) * (dim + 1)], dim + 1, cell_vertices_[cell].begin());
    phases_[cell] = static_cast<CellPhase>(state.phases[cell]);
    volumes_[cell] = metric_.volume<dim>(simplex::gather(vertices_, cell_vertices_[cell]));
    if (!(volumes_[cell] > 0 && std::isfinite(volumes_[cell]))) {
      throw InputError("the mesh is damaged: cell {} has no positive volume", cell);
    }
    measure_cell(cell);
  }
  connect(state);
  build_stars();
}

template <int dim>
void Mesh<dim>::resize_cells(Index count) {
  const auto resize = [&](auto&... arrays) { (resize_gently(arrays, count), ...); };
  resize(cell_vertices_, cell_links_, has_facet_, phases_, volumes_, centroids_, widths_);
}

/// Links all sides, and finds the facets.
template <int dim>
void Mesh<dim>::connect(const MeshState& state) {
  const std::vector<Index> twins = match_sides<dim>(cell_vertices_, vertices_.size());
  const BoundaryLookup<dim> lookup(state);
  std::vector<FacetSide> facets;
  for (Index cell = 0; cell < cell_count(); ++cell) {
    for (int side = 0; side <= dim; ++side) {
      const Index twin = twins[cell * (dim + 1) + side];
      const Index other = twin / (dim + 1);
      if (twin >= 0 && phases_[other] == phases_[cell]) {
        cell_links_[cell][side] = Link::to_cell(other, twin % (dim + 1));
        continue;
      }
      has_facet_[cell] = 1;
      if (twin < 0) {
        const auto id = lookup.find(simplex::facet(cell_vertices_[cell], side));
        if (!id) throw InputError("the mesh is damaged: a boundary facet has no name");
        facets.push_back({cell, side, ~*id});
      } else if (phases_[cell] == CellPhase::liquid) {
        facets.push_back({cell, side, other});
      }
    }
  }
  std::sort(facets.begin(), facets.end());
  set_facets(facets);
  if (boundary_ids_.size() != state.boundary_ids.size()) {
    throw InputError("the mesh is damaged: a boundary facet belongs to no cell");
  }
}

template <int dim>
void Mesh<dim>::build_stars() {
  const std::vector<FacetSide> sides = facet_sides();
  stars_ = {};
  stars_ = Stars(vertex_count(), [&](const auto& add) {
    for (Index facet = facet_count() - 1; facet >= interface_facet_count_; --facet) {
      for (const Index vertex : facet_vertices_[facet])
        add(vertex, BoundarySide{sides[facet].cell, sides[facet].side}.entry());
    }
    for (Index cell = 0; cell < cell_count(); ++cell) {
      for (const Index vertex : cell_vertices_[cell]) add(vertex, cell);
    }
  });
}

template <int dim>
int Mesh<dim>::side_toward(Index cell, Index neighbor) const {
  int side = 0;
  while (side < dim && simplex::contains(cell_vertices_[neighbor], cell_vertices_[cell][side])) ++side;
  return side;
}

template <int dim>
auto Mesh<dim>::facet_sides() const -> std::vector<FacetSide> {
  std::vector<FacetSide> sides(facet_count());
#pragma omp parallel for if (sides.size() > worth_threads)
  for (Index facet = 0; facet < facet_count(); ++facet) {
    const auto [inner, outer] = facet_cells_[facet];
    const auto side = std::ranges::find(cell_links_[inner], Link::to_facet(facet)) - cell_links_[inner].begin();
    sides[facet] = {inner, static_cast<int>(side), outer == no_cell ? ~boundary_id(facet) : outer};
  }
  return sides;
}

template <int dim>
void Mesh<dim>::set_facets(std::span<const FacetSide> sides) {
  const auto on_interface = [](const FacetSide& facet) { return facet.beyond >= 0; };
  interface_facet_count_ = static_cast<Index>(std::ranges::partition_point(sides, on_interface) - sides.begin());
  const auto resize = [&](auto&... arrays) { (resize_gently(arrays, sides.size()), ...); };
  resize(facet_cells_, facet_vertices_, normals_, areas_, facet_centroids_);
  boundary_ids_.resize(boundary_facets().size());
#pragma omp parallel for if (sides.size() > worth_threads)
  for (Index facet = 0; facet < facet_count(); ++facet) {
    const auto [cell, side, beyond] = sides[facet];
    cell_links_[cell][side] = Link::to_facet(facet);
    if (beyond >= 0) {
      cell_links_[beyond][side_toward(beyond, cell)] = Link::to_facet(facet);
    } else {
      boundary_ids_[facet - interface_facet_count_] = ~beyond;
    }
    facet_cells_[facet] = {cell, std::max(beyond, no_cell)};
    facet_vertices_[facet] = simplex::facet(cell_vertices_[cell], side);
    normals_[facet] = {side == 0 ? 1.0 : -1.0};  // what one dimension cannot measure
    measure_facet(facet);
  }
}

template <int dim>
bool Mesh<dim>::on_interface(Index vertex) const {
  const auto cells = cells_around(vertex);
  return std::ranges::any_of(cells, [&](Index cell) { return phases_[cell] != phases_[cells.front()]; });
}

template <int dim>
MovingZone Mesh<dim>::zone_around(std::vector<Index> vertices) const {
  MovingZone zone{.vertices = std::move(vertices), .facets = {}, .cells = {}, .has_cell = {}};
  zone.has_cell.resize(cell_count());
  std::vector<bool> has_facet(facet_count());
  for (const Index vertex : zone.vertices) {
    for (const Index cell : cells_around(vertex)) zone.has_cell[cell] = 1;
    for (const Index entry : boundary_around(vertex)) has_facet[facet_of(entry)] = true;
  }
  const auto end = zone.has_cell.end();
  for (auto flag = zone.has_cell.begin(); (flag = std::find(flag, end, 1)) != end; ++flag) {
    zone.cells.push_back(static_cast<Index>(flag - zone.has_cell.begin()));
  }
  for (Index facet = 0; facet < facet_count(); ++facet) {
    if (facet < interface_facet_count_ || has_facet[facet]) zone.facets.push_back(facet);
  }
  return zone;
}

/// All but its volume, which a step has measured already when it was planned.
template <int dim>
void Mesh<dim>::measure_cell(Index cell) {
  const auto corners = simplex::gather(vertices_, cell_vertices_[cell]);
  centroids_[cell] = metric_.centroid(corners);
  widths_[cell] = 2 * volumes_[cell] / metric_.surface<dim>(corners);
}

template <int dim>
void Mesh<dim>::measure_facet(Index facet) {
  const auto corners = simplex::gather(vertices_, facet_vertices_[facet]);
  const Point area_normal = simplex::area_normal(corners);
  areas_[facet] = norm(area_normal);
  if constexpr (dim > 1) normals_[facet] = area_normal * (1 / areas_[facet]);
  if (axisymmetric()) areas_[facet] = norm(metric_.area_normal(corners));
  facet_centroids_[facet] = metric_.centroid(corners);
}

template <int dim>
double Mesh<dim>::worst_quality() const {
  double worst = 1;
#pragma omp parallel for reduction(min : worst) if (cell_vertices_.size() > worth_threads)
  for (const auto& cell : cell_vertices_) {
    worst = std::min(worst, simplex::quality<dim>(simplex::gather(vertices_, cell)));
  }
  return worst;
}

template <int dim>
MeshState Mesh<dim>::state() const {
  const std::vector<FacetIndices> boundary(facet_vertices_.begin() + interface_facet_count_, facet_vertices_.end());
  return {.dimension = dim,
          .coordinates = regrouped<double>(vertices_),
          .sizes = sizes_,
          .cells = regrouped<Index>(cell_vertices_),
          .phases = regrouped<std::uint8_t>(phases_),
          .boundary_facets = regrouped<Index>(boundary),
          .boundary_ids = boundary_ids_,
          .boundary_names = boundary_names_,
          .axisymmetric = metric_.axisymmetric,
          .curved_boundaries = curved_boundaries_};
}

template <int dim>
void Mesh<dim>::move(const MovingZone& zone, std::span<const Point> places, std::span<const double> volumes) {
  for (const Index vertex : zone.vertices) vertices_[vertex] = places[vertex];
#pragma omp parallel if (zone.cells.size() > worth_threads)
  {
#pragma omp for nowait
    for (const Index facet : zone.facets) measure_facet(facet);
#pragma omp for
    for (const Index cell : zone.cells) {
      volumes_[cell] = volumes[cell];
      measure_cell(cell);
    }
  }
}

template class Mesh<1>;
template class Mesh<2>;
template class Mesh<3>;

}  // namespace hmm
