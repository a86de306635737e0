#include "hmm/solver/remesh/moving_mesh.hpp"

#include <cassert>
#include <chrono>
#include <numeric>

#include "hmm/core/error.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/morton.hpp"
#include "hmm/solver/mesh/numbering.hpp"
#include "hmm/solver/remesh/changes.hpp"
#include "hmm/solver/remesh/limits.hpp"
#include "hmm/solver/remesh/repair.hpp"
#include "hmm/solver/remesh/thin_places.hpp"
#include "hmm/solver/remesh/topology.hpp"

namespace hmm {
namespace {

/// The mesh is also inspected whenever a cell may have lost this share of its volume.
constexpr double inspection_loss = 0.25;
/// Chords come and go with the facets' normals. Sizes grow back by at most this factor at a time, or they would
/// flicker.
constexpr double size_recovery = 1.15;
constexpr int steps_per_recovery = 16;
/// Of events in one inspection. What is left waits for the next.
constexpr int most_rounds = 3;
/// A vertex loses this share of its distance from a curved wall for each edge length that the contact lines travel.
constexpr double wall_pull = 3;
/// An operation leaves a cell or two out of order. The cells are sorted after one operation for so many of them.
constexpr int cells_per_operation = 32;

std::vector<Index> numbers_below(std::size_t end) {
  std::vector<Index> numbers(end);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// How much of the motion of the layer before it each layer of bulk vertices takes up. In one dimension, where that
/// costs nothing, the cells at the interface move rigidly and so are never remeshed, and all graded cells move.
template <int dim>
std::vector<double> follower_weights(const std::optional<Grading<dim>>& grading, MovingVertices moving) {
  if (grading && dim == 1) return grading->follower_weights();
  if constexpr (dim == 1) return {1, 1, 0.7, 0.5};
  if (dim > 1 && moving == MovingVertices::with_bodies) {
    std::vector<double> weights(dim == 2 ? 3 : 2, 1);
    for (int left = dim == 2 ? 6 : 4; left > 0; --left) weights.push_back(left / (left + 1.0));
    return weights;
  }
  if constexpr (dim == 2) return {0.9, 0.7, 0.5};
  return {0.7, 0.5};
}

/// Those of `cells` that are not good, or none unless one of them is urgent. Mending the poor ones too puts off the
/// next repair, and keeps the smallest cells, which set the step, a quarter wider.
template <int dim>
std::vector<Index> cells_in_need(const Mesh<dim>& mesh, std::span<const Index> cells) {
  std::vector<Condition> conditions(cells.size());
#pragma omp parallel for if (cells.size() > worth_threads)
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto& corners = mesh.cell_vertices()[cells[i]];
    conditions[i] =
        condition_of<dim>(simplex::gather(mesh.vertices(), corners), simplex::gather(mesh.sizes(), corners));
  }
  std::vector<Index> suspects;
  if (std::ranges::count(conditions, Condition::urgent) == 0) return suspects;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (conditions[i] != Condition::good) suspects.push_back(cells[i]);
  }
  return suspects;
}

}  // namespace

template <int dim>
MovingMesh<dim>::MovingMesh(Mesh<dim> mesh, MeshWear wear, std::optional<Grading<dim>> grading, Upkeep<dim> upkeep)
    : mesh_(std::move(mesh)),
      wear_(wear),
      grading_(std::move(grading)),
      rules_(std::move(upkeep.rules)),
      curved_walls_(std::move(upkeep.curved_walls)),
      moving_(upkeep.moving),
      bodies_(mesh_, upkeep.bodies),
      parts_(find_parts()),
      plan_(mesh_) {
  assert(grading_ || !rules_.changes);
  for (const double travel : {wear.travel, wear.travel_since_grading}) {
    if (!(travel >= 0 && std::isfinite(travel))) throw InputError("the mesh is damaged: its travel is not a distance");
  }
  if (wear.operations_since_sorting < 0 || wear.operations_since_sorting > max_cells) {
    throw InputError("the mesh is damaged: its count of operations is out of range");
  }
}

