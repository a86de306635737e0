#include "hmm/solver/mesh/interface_motion.hpp"

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/interface_geometry.hpp"

namespace hmm {
namespace {

/// How much of the motion of the layer before it each layer of bulk vertices takes up.
template <int dim>
std::vector<double> follower_weights() {
  if constexpr (dim == 1) return {};
  if constexpr (dim == 2) return {0.9, 0.7, 0.5};
  return {0.7, 0.5};
}

/// Vertices average their facets' speeds and so cannot see a zigzag. This damps one by a factor e while the
/// interface deforms by about half an edge, and leaves circles and planes alone.
constexpr double zigzag_damping = 0.1;
/// Where the facets' normals average to less than this, the vertex is a corner and does not slide.
constexpr double smooth_normal = 0.94;

/// Of the search for the advance that sweeps an interface's volume. A pass is slow if it leaves more than that share of
/// what was missing. A slope is relative to the area.
constexpr int most_passes = 40;
constexpr double slow_pass = 0.02;
constexpr double flattest_slope = 1e-3;

}  // namespace

template <int dim>
InterfaceMotion<dim>::InterfaceMotion(const Mesh<dim>& mesh)
    : graph_(mesh), nodes_(graph_.vertices.size()), parts_(graph_.closed.size()) {
  find_followers(mesh);
  find_oblique_walls(mesh);
}

template <int dim>
void InterfaceMotion<dim>::find_oblique_walls(const Mesh<dim>& mesh) {
  std::vector<bool> oblique(mesh.vertices().size());
  for (const Index facet : mesh.boundary_facets()) {
    if (std::ranges::count(mesh.normals()[facet].components, 0.0) == dim - 1) continue;
    for (const Index vertex : mesh.facet_vertices()[facet]) oblique[vertex] = true;
  }
  if (std::ranges::count(oblique, true) == 0) return;
  const std::vector<Index> moving = moving_vertices();
  for (const Index facet : mesh.boundary_facets()) {
    for (const Index vertex : mesh.facet_vertices()[facet]) {
      if (!oblique[vertex] || !std::ranges::binary_search(moving, vertex)) continue;
      oblique_walls_.emplace_back(&graph_.boundary.at(vertex), facet);
    }
  }
}

template <int dim>
void InterfaceMotion<dim>::update_freedoms(const Mesh<dim>& mesh) {
  for (const auto& [freedom, facet] : oblique_walls_) freedom->clear();
  for (const auto& [freedom, facet] : oblique_walls_) {
    freedom->stay_on_boundary(mesh.areas()[facet] * mesh.normals()[facet], mesh.boundary_id(facet));
  }
}

template <int dim>
void InterfaceMotion<dim>::find_followers(const Mesh<dim>& mesh) {
  std::vector<char> reached(mesh.vertices().size());
  for (const Index vertex : graph_.vertices) reached[vertex] = 1;

  std::vector<std::pair<Index, Index>> links;
  std::vector<Index> last_leader(reached.size(), -1);  // spares the sort most repeats
  for (const double weight : follower_weights<dim>()) {
    links.clear();
    for (const auto& cell : mesh.cell_vertices()) {
      int leaders = 0;
      for (const Index vertex : cell) leaders += reached[vertex];
      if (leaders == 0 || leaders == dim + 1) continue;
      for (const Index leader : cell) {
        for (const Index vertex : cell) {
          if (reached[leader] && !reached[vertex] && last_leader[vertex] != leader) {
            links.emplace_back(vertex, last_leader[vertex] = leader);
          }
        }
      }
    }
    sort_unique(links);
    for (const auto& [vertex, leader] : links) {
      if (!reached[vertex]) followers_.push_back({vertex, weight, 0, graph_.freedom_of(vertex)});
      reached[vertex] = 1;
      leaders_.push_back(leader);
      followers_.back().leaders_end = static_cast<Index>(leaders_.size());
    }
  }
}

template <int dim>
std::vector<Index> InterfaceMotion<dim>::moving_vertices() const {
  auto vertices = graph_.vertices;
  for (const auto& follower : followers_) vertices.push_back(follower.vertex);
  std::ranges::sort(vertices);
  return vertices;
}

template <int dim>
std::optional<Index> InterfaceMotion<dim>::plan(const Mesh<dim>& mesh, std::span<const double> speeds, double dt,
                                                std::span<Point> targets) {
  measure(mesh, speeds, dt);
  share_volumes(mesh, speeds, dt);
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const Node& node = nodes_[k];
    Point displacement = parts_[graph_.parts[k]].translation + node.volume * node.push;
    if (!graph_.freedoms[k] && norm(node.volume_gradient) > smooth_normal * mesh.interface_vertex_areas()[k]) {
      displacement += node.slide - dot(node.slide, node.volume_gradient) * node.push;
    }
    targets[graph_.vertices[k]] = mesh.vertices()[graph_.vertices[k]] + displacement;
  }
  const auto unsettled = dim > 1 ? sweep_exactly(mesh, targets) : std::nullopt;
  follow(mesh, targets);
  return unsettled;
}

