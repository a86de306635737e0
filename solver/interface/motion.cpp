#include "hmm/solver/interface/motion.hpp"

#include <cassert>
#include <utility>

#include "hmm/solver/base/place.hpp"

namespace hmm {
namespace {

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
std::optional<Stop> InterfaceMotion<dim>::place_vertices(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                         std::span<const double> speeds,
                                                         std::span<const Point> velocities, double dt,
                                                         std::span<Point> targets) {
  assert(std::ssize(speeds) == mesh.interface_facet_count());
  const InterfaceGraph<dim>& graph = interface.graph();
  const auto present_shape = [&](Index facet) {
    const Point& normal = mesh.normals()[facet];
    return FacetShape<dim>{simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]), normal,
                           mesh.areas()[facet] / dim * normal};
  };
  measure_curvature(mesh.metric(), interface, present_shape, shapes_);
  interface.fit_vectors(mesh, speeds, translations_);
  for (Point& translation : translations_) translation *= dt;
  follow_streams(mesh, interface, velocities, dt);
  share_volumes(mesh, interface, speeds, dt);

  // displacement = translation + volume push + the part of the slide that sweeps nothing
  for (Index vertex = 0; vertex < std::ssize(shapes_); ++vertex) {
    const VertexShape<dim>& shape = shapes_[vertex];
    const Share& share = shares_[vertex];
    Point displacement = translations_[graph.parts[vertex]] + share.volume * shape.push;
    if (!streams_.empty()) displacement += streams_[vertex];
    if (!interface.freedom(vertex) && norm(shape.volume_gradient) > smooth_normal * interface.vertex_areas()[vertex]) {
      displacement += share.slide - dot(share.slide, shape.volume_gradient) * shape.push;
    }
    targets[graph.vertices[vertex]] = mesh.vertices()[graph.vertices[vertex]] + displacement;
  }
  if constexpr (dim == 1) return std::nullopt;
  start_sweeps(mesh, interface, speeds, dt);
  return sweep_exactly(mesh, interface, targets);
}

/// Vertices that stayed behind would hold back the ripples that a stream carries, and a stream that is faster than
/// those ripples would make them grow.
template <int dim>
void InterfaceMotion<dim>::follow_streams(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                          std::span<const Point> velocities, double dt) {
  const InterfaceGraph<dim>& graph = interface.graph();
  streams_.clear();
  const auto is_pinned = [&](Index contact) { return interface.is_pinned(contact); };
  if (velocities.empty() || std::ranges::none_of(interface.contacts(), is_pinned)) return;
  interface.carry_vertices(mesh, velocities, dt, streams_);
  for (std::size_t vertex = 0; vertex < streams_.size(); ++vertex) {
    if (!interface.has_pin(graph.parts[vertex])) streams_[vertex] = {};
  }
}

template <int dim>
void InterfaceMotion<dim>::share_volumes(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                         std::span<const double> speeds, double dt) {
  const InterfaceGraph<dim>& graph = interface.graph();
  shares_.assign(graph.vertices.size(), {});
  for (const Index facet : mesh.interface_facets()) {
    const auto& own = graph.facets[facet];
    const double area = mesh.areas()[facet];
    Point carried = translations_[graph.part_of(facet)];
    for (int k = 0; k < dim && !streams_.empty(); ++k) carried += mesh.corner_weight(facet, k) / dim * streams_[own[k]];
    const double advance = speeds[facet] * dt - dot(carried, mesh.normals()[facet]);
    for (int k = 0; k < dim; ++k) shares_[own[k]].volume += interface.share(mesh, facet, k) * area * advance / dim;

    // Damping and sliding go at the pace of the deformation, so that they leave a resting or carried droplet as it is.
    const double width = dim == 3 ? std::sqrt(area) : mesh.section_area(facet);
    const double pace = std::min(std::abs(advance) / width, 0.25);
    for (const auto [i, j] : simplex::edges<dim - 1>()) {
      Share& a = shares_[own[i]];
      Share& b = shares_[own[j]];
      const Point edge = mesh.vertices()[graph.vertices[own[j]]] - mesh.vertices()[graph.vertices[own[i]]];
      a.slide += pace / (dim * dim) * edge;
      b.slide -= pace / (dim * dim) * edge;
      if (interface.freedom(own[i]) || interface.freedom(own[j])) continue;
      // Volume passes from the sharper end of an edge to the flatter one.
      const double exchange =
          zigzag_damping * pace * width * width * area * (shapes_[own[i]].curvature - shapes_[own[j]].curvature);
      a.volume -= exchange;
      b.volume += exchange;
    }
  }
}