template <int dim>
auto MovingMesh<dim>::find_parts() const -> Parts {
  InterfaceGraph<dim> graph(mesh_);
  Followers<dim> followers(mesh_, graph, follower_weights(grading_, moving_));
  MovingZone zone = mesh_.zone_around(moving_ == MovingVertices::all ? numbers_below(mesh_.vertex_count())
                                                                     : followers.moving_vertices(graph));
  Interface<dim> interface(mesh_, std::move(graph), zone, moving_ == MovingVertices::with_bodies);
  return {std::move(followers), std::move(zone), std::move(interface)};
}

template <int dim>
const MotionPlan<dim>& MovingMesh<dim>::plan(std::span<const double> speeds, double dt,
                                             std::span<const Vector<dim>> velocities) {
  std::optional<Stop> unswept = motion_.place_vertices(mesh_, interface(), speeds, velocities, dt, plan_.vertices);
  parts_.followers.follow(mesh_, interface().walls(), plan_.vertices);
  if (curved_walls_) draw_to_curved_walls();
  plan_.measure(mesh_, zone());
  if (!plan_.failure) plan_.failure = std::move(unswept);
  return plan_;
}

template <int dim>
const MotionPlan<dim>& MovingMesh<dim>::plan(std::span<const Vector<dim>> displacements) {
  assert(displacements.size() == zone().vertices.size());
  for (std::size_t k = 0; k < displacements.size(); ++k) {
    const Index vertex = zone().vertices[k];
    plan_.vertices[vertex] = mesh_.vertices()[vertex] + allowed(interface().walls().of(vertex), displacements[k]);
  }
  plan_.measure(mesh_, zone());
  return plan_;
}

template <int dim>
void MovingMesh<dim>::move(const MotionPlan<dim>& plan) {
  assert(!plan.failure);
  mesh_.move(zone(), plan.vertices, plan.volumes);
  parts_.interface.measure(mesh_);
  wear_.travel += std::max(plan.farthest_move, plan.largest_loss * (MeshWear::inspection_travel / inspection_loss));
  // Once the last interface has gone, its fine cells grow back over many steps, so that its waves can leave first.
  if (mesh_.interface_facet_count() == 0 && wear_.travel_since_grading > 0) {
    wear_.travel += MeshWear::inspection_travel / steps_per_recovery;
  }
}

/// The pace is that of the contact lines, so a wall beside fluid at rest stays as it is.
template <int dim>
void MovingMesh<dim>::draw_to_curved_walls() {
  double travel = 0;
  for (const Index contact : interface().contacts()) {
    const Index vertex = interface().graph().vertices[contact];
    travel = std::max(travel, norm(plan_.vertices[vertex] - mesh_.vertices()[vertex]) / mesh_.sizes()[vertex]);
  }
  if (travel > 0) curved_walls_->attract(mesh_, zone().vertices, std::min(1.0, wall_pull * travel), plan_.vertices);
}

template <int dim>
MeshEvents MovingMesh<dim>::inspect(FieldArrays fields, const EventPhysics<dim>& physics) {
  if (!wear_.inspection_is_due()) return {};
  const double travel = std::exchange(wear_.travel, 0);
  if (grading_) wear_.travel_since_grading += travel;

  MeshEvents events;
  const bool regrades = grading_ && wear_.travel_since_grading >= MeshWear::grading_travel;
  const bool repaired =
      regrades ? repair_cells(regrade(*grading_), fields, events) : repair_cells(zone().cells, fields, events);
  if (repaired) catch_up(fields, events);
  if (rules_.changes || !interface().contacts().empty()) make_events(fields, physics, events);
  std::erase_if(events.changed_cells, [&](Index cell) { return cell >= mesh_.cell_count(); });
  sort_unique(events.changed_cells);
  events.stop = find_stop();
  return events;
}

