#pragma once

#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "hmm/solver/generate/shape.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// What set-up has changed in a mesh file, or has ignored.
struct MeshNotice {
  std::string text;
  bool is_warning = false;
};

/// A meshed domain that has no interface yet.
struct Domain {
  struct Group {
    std::string name;
    std::vector<Index> cells;
  };

  MeshState mesh;
  std::vector<Group> groups;  ///< a mesh file's physical groups of cells
  /// Walls for lack of a condition, which would mean more if the case named them: they share facets with another
  /// group, or have some inside the domain.
  std::set<std::string> implicit_walls{};
  std::vector<MeshNotice> notices{};
  bool repair_slivers = true;  ///< also away from the interface
};

/// x_min, x_max, y_min and so on.
std::vector<std::string> box_boundary_names(int dimension);

/// How many cells of a box fill a cube of one cell size, in each dimension.
inline constexpr std::array cells_per_cube{1.0, 2.3, 9.5};

/// A box of nearly regular simplices whose edges are about `cell_size` long.
/// Throws InputError, before allocating, if that would be more than `max_cells`.
Domain box_domain(int dimension, const shapes::Box& box, double cell_size);

struct PhaseRegion {
  Shape shape;
  CellPhase phase;

  [[nodiscard]] bool is_group() const { return std::holds_alternative<shapes::Physical>(shape); }
};

/// Asks for a graded mesh.
struct Refinement {
  double interface_size;
  double most_cells = max_cells;
};

struct FittedMesh {
  MeshState mesh;
  /// Per cell, the region that gives its initial state. That region always has the cell's phase.
  std::vector<Index> cell_regions;
  std::vector<MeshNotice> notices{};  ///< which of the domain's cells were replaced, and why
};

/// A part of one of a box's sides that is a boundary of its own.
struct BoundaryPatch {
  std::string name;
  Index side;
  std::function<double(const Vector<3>&)> level;  ///< negative inside; it may throw InputError
  std::string where;                              ///< for messages
};

struct FitOptions {
  std::optional<Refinement> refinement{};
  std::vector<BoundaryPatch> patches{};
  bool changes_topology = false;  ///< or else an interface that is about to change it is refused
};

/// Paints the regions in order, later ones over earlier ones, and makes the surfaces between the phases into facets.
/// Throws InputError if part of the domain is in no region, or if the mesh is too coarse for a region.
FittedMesh fit_interface(const Domain& domain, std::span<const PhaseRegion> regions, const FitOptions& options = {});

}  // namespace hmm