template <int dim>
void InterfaceMotion<dim>::start_sweeps(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                        std::span<const double> speeds, double dt) {
  const InterfaceGraph<dim>& graph = interface.graph();
  sweeps_.assign(graph.closed.size(), {});
  for (Index part = 0; part < std::ssize(sweeps_); ++part) {
    sweeps_[part].slope = sweeps_[part].area = interface.part_area(part);
  }
  for (const Index facet : mesh.interface_facets()) {
    sweeps_[graph.part_of(facet)].volume += mesh.areas()[facet] * speeds[facet] * dt;
  }
  for (std::size_t k = 0; k < graph.vertices.size(); ++k) {
    Sweep& sweep = sweeps_[graph.parts[k]];
    sweep.finest_size = std::min(sweep.finest_size, mesh.sizes()[graph.vertices[k]]);
    for (const double coordinate : mesh.vertices()[graph.vertices[k]].components) {
      sweep.largest_coordinate = std::max(sweep.largest_coordinate, std::abs(coordinate));
    }
  }
}

/// The shares are right to first order in the step. A uniform advance of each part makes up the rest.
template <int dim>
std::optional<Stop> InterfaceMotion<dim>::sweep_exactly(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                        std::span<Point> targets) {
  const InterfaceGraph<dim>& graph = interface.graph();
  std::optional<Index> unsettled;
  for (int pass = 0; pass < most_passes; ++pass) {
    for (Sweep& sweep : sweeps_) sweep.missing_before = std::exchange(sweep.missing, sweep.volume);
    for (const Index facet : mesh.interface_facets()) {
      const auto& vertices = mesh.facet_vertices()[facet];
      const auto from = simplex::gather(mesh.vertices(), vertices);
      const auto to = simplex::gather(targets, vertices);
      sweeps_[graph.part_of(facet)].missing -= mesh.metric().template sweep<dim>(from, to).volume;
    }
    for (Sweep& sweep : sweeps_) {
      // Where vertices lag behind, at a cusp or along a grazing wall, the area overrates the slope; take the secant.
      if (pass > 0 && !sweep.is_settled() && std::abs(sweep.missing) > slow_pass * std::abs(sweep.missing_before)) {
        const double secant = (sweep.missing_before - sweep.missing) / sweep.advance;
        if (secant > flattest_slope * sweep.area) sweep.slope = secant;
      }
      sweep.advance = sweep.missing / sweep.slope;
    }
    unsettled.reset();
    for (std::size_t k = 0; k < shapes_.size(); ++k) {
      const Sweep& sweep = sweeps_[graph.parts[k]];
      targets[graph.vertices[k]] += sweep.advance * interface.vertex_areas()[k] * shapes_[k].push;
      if (!sweep.is_settled()) unsettled = graph.vertices[k];
    }
    if (!unsettled) return std::nullopt;
  }
  return Stop{Stop::Kind::distortion,
              fmt::format("the interface near {} cannot sweep the volume that its speeds ask for",
                          describe_place(mesh.vertices()[*unsettled]))};
}

template class InterfaceMotion<1>;
template class InterfaceMotion<2>;
template class InterfaceMotion<3>;

}  // namespace hmm
