#include "hmm/solver/mesh/mesh.hpp"

#include <cassert>
#include <numeric>

#include "hmm/core/error.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/interface_motion.hpp"
#include "hmm/solver/mesh/repair.hpp"
#include "hmm/solver/mesh/simplex.hpp"
#include "hmm/solver/mesh/topology.hpp"

namespace hmm {
namespace {

/// The mesh is inspected whenever a vertex may have moved this many edge lengths, or a cell may have lost this share
/// of its volume.
constexpr double inspection_travel = 0.04;
constexpr double inspection_loss = 0.25;
/// A step that leaves a cell less than this share of its volume crushes it.
constexpr double crushed = 0.1;
/// Threads pay off from this many moving facets or cells.
constexpr std::size_t worth_threads = 4096;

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
  require(state.travel == 0 || positive(state.travel), "its travel is not a distance");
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
Mesh<dim>::Mesh(const MeshState& state, const Mesh& before, std::span<const Index> origins)
    : threads_(before.threads_) {
  adopt(state);
  std::vector<Index> numbers(before.cell_count(), no_cell);
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (origins[cell] < before.cell_count()) numbers[origins[cell]] = cell;
  }
#pragma omp parallel for num_threads(threads_) if (origins.size() > worth_threads)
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
Mesh<dim>::Mesh(Mesh&&) noexcept = default;
template <int dim>
Mesh<dim>& Mesh<dim>::operator=(Mesh&&) noexcept = default;
template <int dim>
Mesh<dim>::~Mesh() = default;

template <int dim>
void Mesh<dim>::adopt(const MeshState& state) {
  vertices_ = regrouped<Point>(state.coordinates);
  sizes_ = state.sizes;
  cell_vertices_ = regrouped<CellIndices>(state.cells);
  phases_ = regrouped<CellPhase>(state.phases);
  boundary_names_ = state.boundary_names;
  travel_ = state.travel;
  cell_links_.resize(cell_count());
  cell_flags_.resize(cell_count());
  volumes_.resize(cell_count());
  centroids_.resize(cell_count());
  widths_.resize(cell_count());
}

/// Links the sides that have no link yet, and finds the facets and what moves.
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
      cell_flags_[own / (dim + 1)] |= cell_flag::open;
    }
    facet_cells_.push_back({cell, twin >= 0 ? twin / (dim + 1) : no_cell});
    facet_vertices_.push_back(simplex::facet(cell_vertices_[cell], side % (dim + 1)));
    normals_.push_back({side % (dim + 1) == 0 ? 1.0 : -1.0});  // what one dimension cannot measure
    areas_.emplace_back();
    facet_centroids_.emplace_back();
    measure_facet(facet);
    mean_area_normals_.push_back(areas_[facet] * normals_[facet]);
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
  motion_ = std::make_unique<InterfaceMotion<dim>>(*this);
  share_interface_areas();
  set_moving(motion_->moving_vertices());
}

template <int dim>
void Mesh<dim>::free_all_vertices() {
  std::vector<Index> all(vertices_.size());
  std::iota(all.begin(), all.end(), 0);
  set_moving(std::move(all));
}

template <int dim>
void Mesh<dim>::set_moving(std::vector<Index> vertices) {
  moving_vertices_ = std::move(vertices);
  moving_facets_.clear();
  moving_cells_.clear();
  std::vector<char> moves(vertices_.size());
  for (const Index vertex : moving_vertices_) moves[vertex] = 1;
  const auto any_moves = [&](const auto& corners) { return std::ranges::max(simplex::gather(moves, corners)) != 0; };
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (!any_moves(cell_vertices_[cell])) continue;
    cell_flags_[cell] |= cell_flag::moving;
    moving_cells_.push_back(cell);
  }
  for (Index facet = 0; facet < facet_count(); ++facet) {
    if (any_moves(facet_vertices_[facet])) moving_facets_.push_back(facet);
  }
  planned_vertices_ = vertices_;
  planned_volumes_ = volumes_;
  swept_volumes_.resize(facet_count());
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
void Mesh<dim>::share_interface_areas() {
  const InterfaceGraph<dim>& graph = interface_graph();
  interface_vertex_areas_.assign(graph.vertices.size(), 0);
  for (const Index facet : interface_facets()) {
    for (const Index k : graph.facets[facet]) interface_vertex_areas_[k] += areas_[facet] / dim;
  }
}

template <int dim>
const InterfaceGraph<dim>& Mesh<dim>::interface_graph() const {
  return motion_->graph();
}

template <int dim>
double Mesh<dim>::worst_quality() const {
  double worst = 1;
#pragma omp parallel for num_threads(threads_) reduction(min : worst) if (cell_vertices_.size() > worth_threads)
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
          .travel = travel_};
}

template <int dim>
bool Mesh<dim>::plan_motion(std::span<const double> speeds, double dt) {
  assert(std::ssize(speeds) == interface_facet_count_);
  unswept_vertex_ = motion_->plan(*this, speeds, dt, planned_vertices_);
  return measure_plan() && !unswept_vertex_;
}

