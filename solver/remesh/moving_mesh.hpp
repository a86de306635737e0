#pragma once

#include <optional>
#include <span>

#include "hmm/solver/interface/followers.hpp"
#include "hmm/solver/interface/motion.hpp"
#include "hmm/solver/mesh/motion_plan.hpp"
#include "hmm/solver/remesh/transfer.hpp"

namespace hmm {

/// What happened to a mesh between two steps.
struct MeshEvents {
  /// If positive, all vertices, facets and cells have new numbers, and all spans and plans from the mesh are stale.
  int operations = 0;
  /// If set, the run must end. Mesh and fields are valid and can be written.
  std::optional<Stop> stop;
};

/// `all` is for studies with given displacements.
enum class MovingVertices : std::uint8_t { near_interface, all };

/// Keeps a mesh, its interface and its moving zone in step with each other, and says when it is time to remesh.
/// Everything in it follows from the mesh's state and the `travel`, bit for bit.
template <int dim>
class MovingMesh {
public:
  /// Throws InputError if `travel` is no distance.
  explicit MovingMesh(Mesh<dim> mesh, double travel = 0, MovingVertices moving = MovingVertices::near_interface);

  [[nodiscard]] const Mesh<dim>& mesh() const { return mesh_; }
  [[nodiscard]] const Interface<dim>& interface() const { return interface_; }
  [[nodiscard]] const MovingZone& zone() const { return zone_; }
  /// How far vertices may have moved since the mesh was last inspected, in edge lengths.
  [[nodiscard]] double travel() const { return travel_; }

  /// Plans a step from the normal speed of each interface facet. Each connected interface sweeps exactly the sum of
  /// area x speed x dt, and a closed one whose speeds are those of a translation moves rigidly. The mesh stays as it
  /// is. The plan is valid until the next one.
  [[nodiscard]] const MotionPlan<dim>& plan(std::span<const double> speeds, double dt);
  /// The same for a given displacement of each of the zone's vertices, less what would leave the boundary.
  [[nodiscard]] const MotionPlan<dim>& plan(std::span<const Vector<dim>> displacements);

  /// Takes a step whose plan has no failure.
  void move(const MotionPlan<dim>& plan);

  /// Returns at once unless vertices have moved a good part of an edge. Otherwise it repairs the mesh where that is
  /// needed, with `fields`, and looks for changes of topology.
  MeshEvents inspect(FieldArrays fields);

  /// What an inspection would find now, short of a repair.
  [[nodiscard]] std::optional<Stop> find_stop() const;

private:
  /// `graph` is that of `mesh`.
  MovingMesh(InterfaceGraph<dim> graph, Mesh<dim>&& mesh, double travel, MovingVertices moving);

  Mesh<dim> mesh_;
  double travel_;
  MovingVertices moving_;
  Followers<dim> followers_;
  MovingZone zone_;
  Interface<dim> interface_;
  InterfaceMotion<dim> motion_;
  MotionPlan<dim> plan_;
};

}  // namespace hmm