/// Each round is followed by a repair, and only what that leaves counts as a sliver.
template <int dim>
void MovingMesh<dim>::make_events(FieldArrays fields, const EventPhysics<dim>& physics, MeshEvents& events) {
  const auto began = std::chrono::steady_clock::now();
  const auto round = [&](bool of_slivers) {
    Changes<dim> changes(mesh_, bodies_, rules_, grading_ ? &*grading_ : nullptr, fields, physics);
    of_slivers ? changes.remove_slivers(zone().cells) : changes.make_due(interface());
    if (changes.events().empty()) return false;
    const std::vector<Index> changed = changes.changed_cells();
    events.events.insert(events.events.end(), changes.events().begin(), changes.events().end());
    events.changed_cells.insert(events.changed_cells.end(), changed.begin(), changed.end());
    events.operations += static_cast<int>(changes.events().size());
    plan_ = MotionPlan<dim>(mesh_);
    repair_cells(changed, fields, events);
    catch_up(fields, events);
    // The sizes have yet to follow an interface that is new, or gone.
    const auto enters = [](const TopologyEvent& event) { return event.kind == TopologyEvent::Kind::enter; };
    if (mesh_.interface_facet_count() == 0 || std::ranges::any_of(changes.events(), enters)) {
      wear_.travel_since_grading = MeshWear::grading_travel;
    }
    return true;
  };
  for (int count = 0; count < most_rounds && round(false);) ++count;
  for (int count = 0; count < most_rounds && dim > 1 && rules_.changes && round(true);) ++count;
  events.event_seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

template <int dim>
std::vector<Index> MovingMesh<dim>::regrade(const Grading<dim>& grading) {
  wear_.travel_since_grading = 0;
  std::vector<Vector<dim>> surface;
  for (const Index vertex : interface().graph().vertices) surface.push_back(mesh_.vertices()[vertex]);
  std::vector<double> sizes = grading.sizes(mesh_.vertices(), surface);
  if (rules_.changes) {
    refine_thin_places<dim>(mesh_, grading, rules_, sizes);
    std::ranges::transform(sizes, mesh_.sizes(), sizes.begin(),
                           [&](double size, double before) { return std::min(size, size_recovery * before); });
  }

  std::vector<Index> vertices;
  for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
    if (sizes[vertex] != mesh_.sizes()[vertex]) vertices.push_back(vertex);
  }
  if (surface.empty() && !vertices.empty()) wear_.travel_since_grading = MeshWear::grading_travel;
  mesh_.set_sizes(std::move(sizes));
  std::vector<Index> affected;
  std::ranges::set_union(vertices, zone().vertices, std::back_inserter(affected));
  return mesh_.zone_around(std::move(affected)).cells;
}

template <int dim>
bool MovingMesh<dim>::repair_cells(std::span<const Index> cells, FieldArrays fields, MeshEvents& events) {
  const std::vector<Index> suspects = cells_in_need(mesh_, cells);
  if (suspects.empty()) return false;
  MeshEditor<dim> editor(mesh_);
  Transfer<dim> transfer(editor, fields);
  const int operations = repair(editor, suspects, InterfaceRepair::if_urgent, &transfer);
  if (operations == 0) return false;
  events.operations += operations;
  wear_.operations_since_sorting += operations;
  const EditedPart<dim> part = edited_part(editor);
  transfer.store(part);
  part.carry(bodies_.of_cells(), [&](Index cell) { return bodies_.of(editor.cell(cell).label); });
  std::ranges::copy(mesh_.apply(part.patch), std::back_inserter(events.changed_cells));
  plan_.catch_up(mesh_, part.patch);
  return true;
}

template <int dim>
void MovingMesh<dim>::catch_up(FieldArrays fields, MeshEvents& events) {
  if (wear_.operations_since_sorting * cells_per_operation > mesh_.cell_count()) {
    sort_cells(fields);
    events.renumbered = true;
  }
  parts_ = find_parts();
}

template <int dim>
void MovingMesh<dim>::sort_cells(FieldArrays fields) {
  wear_.operations_since_sorting = 0;
  const auto centroid = [&](Index cell) { return mesh_.centroids()[cell]; };
  const std::vector<Index> order = MortonCurve<dim>(mesh_.vertices()).order(mesh_.cell_count(), centroid);
  mesh_.renumber(order);
  for (std::vector<double>& array : fields.arrays) reorder(array, order);
  reorder(bodies_.of_cells(), order);
  plan_ = MotionPlan<dim>(mesh_);
}

template <int dim>
std::optional<Stop> MovingMesh<dim>::find_stop() const {
  return find_topology_change(mesh_, interface(), zone(), rules_);
}

template class MovingMesh<1>;
template class MovingMesh<2>;
template class MovingMesh<3>;

}  // namespace hmm