template <int dim>
Stop Mesh<dim>::failed_plan() const {
  for (const Index cell : moving_cells_) {
    if (planned_volumes_[cell] > crushed * volumes_[cell]) continue;
    return {Stop::Kind::distortion,
            "the interface's motion in one step would crush a cell near " + describe_place(centroids_[cell])};
  }
  return {Stop::Kind::distortion, fmt::format("the interface near {} cannot sweep the volume that its speeds ask for",
                                              describe_place(vertices_[unswept_vertex_.value()]))};
}

template <int dim>
bool Mesh<dim>::plan_displacements(std::span<const Point> displacements) {
  assert(displacements.size() == moving_vertices_.size());
  for (std::size_t k = 0; k < displacements.size(); ++k) {
    const Index vertex = moving_vertices_[k];
    planned_vertices_[vertex] = vertices_[vertex] + allowed(interface_graph().freedom_of(vertex), displacements[k]);
  }
  return measure_plan();
}

template <int dim>
bool Mesh<dim>::measure_plan() {
  const auto sweep = [&](Index facet) {
    const auto from = simplex::gather(vertices_, facet_vertices_[facet]);
    const auto to = simplex::gather(planned_vertices_, facet_vertices_[facet]);
    if constexpr (dim > 1) mean_area_normals_[facet] = simplex::mean_area_normal<dim>(from, to);
    // Boundary vertices slide within the boundary; anything else would be round-off.
    if (facet >= interface_facet_count_) return;
    swept_volumes_[facet] = dot(mean_area_normals_[facet], simplex::mean_displacement<dim>(from, to));
  };
  bool sound = true;
#pragma omp parallel num_threads(threads_) if (moving_cells_.size() > worth_threads)
  {
#pragma omp for nowait
    for (const Index facet : moving_facets_) sweep(facet);
#pragma omp for reduction(&& : sound)
    for (const Index cell : moving_cells_) {
      planned_volumes_[cell] = simplex::volume<dim>(simplex::gather(planned_vertices_, cell_vertices_[cell]));
      sound = sound && planned_volumes_[cell] > crushed * volumes_[cell];
    }
  }
  return sound;
}

template <int dim>
void Mesh<dim>::move() {
  double farthest_squared = 0;
  for (const Index vertex : moving_vertices_) {
    const Point step = (planned_vertices_[vertex] - vertices_[vertex]) * (1 / sizes_[vertex]);
    farthest_squared = std::max(farthest_squared, dot(step, step));
    vertices_[vertex] = planned_vertices_[vertex];
  }
  double largest_loss = 0;
#pragma omp parallel num_threads(threads_) if (moving_cells_.size() > worth_threads)
  {
#pragma omp for nowait
    for (const Index facet : moving_facets_) measure_facet(facet);
#pragma omp for reduction(max : largest_loss)
    for (const Index cell : moving_cells_) {
      largest_loss = std::max(largest_loss, 1 - planned_volumes_[cell] / volumes_[cell]);
      volumes_[cell] = planned_volumes_[cell];
      measure_cell(cell);
    }
  }
  share_interface_areas();
  motion_->update_freedoms(*this);
  travel_ += std::max(std::sqrt(farthest_squared), largest_loss * (inspection_travel / inspection_loss));
}

template <int dim>
RemeshReport Mesh<dim>::remesh(std::span<std::vector<double>* const> fields) {
  if (travel_ < inspection_travel) return {};
  travel_ = 0;

  RemeshReport report;
  std::vector<Condition> conditions(moving_cells_.size());
#pragma omp parallel for num_threads(threads_) if (moving_cells_.size() > worth_threads)
  for (std::size_t i = 0; i < moving_cells_.size(); ++i) {
    const CellIndices& corners = cell_vertices_[moving_cells_[i]];
    conditions[i] = condition_of<dim>(simplex::gather(vertices_, corners), simplex::gather(sizes_, corners));
  }
  if (std::ranges::count(conditions, Condition::urgent) > 0) {
    std::vector<Index> suspects;
    for (std::size_t i = 0; i < moving_cells_.size(); ++i) {
      if (conditions[i] != Condition::good) suspects.push_back(moving_cells_[i]);
    }
    std::optional<MeshEditor<dim>> editor(std::in_place, state(), fields, threads_);
    report.operations = repair(*editor, suspects, InterfaceRepair::if_urgent);
    if (report.operations > 0) {
      const auto order = editor->cells_along_curve(cell_count(), moving_cells_);
      const MeshState repaired = editor->finish(order).mesh;
      editor.reset();  // before the second mesh takes its memory
      *this = Mesh(repaired, *this, order);
    }
  }
  report.stop = find_topology_change(*this);
  return report;
}

template class Mesh<1>;
template class Mesh<2>;
template class Mesh<3>;

}  // namespace hmm
