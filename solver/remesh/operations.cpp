#include "hmm/solver/remesh/operations.hpp"

#include <limits>

#include "hmm/solver/mesh/connectivity.hpp"

namespace hmm {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// Interface facets that meet at more than 40 degrees form a corner or a crease.
constexpr double crease_cosine = 0.766;
/// An edge runs along a crease if the sine of its angle with it is below this.
constexpr double along_sine = 0.4;
/// The farthest that a vertex may move to restore the liquid's volume, in edge lengths.
constexpr double largest_correction = 0.2;
/// Cells that are flatter than this could be inside out by round-off.
constexpr double flat_quality = 1e-9;
/// Relative changes of a cavity's volumes: the first needs no correction, and the second is still round-off.
constexpr double exact = 1e-14;
constexpr double nearly_exact = 1e-10;

template <int dim>
double cosine(const Vector<dim>& a, const Vector<dim>& b) {
  return dot(a, b) / (norm(a) * norm(b));
}

template <class T>
void append(std::vector<T>& list, std::optional<T> entry) {
  if (entry) list.push_back(std::move(*entry));
}

}  // namespace

template <int dim>
auto Operations<dim>::split(Index a, Index b, double t) const -> std::optional<Proposal> {
  Edit edit{.removed = mesh_.shell(a, b),
            .added = {},
            .vertex = Editor::new_vertex,
            .position = mesh_.position(a) + t * (mesh_.position(b) - mesh_.position(a)),
            .size = mesh_.size(a) + t * (mesh_.size(b) - mesh_.size(a))};
  for (const Index cell : edit.removed) {
    for (const Index end : {a, b}) edit.added.push_back(mesh_.cell(cell).with(end, edit.vertex));
  }
  return measured(std::move(edit));
}

template <int dim>
auto Operations<dim>::collapses(Index a, Index b, bool keep_corners) const -> std::vector<Proposal> {
  const auto along_edge = mesh_.materials(mesh_.shell(a, b));
  if (along_edge.empty()) return {};
  const bool on_interface = along_edge.size() > 1 && along_edge[1] == Editor::vapor;
  if (on_interface && merge_pinches_interface(a, b)) return {};

  // A vertex can only leave along an edge that lies in all the surfaces that it lies in.
  const Point edge = mesh_.position(b) - mesh_.position(a);
  const auto follows_creases = [&](Index vertex, Index target) {
    const auto sharp = creases(vertex);
    return sharp.empty() ||
           (std::ranges::count(sharp, target, &Crease::end) > 0 && sliding_freedom(vertex).allows(edge, along_sine));
  };
  const auto can_leave = [&](Index vertex, Index target) {
    return mesh_.materials(mesh_.star(vertex)) == along_edge && slides_toward(vertex, target) &&
           (!on_interface || !keep_corners || follows_creases(vertex, target));
  };
  const bool a_can_leave = can_leave(a, b);
  const bool b_can_leave = can_leave(b, a);
  std::vector<Proposal> proposals;
  if (a_can_leave) append(proposals, merge(a, b, mesh_.position(b)));
  if (b_can_leave) append(proposals, merge(b, a, mesh_.position(a)));
  if (a_can_leave && b_can_leave) append(proposals, merge(a, b, mesh_.position(a) + 0.5 * edge));
  return proposals;
}

template <int dim>
bool Operations<dim>::slides_toward(Index vertex, Index target) const {
  const Freedom<dim> freedom = mesh_.freedom(vertex);
  if (!freedom.allows(mesh_.position(target) - mesh_.position(vertex))) return false;
  return !freedom.follows_curves() || freedom.blocked_directions() < 2 || mesh_.is_edge_of_boundary(vertex, target);
}

/// The link condition: the ends of the edge may share only the neighbours with which they form a facet.
template <int dim>
bool Operations<dim>::merge_pinches_interface(Index a, Index b) const {
  std::vector<Index> around_a;
  std::vector<Index> in_shared_facets;
  for (const auto& facet : mesh_.interface_around(a)) {
    auto& list = simplex::contains(facet.vertices, b) ? in_shared_facets : around_a;
    list.insert(list.end(), facet.vertices.begin(), facet.vertices.end());
  }
  for (const auto& facet : mesh_.interface_around(b)) {
    for (const Index vertex : facet.vertices) {
      if (std::ranges::count(around_a, vertex) > 0 && std::ranges::count(in_shared_facets, vertex) == 0) return true;
    }
  }
  return false;
}

