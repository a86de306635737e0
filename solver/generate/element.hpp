#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "hmm/solver/base/vector.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// The elements of mesh files. Corners are numbered as in Gmsh.
enum class ElementShape : std::uint8_t { point, line, triangle, quadrangle, tetrahedron, hexahedron, prism, pyramid };

struct ShapeTraits {
  ElementShape shape;
  int dimension;
  int corners;
  std::string_view plural;

  [[nodiscard]] constexpr bool is_simplex() const { return corners == dimension + 1; }
};

inline constexpr std::array<ShapeTraits, 8> element_shapes{{{ElementShape::point, 0, 1, "points"},
                                                            {ElementShape::line, 1, 2, "lines"},
                                                            {ElementShape::triangle, 2, 3, "triangles"},
                                                            {ElementShape::quadrangle, 2, 4, "quadrangles"},
                                                            {ElementShape::tetrahedron, 3, 4, "tetrahedra"},
                                                            {ElementShape::hexahedron, 3, 8, "hexahedra"},
                                                            {ElementShape::prism, 3, 6, "prisms"},
                                                            {ElementShape::pyramid, 3, 5, "pyramids"}}};

constexpr const ShapeTraits& traits(ElementShape shape) { return element_shapes[static_cast<std::size_t>(shape)]; }

/// Elements of one shape. One that is in several physical groups is listed once for each.
struct ElementList {
  std::vector<std::int64_t> corners;
  std::vector<int> groups;  ///< 0 for none
};

struct Elements {
  std::array<ElementList, element_shapes.size()> lists;

  ElementList& operator[](ElementShape shape) { return lists[static_cast<std::size_t>(shape)]; }
  const ElementList& operator[](ElementShape shape) const { return lists[static_cast<std::size_t>(shape)]; }
};

/// Turns the cells of a mesh of that dimension, and their facets, into simplices that fit together. Corners are indexes
/// into `points`, which gains the centre of each element that has no good split without it.
/// Throws InputError for an element that is tangled or flat.
void split_into_simplices(int dimension, Elements& elements, std::vector<Vector<3>>& points);

}  // namespace hmm
