#include <tuple>

#include "hmm/core/error.hpp"
#include "hmm/solver/base/place.hpp"
#include "hmm/solver/generate/patches.hpp"
#include "hmm/solver/generate/refine.hpp"
#include "hmm/solver/generate/regions.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/remesh/manifold.hpp"
#include "hmm/solver/remesh/moving_mesh.hpp"
#include "hmm/solver/remesh/operations.hpp"
#include "hmm/solver/remesh/repair.hpp"

namespace hmm {
namespace {

/// A vertex closer to a surface than this many edge lengths lies on it.
constexpr double on_surface = 1e-6;
/// A chord closer to a surface than this many edge lengths runs along it.
constexpr double along_surface = 0.1;
/// Surfaces are cut into the mesh within this many edge lengths of the interface.
constexpr double near_interface = 2.0;
/// The poorest cell that moving a vertex onto a surface may make.
template <int dim>
constexpr double snap_quality = dim == 3 ? 0.25 : 0.45;
/// Away from the interface, a mesh file's cells are repaired only if they are poorer than this.
constexpr double sliver_quality = 0.1;

/// The smooth surfaces that bound a shape. The shape is where all of them are negative.
std::vector<Shape> surfaces_of(const Shape& shape, int dim) {
  if (std::holds_alternative<shapes::Everywhere>(shape) || std::holds_alternative<shapes::Physical>(shape)) return {};
  const auto* box = std::get_if<shapes::Box>(&shape);
  if (box == nullptr) return {shape};
  std::vector<Shape> sides;
  for (int axis = 0; axis < dim; ++axis) {
    Vector<3> normal{};
    normal[axis] = 1;
    sides.emplace_back(shapes::HalfSpace{normal, box->max[axis]});
    sides.emplace_back(shapes::HalfSpace{-normal, -box->min[axis]});
  }
  return sides;
}

std::optional<Vector<3>> center_of(const Shape& shape) {
  if (const auto* ball = std::get_if<shapes::Ball>(&shape)) return ball->center;
  if (const auto* ellipsoid = std::get_if<shapes::Ellipsoid>(&shape)) return ellipsoid->center;
  if (const auto* box = std::get_if<shapes::Box>(&shape)) return 0.5 * (box->min + box->max);
  return std::nullopt;
}

/// Cuts one smooth surface after the other into the mesh, paints the cells, and repairs what the cuts have spoilt.
template <int dim>
class Fit {
public:
  /// With a `grading`, the domain is refined already.
  Fit(const Domain& domain, std::span<const PhaseRegion> regions, const Grading<dim>* grading = nullptr)
      : domain_(domain), regions_(regions), grading_(grading), base_(domain.mesh), mesh_(base_), propose_(mesh_) {
    for (const auto& region : regions) {
      first_surfaces_.push_back(static_cast<Index>(surfaces_.size()));
      for (auto& surface : surfaces_of(region.shape, dim)) surfaces_.push_back(std::move(surface));
    }
    first_surfaces_.push_back(static_cast<Index>(surfaces_.size()));
    paint_groups();
  }

  FittedMesh run(bool changes_topology) {
    check_resolved();
    const std::vector<Sliver> slivers = find_slivers();
    for (Index surface = 0; surface < std::ssize(surfaces_); ++surface) cut(surface);
    paint_shapes();
    if (changes_topology) close_pinches<dim>(mesh_);
    if (grading_) grade();
    // A repair keeps the volume rather than the shape, so vertices are put back on the surfaces after it.
    for (int round = 0; round < 3; ++round) {
      if (repair<dim>(mesh_, cells_to_repair(), InterfaceRepair::freely) == 0) break;
      project_interface();
    }
    update_regions();

    const std::vector<Index> order = mesh_.cells_along_curve();
    FittedMesh fitted{.mesh = mesh_.state(order), .cell_regions = {}};
    fitted.cell_regions.reserve(order.size());
    for (const Index cell : order) fitted.cell_regions.push_back(mesh_.cell(cell).label);
    if (const auto change = changes_topology ? std::nullopt : MovingMesh<dim>(Mesh<dim>(fitted.mesh)).find_stop()) {
      throw InputError("the mesh cannot resolve the initial interface: {}; move the regions or use smaller cells{}{}",
                       change->message, domain_.repair_slivers ? "" : ", or let set-up repair slivers",
                       change->changes_topology() ? ", or set physics.topology = \"change\"" : "");
    }
    fitted.notices = describe_changes(slivers, static_cast<Index>(order.size()));
    return fitted;
  }

private:
  using Point = Vector<dim>;
  using Editor = MeshEditor<dim>;

  struct Sliver {
    Index cell;
    Point place;
  };