template <int dim>
auto Operations<dim>::merge(Index from, Index into, const Point& position) const -> std::optional<Proposal> {
  Edit edit;
  edit.removed.assign(mesh_.star(from).begin(), mesh_.star(from).end());
  edit.added.reserve(edit.removed.size());
  for (const Index cell : edit.removed) {
    if (!mesh_.cell(cell).has(into)) edit.added.push_back(mesh_.cell(cell).with(from, into));
  }
  if (position != mesh_.position(into) || mesh_.on_interface(from) || mesh_.freedom(from).follows_curves()) {
    include_star(edit, into);
    edit.position = position;
  }
  return conserving(std::move(edit));
}

template <int dim>
auto Operations<dim>::edge_flips(Index a, Index b) const -> std::vector<Proposal> {
  const auto shell = mesh_.shell(a, b);
  const auto materials = mesh_.materials(shell);
  if (shell.empty() || std::ssize(materials) >= dim) return {};
  const bool on_interface = materials.size() == 2 && materials[1] == Editor::vapor;
  if (on_interface) {
    auto facets = mesh_.interface_around(a);
    std::erase_if(facets, [&](const auto& facet) { return !simplex::contains(facet.vertices, b); });
    if (facets.size() != 2 || cosine(facets[0].area_normal, facets[1].area_normal) < crease_cosine) return {};
  }

  const bool on_curve =
      std::ranges::any_of(shell, [&](Index cell) { return !mesh_.is_real(cell) && mesh_.is_curved(mesh_.cell(cell)); });
  if (on_curve && mesh_.is_edge_of_boundary(a, b)) return {};

  std::vector<Index> ring;
  for (const Index cell : shell) {
    for (const Index vertex : mesh_.cell(cell).vertices) {
      if (vertex != a && vertex != b && vertex != Editor::outside) ring.push_back(vertex);
    }
  }
  sort_unique(ring);

  // The cavity is filled with cells that all meet in one vertex of the ring around the edge.
  std::vector<Proposal> proposals;
  for (const Index apex : ring) {
    Edit edit;
    edit.removed = shell;
    edit.added.reserve(2 * shell.size());
    std::vector<Index> at_apex;
    for (const Index cell : shell) {
      if (mesh_.cell(cell).has(apex)) {
        if (materials.size() > 1) at_apex.push_back(cell);
      } else {
        for (const Index end : {a, b}) edit.added.push_back(mesh_.cell(cell).with(end, apex));
      }
    }
    if (materials.size() > 1 && mesh_.materials(at_apex) != materials) continue;
    if (on_interface || (on_curve && mesh_.freedom(apex).follows_curves())) include_star(edit, apex);
    append(proposals, conserving(std::move(edit)));
  }
  return proposals;
}

template <int dim>
auto Operations<dim>::facet_flip(Index cell, int k) const -> std::optional<Proposal> {
  const auto own = mesh_.cell(cell);
  const Index other = mesh_.neighbor(cell, k);
  const auto neighbor = mesh_.cell(other);
  if (neighbor.material != own.material) return std::nullopt;
  Edit edit;
  edit.removed = {cell, other};
  for (const Index vertex : simplex::facet(own.vertices, k))
    edit.added.push_back(neighbor.with(vertex, own.vertices[k]));
  return measured(std::move(edit));
}

template <int dim>
auto Operations<dim>::creases(Index vertex) const -> std::vector<Crease> {
  const auto facets = mesh_.interface_around(vertex);
  std::vector<Crease> result;
  for (std::size_t i = 0; i < facets.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (cosine(facets[i].area_normal, facets[j].area_normal) >= crease_cosine) continue;
      for (const Index end : facets[i].vertices) {
        if ((dim == 2 || end != vertex) && simplex::contains(facets[j].vertices, end)) {
          result.push_back({end, {facets[i].area_normal, facets[j].area_normal}});
        }
      }
    }
  }
  return result;
}

template <int dim>
Freedom<dim> Operations<dim>::sliding_freedom(Index vertex) const {
  auto freedom = mesh_.freedom(vertex);
  const auto sharp = creases(vertex);
  for (const auto& crease : sharp) {
    for (const auto& normal : crease.normals) freedom.block(normal, along_sine);
  }
  if (sharp.empty()) {
    Point normal{};
    for (const auto& facet : mesh_.interface_around(vertex)) normal += facet.area_normal;
    freedom.block(normal, 0.01);
  }
  return freedom;
}

