#include "hmm/solver/remesh/moving_mesh.hpp"

#include <cassert>
#include <numeric>

#include "hmm/core/error.hpp"
#include "hmm/solver/remesh/remesh.hpp"
#include "hmm/solver/remesh/topology.hpp"

namespace hmm {
namespace {

/// The mesh is inspected whenever a vertex may have moved this many edge lengths, or a cell may have lost this share
/// of its volume.
constexpr double inspection_travel = 0.04;
constexpr double inspection_loss = 0.25;

std::vector<Index> numbers_below(std::size_t end) {
  std::vector<Index> numbers(end);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

template <int dim>
MovingMesh<dim>::MovingMesh(Mesh<dim> mesh, double travel, MovingVertices moving)
    : MovingMesh(InterfaceGraph<dim>(mesh), std::move(mesh), travel, moving) {}

template <int dim>
MovingMesh<dim>::MovingMesh(InterfaceGraph<dim> graph, Mesh<dim>&& mesh, double travel, MovingVertices moving)
    : mesh_(std::move(mesh)),
      travel_(travel),
      moving_(moving),
      followers_(mesh_, graph),
      zone_(mesh_.zone_around(moving == MovingVertices::all ? numbers_below(mesh_.vertices().size())
                                                            : followers_.moving_vertices(graph))),
      interface_(mesh_, std::move(graph), zone_),
      plan_(mesh_) {
  if (!(travel >= 0 && std::isfinite(travel))) throw InputError("the mesh is damaged: its travel is not a distance");
}

template <int dim>
const MotionPlan<dim>& MovingMesh<dim>::plan(std::span<const double> speeds, double dt) {
  std::optional<Stop> unswept = motion_.place_vertices(mesh_, interface_, speeds, dt, plan_.vertices);
  followers_.follow(mesh_, interface_.walls(), plan_.vertices);
  plan_.measure(mesh_, zone_);
  if (!plan_.failure) plan_.failure = std::move(unswept);
  return plan_;
}

template <int dim>
const MotionPlan<dim>& MovingMesh<dim>::plan(std::span<const Vector<dim>> displacements) {
  assert(displacements.size() == zone_.vertices.size());
  for (std::size_t k = 0; k < displacements.size(); ++k) {
    const Index vertex = zone_.vertices[k];
    plan_.vertices[vertex] = mesh_.vertices()[vertex] + allowed(interface_.walls().of(vertex), displacements[k]);
  }
  plan_.measure(mesh_, zone_);
  return plan_;
}

template <int dim>
void MovingMesh<dim>::move(const MotionPlan<dim>& plan) {
  assert(!plan.failure);
  mesh_.move(zone_, plan.vertices, plan.volumes);
  interface_.measure(mesh_);
  travel_ += std::max(plan.farthest_move, plan.largest_loss * (inspection_travel / inspection_loss));
}

template <int dim>
MeshEvents MovingMesh<dim>::inspect(FieldArrays fields) {
  if (travel_ < inspection_travel) return {};
  travel_ = 0;

  MeshEvents events;
  if (auto repaired = remesh(mesh_, zone_, fields)) {
    events.operations = repaired->operations;
    *this = MovingMesh(std::move(repaired->mesh), 0, moving_);
  }
  events.stop = find_stop();
  return events;
}

template <int dim>
std::optional<Stop> MovingMesh<dim>::find_stop() const {
  return find_topology_change(mesh_, interface_, zone_);
}

template class MovingMesh<1>;
template class MovingMesh<2>;
template class MovingMesh<3>;

}  // namespace hmm
