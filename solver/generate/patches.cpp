#include "hmm/solver/generate/patches.hpp"

#include "hmm/core/error.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/remesh/repair.hpp"

namespace hmm {
namespace {

/// A vertex that is this share of an edge from the outline lies on it.
constexpr double on_outline = 1e-6;
/// The poorest cell that moving a vertex onto the outline may make.
constexpr double snap_quality = 0.25;

template <int dim>
class PatchCutter {
public:
  PatchCutter(MeshEditor<dim>& mesh, const BoundaryPatch& patch) : mesh_(mesh), patch_(patch) {}

  void run(Index boundary_id) {
    for (const bool may_split : {false, true}) {
      for (const auto& [rank, a, b] : crossing_edges()) cut(a, b, may_split);
    }
    typename Editor::Edit renaming;
    for (const Index ghost : ghosts()) {
      auto cell = mesh_.cell(ghost);
      int sum = 0;
      Point middle{};
      for (int k = 0; k < dim; ++k) {
        sum += side(cell.vertices[k]);
        middle += mesh_.position(cell.vertices[k]) / static_cast<double>(dim);
      }
      if (sum > 0 || (sum == 0 && !is_inside(middle))) continue;
      cell.material = Editor::first_boundary + boundary_id;
      renaming.removed.push_back(ghost);
      renaming.added.push_back(cell);
    }
    if (renaming.added.empty()) {
      throw InputError("{} covers no facet of its side: it must be negative there, over two cells or more",
                       patch_.where);
    }
    mesh_.apply(renaming);
    std::vector<Index> cells;
    for (const Index vertex : outline_) std::ranges::copy(mesh_.star(vertex), std::back_inserter(cells));
    repair<dim>(mesh_, cells, InterfaceRepair::freely);
  }

private:
  using Point = Vector<dim>;
  using Editor = MeshEditor<dim>;

  [[nodiscard]] bool is_inside(const Point& place) const { return patch_.level(resized<3>(place)) < 0; }
  [[nodiscard]] int side(Index vertex) const {
    return outline_.contains(vertex) ? 0 : is_inside(mesh_.position(vertex)) ? -1 : 1;
  }

  [[nodiscard]] std::vector<Index> ghosts() const {
    std::vector<Index> found;
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      for (const Index cell : mesh_.star(vertex)) {
        if (!mesh_.is_real(cell) && mesh_.cell(cell).material == Editor::first_boundary + patch_.side)
          found.push_back(cell);
      }
    }
    sort_unique(found);
    return found;
  }

  /// As a share of the way from a to b.
  [[nodiscard]] double crossing(Index a, Index b) const {
    const Point& from = mesh_.position(a);
    double low = 0;
    double high = 1;
    for (int step = 0; step < 52; ++step) {
      const double t = (low + high) / 2;
      (is_inside(from + t * (mesh_.position(b) - from)) == is_inside(from) ? low : high) = t;
    }
    return low;
  }

  /// Each from the end that is nearer to the outline; the nearest first.
  [[nodiscard]] std::vector<std::tuple<double, Index, Index>> crossing_edges() const {
    std::vector<std::tuple<double, Index, Index>> edges;
    for (const Index ghost : ghosts()) {
      const auto vertices = mesh_.cell(ghost).vertices;
      for (const auto [i, j] : simplex::edges<dim - 1>()) {
        const auto [a, b] = std::minmax(vertices[i], vertices[j]);
        if (side(a) * side(b) >= 0) continue;
        const double t = crossing(a, b);
        edges.push_back(t < 0.5001 ? std::tuple(ranked(t), a, b) : std::tuple(ranked(1 - t), b, a));
      }
    }
    sort_unique(edges);
    return edges;
  }

  /// Sliding a onto the outline makes better cells than a split.
  void cut(Index a, Index b, bool may_split) {
    if (side(a) * side(b) >= 0) return;
    const Operations<dim> propose(mesh_);
    const double t = crossing(a, b);
    if (t < on_outline) {
      outline_.insert(a);
    } else if (may_split) {
      const auto split = propose.split(a, b, t);
      if (!split) return;
      outline_.insert(mesh_.vertex_count());
      mesh_.apply(split->edit);
    } else if (propose.slides_toward(a, b)) {
      const auto move = propose.place(a, mesh_.position(a) + t * (mesh_.position(b) - mesh_.position(a)));
      if (!move || move->after.quality < snap_quality) return;
      outline_.insert(a);
      mesh_.apply(move->edit);
    }
  }

  Editor& mesh_;
  const BoundaryPatch& patch_;
  std::set<Index> outline_;
};

}  // namespace

template <int dim>
MeshState with_patches(MeshState box, std::span<const BoundaryPatch> patches) {
  auto id = static_cast<Index>(box.boundary_names.size());
  for (const BoundaryPatch& patch : patches) box.boundary_names.push_back(patch.name);
  const Mesh<dim> base(box);
  MeshEditor<dim> mesh(base);
  for (const BoundaryPatch& patch : patches) PatchCutter<dim>(mesh, patch).run(id++);
  return mesh.state(mesh.cells_along_curve());
}

template MeshState with_patches<1>(MeshState, std::span<const BoundaryPatch>);
template MeshState with_patches<2>(MeshState, std::span<const BoundaryPatch>);
template MeshState with_patches<3>(MeshState, std::span<const BoundaryPatch>);

}  // namespace hmm