/// A few steps of steepest descent on the sum of quality^-4, which the worst cells dominate.
template <int dim>
auto Operations<dim>::smooth(Index vertex) const -> std::optional<Proposal> {
  const auto freedom = sliding_freedom(vertex);
  if (freedom.pinned()) return std::nullopt;
  Edit edit;
  include_star(edit, vertex);

  const auto evaluate = [&](Point& descent) {
    double sum = 0;
    descent = {};
    for (const auto& cell : edit.added) {
      if (cell.ghost()) continue;
      const auto corners = mesh_.corners(cell, edit);
      const double quality = simplex::quality<dim>(corners);
      if (quality <= 0) return infinity;
      const double weight = 1 / (quality * quality * quality * quality);
      const Point outward = (dim + 1) * (edit.position - simplex::mean(corners));
      sum += weight;
      descent +=
          weight / simplex::volume<dim>(corners) * simplex::volume_gradient<dim>(corners, cell.corner_of(vertex));
      descent -= weight * dim / simplex::squared_edge_sum<dim>(corners) * outward;
    }
    descent = freedom.allowed(descent);
    return sum;
  };

  constexpr int most_steps = 6;
  double step = 0.12 * mesh_.size(vertex);
  Point descent;
  double badness = evaluate(descent);
  for (int k = 0; k < most_steps && norm(descent) * mesh_.size(vertex) > 1e-6 * badness; ++k) {
    const Point start = edit.position;
    edit.position += step / norm(descent) * descent;
    Point next_descent;
    if (const double next = evaluate(next_descent); next < badness) {
      badness = next;
      descent = next_descent;
    } else {
      edit.position = start;
      step /= 2;
    }
  }
  if (edit.position == mesh_.position(vertex)) return std::nullopt;
  return conserving(std::move(edit));
}

template <int dim>
auto Operations<dim>::slide(Index vertex, const Point& displacement) const -> std::optional<Proposal> {
  Edit edit;
  include_star(edit, vertex);
  edit.position += sliding_freedom(vertex).allowed(displacement);
  return conserving(std::move(edit));
}

template <int dim>
auto Operations<dim>::place(Index vertex, const Point& position) const -> std::optional<Proposal> {
  Edit edit;
  include_star(edit, vertex);
  edit.position = position;
  return measured(std::move(edit));
}

/// Makes `vertex` the one that the edit may move.
template <int dim>
void Operations<dim>::include_star(Edit& edit, Index vertex) const {
  edit.vertex = vertex;
  edit.position = mesh_.position(vertex);
  edit.size = mesh_.size(vertex);
  const auto star = mesh_.star(vertex);
  const std::size_t included = edit.removed.size();
  edit.removed.reserve(included + star.size());
  edit.added.reserve(edit.added.size() + star.size());
  for (const Index cell : star) {
    if (std::ranges::count(std::span(edit.removed).first(included), cell) > 0) continue;
    edit.removed.push_back(cell);
    edit.added.push_back(mesh_.cell(cell));
  }
}

/// If both sides of a thin wall had a facet between the same vertices of its rim, their cells would be neighbours.
template <int dim>
bool Operations<dim>::opens_thin_wall(const Edit& edit) const {
  for (const auto& added : edit.added) {
    if (!added.ghost() || added.has(Editor::new_vertex)) continue;
    const auto is_twin = [&](const auto& other) {
      return &other != &added && other.ghost() && sorted(other.vertices) == sorted(added.vertices);
    };
    if (std::ranges::any_of(edit.added, is_twin)) return true;
    for (const Index cell : mesh_.star(added.vertices[0])) {
      if (is_twin(mesh_.cell(cell)) && std::ranges::count(edit.removed, cell) == 0) return true;
    }
  }
  return false;
}