  [[nodiscard]] bool is_sliver(Index cell) const {
    return domain_.repair_slivers && simplex::quality<dim>(mesh_.corners(cell)) < sliver_quality;
  }

  [[nodiscard]] std::vector<Sliver> find_slivers() const {
    std::vector<Sliver> slivers;
    for (Index cell = 0; cell < std::ssize(domain_.mesh.phases); ++cell) {
      if (is_sliver(cell)) slivers.push_back({cell, simplex::mean(mesh_.corners(cell))});
    }
    return slivers;
  }

  [[nodiscard]] std::vector<MeshNotice> describe_changes(std::vector<Sliver> slivers, Index cells_after) const {
    const auto cells_before = static_cast<Index>(domain_.mesh.phases.size());
    Index kept = 0;
    for (Index cell = 0; cell < cells_before; ++cell) kept += mesh_.is_real(cell);
    if (kept == cells_before) return {};
    std::erase_if(slivers, [&](const Sliver& sliver) { return mesh_.is_real(sliver.cell); });
    const std::string change = fmt::format("set-up has changed the mesh from {} cells to {}, and replaced {} of them",
                                           cells_before, cells_after, cells_before - kept);
    if (slivers.empty()) return {{change + ", to fit the interface"}};
    return {
        {fmt::format("{}. Among those were {} thin cells with a quality below {}, as at {}. To keep such cells away "
                     "from the interface, as in a boundary layer, set domain.repair_slivers = false",
                     change, slivers.size(), sliver_quality, describe_place(slivers[0].place)),
         true}};
  }

  [[nodiscard]] Index material(Index region) const { return static_cast<Index>(regions_[region].phase); }

  void paint_groups() {
    const std::vector<Index> groups = group_regions(domain_, regions_);
    for (Index cell = 0; cell < std::ssize(groups); ++cell) {
      mesh_.paint(cell, groups[cell] == no_region ? Editor::vapor : material(groups[cell]), groups[cell]);
    }
  }

  /// Of the first `count` regions.
  [[nodiscard]] double level(const Point& point, Index count) const {
    return liquid_level(regions_.first(count), point);
  }

  [[nodiscard]] bool is_near_interface(const Point& point, double size) const {
    return std::abs(level(point, std::ssize(regions_))) < near_interface * size;
  }

  /// A region that is painted over its own phase makes no interface there.
  [[nodiscard]] bool shapes_interface(Index surface, const Point& point, double size) const {
    const auto region =
        static_cast<Index>(std::ranges::upper_bound(first_surfaces_, surface) - first_surfaces_.begin() - 1);
    const double depth_in_own_phase = (material(region) == Editor::liquid ? -1 : 1) * level(point, region);
    return is_near_interface(point, size) && depth_in_own_phase < near_interface * size;
  }

  /// A droplet or bubble could otherwise fall between the vertices and be lost without a word.
  void check_resolved() const {
    for (Index region = 0; region < std::ssize(regions_); ++region) {
      const auto center = center_of(regions_[region].shape);
      if (!center) continue;
      const Point point = resized<dim>(*center);
      const double around = level(point, region);
      if (material(region) == Editor::liquid ? around < 0 : around > 0) continue;
      Index nearest = 0;
      for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
        if (norm(mesh_.position(vertex) - point) < norm(mesh_.position(nearest) - point)) nearest = vertex;
      }
      const double width = -2 * signed_distance(regions_[region].shape, point);
      const double needed = (dim == 1 ? 1 : 2) * mesh_.size(nearest);
      if (width < 0.999 * needed) {
        throw InputError(
            "region[{}] is {:.4g} m wide, but the cells there resolve only {:.4g} m or more; use smaller cells", region,
            width, needed);
      }
    }
  }

  [[nodiscard]] bool lies_on(Index vertex, Index surface) const {
    return std::ranges::count(vertex_surfaces_[vertex], surface) > 0;
  }

  [[nodiscard]] double side(Index vertex, Index surface) const {
    return lies_on(vertex, surface) ? 0 : signed_distance(surfaces_[surface], mesh_.position(vertex));
  }

  [[nodiscard]] Point between(Index a, Index b, double t) const {
    return mesh_.position(a) + t * (mesh_.position(b) - mesh_.position(a));
  }

  /// The fraction of the way from a to b at which the edge crosses the surface.
  [[nodiscard]] double crossing(Index a, Index b, Index surface) const {
    const bool a_inside = side(a, surface) < 0;
    double low = 0;
    double high = 1;
    for (int step = 0; step < 52; ++step) {
      const double t = (low + high) / 2;
      ((signed_distance(surfaces_[surface], between(a, b, t)) < 0) == a_inside ? low : high) = t;
    }
    return (low + high) / 2;
  }

