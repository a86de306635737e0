#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hmm/solver/generate/generate.hpp"

namespace hmm {

/// The name of the boundary facets that are in no physical group.
inline constexpr const char* unnamed_boundary = "unnamed";

struct MeshDigests {
  std::string vertices;  ///< of the cells' vertices, in metres
  std::string content;   ///< of all nodes, elements, groups and names
};

/// A mesh file's cells, before a case has said what their boundaries are. Sides are numbered as in `match_sides`.
struct MeshFile {
  /// A physical group of facets.
  struct FacetGroup {
    std::vector<Index> sides;  ///< ascending; both sides of a facet that lies inside the domain
    Index strays = 0;          ///< how many of its facets belong to no cell
    std::string stray_place;
  };

  Domain domain;  ///< without boundary facets and sizes
  std::vector<Index> twins;
  std::map<std::string, FacetGroup> facet_groups;  ///< with `unnamed_boundary`, if there is one
  std::vector<Index> periodic_sides;               ///< those on the boundary, ascending
  std::vector<Index> touching_sides;  ///< those on the boundary that have a cell right behind them, ascending
  std::string unsaved_part;           ///< a part of the geometry that has no cells in the file, such as "Volume 2"
  MeshDigests digests;
};

/// What a case says of a group of facets.
enum class GroupCondition : std::uint8_t { wall, open };

/// Gives each boundary facet one name, cuts the mesh along inner walls, and straightens walls that rounding has bent.
/// `conditions` has the groups that the case names. Where the `regions`' physical groups make an interface, a wall that
/// is also on the boundary leaves it open. Throws InputError, whose message does not name the file.
Domain bounded_domain(MeshFile file, const std::map<std::string, GroupCondition>& conditions = {},
                      std::span<const PhaseRegion> regions = {});

/// How Gmsh's scripts call an entity of that dimension.
inline const char* entity_keyword(int dimension) {
  return std::array{"Point", "Curve", "Surface", "Volume"}.at(dimension);
}

/// The advice for a file that lacks cells of that dimension.
std::string missing_group_remedy(int dimension);
/// The advice for parts that were meshed each on its own.
std::string fusing_remedy(int dimension);

}  // namespace hmm
