#pragma once

#include <memory>
#include <optional>
#include <span>

#include "hmm/solver/interface/bodies.hpp"
#include "hmm/solver/interface/followers.hpp"
#include "hmm/solver/interface/motion.hpp"
#include "hmm/solver/mesh/curved_walls.hpp"
#include "hmm/solver/mesh/motion_plan.hpp"
#include "hmm/solver/remesh/field_arrays.hpp"
#include "hmm/solver/remesh/grading.hpp"
#include "hmm/solver/remesh/mesh_wear.hpp"
#include "hmm/solver/remesh/topology_event.hpp"
#include "hmm/solver/remesh/topology_rules.hpp"

namespace hmm {

/// What happened to a mesh between two steps.
struct MeshEvents {
  /// If positive, all facets and some vertices and cells have new numbers, and all spans from the mesh are stale.
  int operations = 0;
  /// The cells whose vertices or links are new, ascending; unless `renumbered`, which says that all are.
  std::vector<Index> changed_cells;
  bool renumbered = false;
  std::vector<TopologyEvent> events;  ///< each counts as an operation too
  double event_seconds = 0;           ///< spent on finding and making them
  /// If set, the run must end. Mesh and fields are valid and can be written.
  std::optional<Stop> stop;
};

enum class MovingVertices : std::uint8_t {
  near_interface,
  /// A body takes more of the mesh along, also one that glides on a wall. That spares most repairs, and pays where
  /// steps are long.
  with_bodies,
  all  ///< for studies with given displacements
};

/// How a mesh is kept, beyond its grading.
template <int dim>
struct Upkeep {
  TopologyRules rules{};  ///< changes of topology need a grading
  BodyNumbers bodies{};
  std::shared_ptr<const CurvedWalls<dim>> curved_walls{};  ///< null if there are none
  MovingVertices moving = MovingVertices::near_interface;
};

/// Keeps a mesh, its interface and its moving zone in step with each other, and says when it is time to remesh.
/// Everything in it follows from the mesh's state, its wear, the grading and the upkeep, bit for bit.
template <int dim>
class MovingMesh {
public:
  /// Without a `grading`, vertices keep their sizes. Throws InputError if `wear` is negative or not finite.
  explicit MovingMesh(Mesh<dim> mesh, MeshWear wear = {}, std::optional<Grading<dim>> grading = std::nullopt,
                      Upkeep<dim> upkeep = {});

  [[nodiscard]] const Mesh<dim>& mesh() const { return mesh_; }
  [[nodiscard]] const Interface<dim>& interface() const { return parts_.interface; }
  [[nodiscard]] const MovingZone& zone() const { return parts_.zone; }
  [[nodiscard]] const MeshWear& wear() const { return wear_; }
  [[nodiscard]] const std::optional<Grading<dim>>& grading() const { return grading_; }
  [[nodiscard]] const Bodies<dim>& bodies() const { return bodies_; }
  [[nodiscard]] const TopologyRules& rules() const { return rules_; }
  [[nodiscard]] Upkeep<dim> upkeep() const { return {rules_, bodies_.numbers(), curved_walls_, moving_}; }

  /// Plans a step from the normal speed of each interface facet. Each connected interface sweeps exactly the sum of
  /// area x speed x dt, and a closed one whose speeds are those of a translation moves rigidly. The mesh stays as it
  /// is. The liquid's `velocities` at the facets carry a pinned interface along. The plan is valid until the next one.
  [[nodiscard]] const MotionPlan<dim>& plan(std::span<const double> speeds, double dt,
                                            std::span<const Vector<dim>> velocities = {});
  /// The same for a given displacement of each of the zone's vertices, less what would leave the boundary.
  [[nodiscard]] const MotionPlan<dim>& plan(std::span<const Vector<dim>> displacements);

  /// Takes a step whose plan has no failure.
  void move(const MotionPlan<dim>& plan);

  /// Follows `move`, and returns at once unless the wear has made an inspection due. Otherwise it repairs the mesh
  /// where that is needed, with `fields`, and makes the events that are due or stops before them.
  MeshEvents inspect(FieldArrays fields, const EventPhysics<dim>& physics = {});

  /// What an inspection would find now, short of a repair.
  [[nodiscard]] std::optional<Stop> find_stop() const;

private:
  /// What moves, and how.
  struct Parts {
    Followers<dim> followers;
    MovingZone zone;
    Interface<dim> interface;
  };

  [[nodiscard]] Parts find_parts() const;
  /// Returns the zone's cells, and those that have a corner with a new size.
  [[nodiscard]] std::vector<Index> regrade(const Grading<dim>& grading);
  /// Among `cells`, if any of them is in urgent need. Returns whether that changed the mesh.
  bool repair_cells(std::span<const Index> cells, FieldArrays fields, MeshEvents& events);
  /// Follows any change of the mesh's cells.
  void catch_up(FieldArrays fields, MeshEvents& events);
  void make_events(FieldArrays fields, const EventPhysics<dim>& physics, MeshEvents& events);
  void draw_to_curved_walls();
  void sort_cells(FieldArrays fields);

  Mesh<dim> mesh_;
  MeshWear wear_;
  std::optional<Grading<dim>> grading_;
  TopologyRules rules_;
  std::shared_ptr<const CurvedWalls<dim>> curved_walls_;
  MovingVertices moving_;
  Bodies<dim> bodies_;
  Parts parts_;
  InterfaceMotion<dim> motion_;
  MotionPlan<dim> plan_;
};

}  // namespace hmm