  [[nodiscard]] bool crosses(Index a, Index b, Index surface) const {
    const double from = side(a, surface);
    const double to = side(b, surface);
    return (from < 0 && to > 0) || (from > 0 && to < 0);
  }

  /// Each from the end that is nearer to the surface; the nearest first.
  [[nodiscard]] std::vector<std::tuple<double, Index, Index>> crossing_edges(Index surface) const {
    std::vector<double> sides(mesh_.vertex_count());
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) sides[vertex] = side(vertex, surface);
    std::vector<std::pair<Index, Index>> edges;
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!mesh_.is_real(cell)) continue;
      for (const Index a : mesh_.cell(cell).vertices) {
        for (const Index b : mesh_.cell(cell).vertices) {
          if (sides[a] < 0 && sides[b] > 0) edges.emplace_back(a, b);
        }
      }
    }
    sort_unique(edges);
    std::vector<std::tuple<double, Index, Index>> result;
    for (const auto& [a, b] : edges) {
      const double t = crossing(a, b, surface);
      if (!shapes_interface(surface, between(a, b, t), mesh_.size(a))) continue;
      result.push_back(t < 0.5001 ? std::tuple(ranked(t), a, b) : std::tuple(ranked(1 - t), b, a));
    }
    std::ranges::sort(result);
    return result;
  }

  /// The surfaces cut so far along which the edge from a to b runs, and the new one.
  [[nodiscard]] std::vector<Index> surfaces_at(Index a, Index b, const Point& point, Index surface) const {
    auto result = vertex_surfaces_[a];
    std::erase_if(result, [&](Index other) {
      return !lies_on(b, other) || std::abs(signed_distance(surfaces_[other], point)) > along_surface * mesh_.size(a);
    });
    result.push_back(surface);
    return result;
  }

  void cut(Index surface) {
    vertex_surfaces_.resize(mesh_.vertex_count());
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      if (std::abs(side(vertex, surface)) < on_surface * mesh_.size(vertex))
        vertex_surfaces_[vertex].push_back(surface);
    }
    for (const auto& [rank, a, b] : crossing_edges(surface)) {
      if (crosses(a, b, surface)) snap(a, b, surface);
    }
    for (const auto& [rank, a, b] : crossing_edges(surface)) {
      const auto split = propose_.split(a, b, crossing(a, b, surface));
      if (!split) continue;
      vertex_surfaces_.push_back(surfaces_at(a, b, split->edit.position, surface));
      mesh_.apply(split->edit);
    }
  }

  /// Slides a along its edge onto the surface, which makes better cells than a split close to a would.
  void snap(Index a, Index b, Index surface) {
    const Point target = between(a, b, crossing(a, b, surface));
    auto surfaces = surfaces_at(a, b, target, surface);
    if (surfaces.size() <= vertex_surfaces_[a].size() ||
        !mesh_.freedom(a).allows(mesh_.position(b) - mesh_.position(a)) || mesh_.on_interface(a)) {
      return;
    }
    const auto move = propose_.place(a, target);
    if (!move || move->after.quality < std::min(snap_quality<dim>, 0.8 * move->before.quality)) return;
    mesh_.apply(move->edit);
    vertex_surfaces_[a] = std::move(surfaces);
  }

  /// A cell's corners decide, since its centroid may lie between a curved surface and its chord.
  [[nodiscard]] bool covers(Index region, Index cell) const {
    for (Index surface = first_surfaces_[region]; surface < first_surfaces_[region + 1]; ++surface) {
      double sum = 0;
      for (const Index vertex : mesh_.cell(cell).vertices) sum += side(vertex, surface);
      if (sum == 0) sum = signed_distance(surfaces_[surface], simplex::mean(mesh_.corners(cell)));
      if (sum > 0) return false;
    }
    return !regions_[region].is_group();
  }

  void paint_shapes() {
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!mesh_.is_real(cell)) continue;
      auto region = static_cast<Index>(regions_.size()) - 1;
      while (region > mesh_.cell(cell).label && !covers(region, cell)) --region;
      if (region == no_region) {
        throw InputError("no region covers the domain at {}; a first region without a shape covers all of it",
                         describe_place(simplex::mean(mesh_.corners(cell))));
      }
      mesh_.paint(cell, material(region), region);
    }
  }

  /// The repair has moved cells across the borders between regions of one phase.
  void update_regions() {
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!mesh_.is_real(cell)) continue;
      const auto own = mesh_.cell(cell);
      const Point centroid = simplex::mean(mesh_.corners(cell));
      for (auto region = static_cast<Index>(regions_.size()) - 1; region >= 0; --region) {
        if (regions_[region].is_group() ? region != own.label : signed_distance(regions_[region].shape, centroid) >= 0)
          continue;
        if (material(region) == own.material) mesh_.paint(cell, own.material, region);
        break;
      }
    }
  }

  [[nodiscard]] std::vector<Index> vertices_to_repair() const {
    std::vector<std::array<bool, 2>> phases(mesh_.vertex_count());
    std::vector<Index> vertices;
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!mesh_.is_real(cell)) continue;
      const bool sliver = is_sliver(cell);
      for (const Index vertex : mesh_.cell(cell).vertices) {
        phases[vertex][mesh_.cell(cell).material] = true;
        if (sliver) vertices.push_back(vertex);
      }
    }
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      // Cuts reach a little beyond the interface.
      const bool was_cut = vertex < std::ssize(vertex_surfaces_) && !vertex_surfaces_[vertex].empty() &&
                           is_near_interface(mesh_.position(vertex), mesh_.size(vertex));
      if (was_cut || (phases[vertex][0] && phases[vertex][1])) vertices.push_back(vertex);
    }
    return vertices;
  }

  [[nodiscard]] std::vector<Index> cells_to_repair() const {
    std::vector<Index> cells;
    for (const Index vertex : vertices_to_repair()) std::ranges::copy(mesh_.star(vertex), std::back_inserter(cells));
    sort_unique(cells);
    return cells;
  }

  /// Takes the sizes from the interface as it has turned out, and repairs the cells that refinement has made.
  void grade() {
    std::vector<Point> places;
    std::vector<Point> surface;
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      places.push_back(mesh_.position(vertex));
      if (mesh_.on_interface(vertex)) surface.push_back(places.back());
    }
    const std::vector<double> sizes = grading_->sizes(places, surface);
    std::vector<Index> cells;
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      if (std::min(sizes[vertex], mesh_.size(vertex)) >= grading_->domain_size(places[vertex])) continue;
      mesh_.set_size(vertex, sizes[vertex]);
      std::ranges::copy(mesh_.star(vertex), std::back_inserter(cells));
    }
    sort_unique(cells);
    repair<dim>(mesh_, cells, InterfaceRepair::freely);
    project_interface();
  }

  void project_interface() {
    for (const Index vertex : vertices_to_repair()) {
      Point normal{};
      for (const auto& facet : mesh_.interface_around(vertex)) normal += facet.area_normal;
      normal = mesh_.freedom(vertex).allowed(normal);
      if (normal == Point{}) continue;
      const Point reach = 0.25 * mesh_.size(vertex) / norm(normal) * normal;
      Point inner = mesh_.position(vertex) - reach;
      Point outer = mesh_.position(vertex) + reach;
      const auto level_at = [&](const Point& point) { return level(point, std::ssize(regions_)); };
      if (!(level_at(inner) < 0 && level_at(outer) > 0)) continue;
      for (int step = 0; step < 52; ++step) {
        const Point middle = 0.5 * (inner + outer);
        (level_at(middle) < 0 ? inner : outer) = middle;
      }
      if (norm(inner - mesh_.position(vertex)) < on_surface * mesh_.size(vertex)) continue;
      const auto move = propose_.place(vertex, inner);
      if (move && move->after.quality > 0.7 * move->before.quality) mesh_.apply(move->edit);
    }
  }

  const Domain& domain_;
  std::span<const PhaseRegion> regions_;
  const Grading<dim>* grading_;
  Mesh<dim> base_;
  Editor mesh_;
  Operations<dim> propose_;
  std::vector<Shape> surfaces_;
  std::vector<Index> first_surfaces_;                ///< per region, and one more
  std::vector<std::vector<Index>> vertex_surfaces_;  ///< per vertex, the surfaces that it lies on
};

template <int dim>
FittedMesh fit(const Domain& domain, std::span<const PhaseRegion> regions, const FitOptions& options) {
  std::optional<Grading<dim>> grading;
  std::optional<Domain> prepared;
  if (const auto& refinement = options.refinement) {
    prepared =
        refined(domain, regions, grading.emplace(refinement->interface_size, domain.mesh), refinement->most_cells);
  }
  if (!options.patches.empty())
    prepared = Domain{with_patches<dim>(prepared ? prepared->mesh : domain.mesh, options.patches), {}};
  return Fit<dim>(prepared ? *prepared : domain, regions, grading ? &*grading : nullptr).run(options.changes_topology);
}

}  // namespace

FittedMesh fit_interface(const Domain& domain, std::span<const PhaseRegion> regions, const FitOptions& options) {
  constexpr std::array fitters{fit<1>, fit<2>, fit<3>};
  return fitters[domain.mesh.dimension - 1](domain, regions, options);
}

}  // namespace hmm