/// Volumes are linear in the place of one vertex, so a single shift along the gradient restores the liquid's. Those of
/// rings are not quite, and take a few.
template <int dim>
auto Operations<dim>::conserving(Edit edit) const -> std::optional<Proposal> {
  // Positive cells fill a cavity of one material exactly.
  const auto is_like_first = [&](Index cell) {
    return mesh_.cell(cell).material == mesh_.cell(edit.removed[0]).material;
  };
  if (std::ranges::all_of(edit.removed, is_like_first)) return measured(std::move(edit));

  const Metric metric = mesh_.base().metric();
  std::array<double, 2> before{};
  for (const Index cell : edit.removed) {
    if (mesh_.is_real(cell)) before[mesh_.cell(cell).material] += metric.volume<dim>(mesh_.corners(cell));
  }
  const auto gains = [&] {
    std::array<double, 2> result{-before[0], -before[1]};
    for (const auto& cell : edit.added) {
      if (!cell.ghost()) result[cell.material] += metric.volume<dim>(mesh_.corners(cell, edit));
    }
    return result;
  };

  auto gain = gains();
  const bool both_phases = before[0] > 0 && before[1] > 0;
  const bool movable = edit.vertex != Editor::outside;
  const bool bends_wall = movable && std::abs(gain[0] + gain[1]) > 10 * exact * (before[0] + before[1]) &&
                          mesh_.freedom(edit.vertex).follows_curves() && !mesh_.freedom(edit.vertex).pinned();
  const int shifts = !movable || (!both_phases && !bends_wall) ? 0 : metric.axisymmetric ? 6 : 1;
  for (int count = 0; count < shifts && (bends_wall || std::abs(gain[0]) > exact * before[0]); ++count) {
    const Point shift = restoring_shift(edit, gain, both_phases, bends_wall);
    if (!(norm(shift) < largest_correction * edit.size)) break;
    edit.position += shift;
    gain = gains();
  }
  for (const int phase : {0, 1}) {
    if (!(std::abs(gain[phase]) <= nearly_exact * before[phase])) return std::nullopt;
  }
  return measured(std::move(edit));
}

/// Along the boundary it restores the liquid's volume. On a curved wall the sum of both changes too, and a shift across
/// the wall restores that.
template <int dim>
auto Operations<dim>::restoring_shift(const Edit& edit, const std::array<double, 2>& gains, bool both_phases,
                                      bool bends_wall) const -> Point {
  std::array<Point, 2> gradients{};
  for (const auto& cell : edit.added) {
    if (cell.ghost() || !cell.has(edit.vertex) || (cell.material == Editor::vapor && !bends_wall)) continue;
    gradients[cell.material] +=
        mesh_.base().metric().template volume_gradient<dim>(mesh_.corners(cell, edit), cell.corner_of(edit.vertex));
  }
  Point along = mesh_.freedom(edit.vertex).allowed(gradients[0]);
  if (!bends_wall) return -(gains[0] / dot(along, along) * along);

  const Point across = mesh_.freedom_off_curves(edit.vertex).allowed(gradients[0] + gradients[1]);
  const Point shift = -(gains[0] + gains[1]) / dot(across, across) * across;
  if (!both_phases) return shift;
  along -= dot(along, across) / dot(across, across) * across;
  return shift - (gains[0] + dot(gradients[0], shift)) / dot(gradients[0], along) * along;
}

template <int dim>
auto Operations<dim>::measured(Edit edit) const -> std::optional<Proposal> {
  // Most flips fail here, at little cost.
  for (const auto& cell : edit.added) {
    if (!cell.ghost() && !(simplex::volume<dim>(mesh_.corners(cell, edit)) > 0)) return std::nullopt;
  }
  // Lengths are squared until the end.
  const auto include = [&](Extremes& extremes, const auto& cell, const simplex::Corners<dim>& corners) {
    std::array<double, dim + 1> sizes;
    for (int k = 0; k <= dim; ++k)
      sizes[k] = cell.vertices[k] == edit.vertex ? edit.size : mesh_.size(cell.vertices[k]);
    extremes.quality = std::min(extremes.quality, simplex::quality<dim>(corners));
#pragma GCC unroll 6
    for (const auto [a, b] : simplex::edges<dim>()) {
      const Point edge = corners[a] - corners[b];
      const double squared = 4 * dot(edge, edge) / ((sizes[a] + sizes[b]) * (sizes[a] + sizes[b]));
      extremes.shortest = std::min(extremes.shortest, squared);
      extremes.longest = std::max(extremes.longest, squared);
    }
  };
  Extremes after{infinity, infinity, 0};
  Extremes before = after;
  for (const auto& cell : edit.added) {
    if (!cell.ghost()) include(after, cell, mesh_.corners(cell, edit));
    if (!(after.quality > flat_quality)) return std::nullopt;
  }
  if (after.quality == infinity || opens_thin_wall(edit)) return std::nullopt;
  std::array<bool, 2> phases{};
  for (const Index cell : edit.removed) {
    if (!mesh_.is_real(cell)) continue;
    include(before, mesh_.cell(cell), mesh_.corners(cell));
    phases[mesh_.cell(cell).material] = true;
  }
  for (Extremes* extremes : {&before, &after}) {
    extremes->shortest = std::sqrt(extremes->shortest);
    extremes->longest = std::sqrt(extremes->longest);
  }
  return Proposal{std::move(edit), before, after, phases[0] && phases[1]};
}

template class Operations<1>;
template class Operations<2>;
template class Operations<3>;

}  // namespace hmm
