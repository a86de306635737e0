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
}

}  // namespace

template <int dim>
Mesh<dim>::Mesh(const MeshState& state) {
  check_arrays(state, dim);
  adopt(state);
  for (Index cell = 0; cell < cell_count(); ++cell) {
    volumes_[cell] = simplex::volume<dim>(simplex::gather(vertices_, cell_vertices_[cell]));
    if (!(volumes_[cell] > 0 && std::isfinite(volumes_[cell]))) {
      throw InputError("the mesh is damaged: cell {} has no positive volume", cell);
    }
    measure_cell(cell);
  }
  connect(state);
}

template <int dim>
Mesh<dim>::Mesh(const MeshState& state, const Mesh& before, std::span<const Index> origins) {
  adopt(state);
  std::vector<Index> numbers(before.cell_count(), no_cell);
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (origins[cell] < before.cell_count()) numbers[origins[cell]] = cell;
  }
#pragma omp parallel for if (origins.size() > worth_threads)
  for (Index cell = 0; cell < cell_count(); ++cell) {
    const Index origin = origins[cell];
    if (origin >= before.cell_count()) {
      volumes_[cell] = simplex::volume<dim>(simplex::gather(vertices_, cell_vertices_[cell]));
      measure_cell(cell);
      continue;
    }
    volumes_[cell] = before.volumes_[origin];
    centroids_[cell] = before.centroids_[origin];
    widths_[cell] = before.widths_[origin];
    for (int k = 0; k <= dim; ++k) {
      const Link link = before.cell_links_[origin][k];
      if (link.in_bulk() && numbers[link.cell()] != no_cell) {
        cell_links_[cell][k] = Link::to_cell(numbers[link.cell()], link.side());
      }
    }
  }
  connect(state);
}

template <int dim>
void Mesh<dim>::adopt(const MeshState& state) {
  vertices_ = regrouped<Point>(state.coordinates);
  sizes_ = state.sizes;
  cell_vertices_ = regrouped<CellIndices>(state.cells);
  phases_ = regrouped<CellPhase>(state.phases);
  boundary_names_ = state.boundary_names;
  cell_links_.resize(cell_count());
  has_facet_.resize(cell_count());
  volumes_.resize(cell_count());
  centroids_.resize(cell_count());
  widths_.resize(cell_count());
}

/// Links the sides that have no link yet, and finds the facets.
template <int dim>
void Mesh<dim>::connect(const MeshState& state) {
  const auto link_at = [&](Index side) -> Link& { return cell_links_[side / (dim + 1)][side % (dim + 1)]; };
  std::vector<Index> sides;
  for (Index cell = 0; cell < cell_count(); ++cell) {
    for (int k = 0; k <= dim; ++k) {
      if (!cell_links_[cell][k].in_bulk()) sides.push_back(cell * (dim + 1) + k);
    }
  }
  const auto twins = match_sides<dim>(cell_vertices_, vertices_.size(), sides);

  const auto add_facet = [&](Index side, Index twin) {
    const Index facet = facet_count();
    const Index cell = side / (dim + 1);
    for (const Index own : {side, twin}) {
      if (own < 0) continue;
      link_at(own) = Link::to_facet(facet);
      has_facet_[own / (dim + 1)] = 1;
    }
    facet_cells_.push_back({cell, twin >= 0 ? twin / (dim + 1) : no_cell});
    facet_vertices_.push_back(simplex::facet(cell_vertices_[cell], side % (dim + 1)));
    normals_.push_back({side % (dim + 1) == 0 ? 1.0 : -1.0});  // what one dimension cannot measure
    areas_.emplace_back();
    facet_centroids_.emplace_back();
    measure_facet(facet);
  };
  for (std::size_t i = 0; i < sides.size(); ++i) {
    if (twins[i] < 0) continue;
    const CellPhase phase = phases_[sides[i] / (dim + 1)];
    if (phase == phases_[twins[i] / (dim + 1)]) {
      link_at(sides[i]) = Link::to_cell(twins[i] / (dim + 1), twins[i] % (dim + 1));
    } else if (phase == CellPhase::liquid) {
      add_facet(sides[i], twins[i]);
    }
  }
  interface_facet_count_ = facet_count();
  for (std::size_t i = 0; i < sides.size(); ++i) {
    if (twins[i] < 0) add_facet(sides[i], twins[i]);
  }

  const BoundaryLookup<dim> lookup(state);
  for (Index facet = interface_facet_count_; facet < facet_count(); ++facet) {
    const auto id = lookup.find(facet_vertices_[facet]);
    if (!id) throw InputError("the mesh is damaged: a boundary facet has no name");
    boundary_ids_.push_back(*id);
  }
  if (boundary_ids_.size() != state.boundary_ids.size()) {
    throw InputError("the mesh is damaged: a boundary facet belongs to no cell");
  }
}

template <int dim>
MovingZone Mesh<dim>::zone_around(std::vector<Index> vertices) const {
  MovingZone zone{.vertices = std::move(vertices), .facets = {}, .cells = {}, .has_cell = {}};
  zone.has_cell.resize(cell_count());
  std::vector<char> moves(vertices_.size());
  for (const Index vertex : zone.vertices) moves[vertex] = 1;
  const auto any_moves = [&](const auto& corners) { return std::ranges::max(simplex::gather(moves, corners)) != 0; };
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (!any_moves(cell_vertices_[cell])) continue;
    zone.has_cell[cell] = 1;
    zone.cells.push_back(cell);
  }
  for (Index facet = 0; facet < facet_count(); ++facet) {
    if (any_moves(facet_vertices_[facet])) zone.facets.push_back(facet);
  }
  return zone;
}

/// All but its volume, which a step has measured already when it was planned.
template <int dim>
void Mesh<dim>::measure_cell(Index cell) {
  const auto corners = simplex::gather(vertices_, cell_vertices_[cell]);
  centroids_[cell] = simplex::mean(corners);
  widths_[cell] = 2 * volumes_[cell] / simplex::surface<dim>(corners);
}

template <int dim>
void Mesh<dim>::measure_facet(Index facet) {
  const auto corners = simplex::gather(vertices_, facet_vertices_[facet]);
  const Point area_normal = simplex::area_normal(corners);
  areas_[facet] = norm(area_normal);
  if constexpr (dim > 1) normals_[facet] = area_normal * (1 / areas_[facet]);
  facet_centroids_[facet] = simplex::mean(corners);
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
          .boundary_names = boundary_names_};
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