template <int dim>
void InterfaceMotion<dim>::measure(const Mesh<dim>& mesh, std::span<const double> speeds, double dt) {
  std::ranges::fill(nodes_, Node{});
  std::ranges::fill(parts_, Part{});
  for (const Index facet : mesh.interface_facets()) {
    const double area = mesh.areas()[facet];
    const Point normal = mesh.normals()[facet];
    const auto corners = simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]);
    for (int corner = 0; corner < dim; ++corner) {
      Node& node = nodes_[graph_.facets[facet][corner]];
      node.volume_gradient += area / dim * normal;
      node.area_gradient += area_gradient<dim>(corners, normal, corner);
    }
    Part& part = parts_[graph_.part_of(facet)];
    part.area += area;
    part.volume += area * speeds[facet] * dt;
    part.speed_moment += area * speeds[facet] * normal;
    for (int axis = 0; axis < dim; ++axis) part.normal_moments[axis] += area * normal[axis] * normal;
  }

  for (std::size_t k = 0; k < parts_.size(); ++k) {
    if (graph_.closed[k])
      parts_[k].translation = dt * fitted_vector<dim>(parts_[k].normal_moments, parts_[k].speed_moment);
  }
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    Node& node = nodes_[k];
    node.push = unit_push(node.volume_gradient, mesh.interface_vertex_areas()[k], graph_.freedoms[k]);
    node.curvature = dot(node.area_gradient, node.push);
    Part& part = parts_[graph_.parts[k]];
    part.finest_size = std::min(part.finest_size, mesh.sizes()[graph_.vertices[k]]);
    for (const double coordinate : mesh.vertices()[graph_.vertices[k]].components) {
      part.largest_coordinate = std::max(part.largest_coordinate, std::abs(coordinate));
    }
  }
}

template <int dim>
void InterfaceMotion<dim>::share_volumes(const Mesh<dim>& mesh, std::span<const double> speeds, double dt) {
  for (const Index facet : mesh.interface_facets()) {
    const auto& own = graph_.facets[facet];
    const double area = mesh.areas()[facet];
    const double advance = speeds[facet] * dt - dot(parts_[graph_.part_of(facet)].translation, mesh.normals()[facet]);
    for (const Index vertex : own) nodes_[vertex].volume += area * advance / dim;

    // Damping and sliding go at the pace of the deformation, so that they leave a resting or carried droplet as it is.
    const double width = dim == 3 ? std::sqrt(area) : area;
    const double pace = std::min(std::abs(advance) / width, 0.25);
    for (const auto [i, j] : simplex::edges<dim - 1>()) {
      Node& a = nodes_[own[i]];
      Node& b = nodes_[own[j]];
      const Point edge = mesh.vertices()[graph_.vertices[own[j]]] - mesh.vertices()[graph_.vertices[own[i]]];
      a.slide += pace / (dim * dim) * edge;
      b.slide -= pace / (dim * dim) * edge;
      if (graph_.freedoms[own[i]] || graph_.freedoms[own[j]]) continue;
      const double exchange = zigzag_damping * pace * width * width * area * (a.curvature - b.curvature);
      a.volume -= exchange;
      b.volume += exchange;
    }
  }
}

/// The shares are right to first order in the step. A uniform advance of each part makes up the rest.
template <int dim>
std::optional<Index> InterfaceMotion<dim>::sweep_exactly(const Mesh<dim>& mesh, std::span<Point> targets) {
  for (Part& part : parts_) part.slope = part.area;
  std::optional<Index> unsettled;
  for (int pass = 0; pass < most_passes; ++pass) {
    for (Part& part : parts_) part.missing_before = std::exchange(part.missing, part.volume);
    for (const Index facet : mesh.interface_facets()) {
      const auto& vertices = mesh.facet_vertices()[facet];
      const auto from = simplex::gather(mesh.vertices(), vertices);
      const auto to = simplex::gather(targets, vertices);
      parts_[graph_.part_of(facet)].missing -= simplex::swept_volume<dim>(from, to);
    }
    for (Part& part : parts_) {
      // Where vertices lag behind, at a cusp or along a grazing wall, the area overrates the slope; take the secant.
      if (pass > 0 && !part.is_settled() && std::abs(part.missing) > slow_pass * std::abs(part.missing_before)) {
        const double secant = (part.missing_before - part.missing) / part.advance;
        if (secant > flattest_slope * part.area) part.slope = secant;
      }
      part.advance = part.missing / part.slope;
    }
    unsettled.reset();
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
      const Part& part = parts_[graph_.parts[k]];
      targets[graph_.vertices[k]] += part.advance * mesh.interface_vertex_areas()[k] * nodes_[k].push;
      if (!part.is_settled()) unsettled = graph_.vertices[k];
    }
    if (!unsettled) break;
  }
  return unsettled;
}

template <int dim>
void InterfaceMotion<dim>::follow(const Mesh<dim>& mesh, std::span<Point> targets) const {
  const auto vertices = mesh.vertices();
  Index begin = 0;
  for (const Follower& follower : followers_) {
    Point displacement{};
    for (Index k = begin; k < follower.leaders_end; ++k) displacement += targets[leaders_[k]] - vertices[leaders_[k]];
    displacement *= follower.weight / (follower.leaders_end - begin);
    targets[follower.vertex] = vertices[follower.vertex] + allowed(follower.freedom, displacement);
    begin = follower.leaders_end;
  }
}

template class InterfaceMotion<1>;
template class InterfaceMotion<2>;
template class InterfaceMotion<3>;

}  // namespace hmm
