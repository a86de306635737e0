// An element is split by joining one apex to the simplices of its surface. The diagonal of a quadrangle in that surface
// depends on the quadrangle alone, so that both of its elements choose the same one.

#include "hmm/solver/generate/element.hpp"

#include <map>

#include "hmm/core/error.hpp"
#include "hmm/solver/base/place.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {
namespace {

/// A new vertex in the centre makes more and narrower cells, so it must improve the worst one by this factor.
constexpr double worth_a_center = 4;
/// The diagonal through the lowest corner lets hexahedra and prisms do without a centre (Dompierre et al. 1999).
/// The other one is taken only if its smaller triangle is larger by this factor.
constexpr double worth_other_diagonal = 2.1;

using Face = std::vector<int>;

/// All turn the same way, seen from outside.
const std::vector<Face>& faces_of(ElementShape shape) {
  static const std::map<ElementShape, std::vector<Face>> faces{
      {ElementShape::triangle, {{0, 1, 2}}},
      {ElementShape::quadrangle, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
      {ElementShape::tetrahedron, {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}},
      {ElementShape::hexahedron, {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}},
      {ElementShape::prism, {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      {ElementShape::pyramid, {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}}};
  return faces.at(shape);
}

template <std::size_t n>
bool repeats_a_vertex(const std::array<Index, n>& vertices) {
  const auto ascending = sorted(vertices);
  return std::ranges::adjacent_find(ascending) != ascending.end();
}

template <int dim>
class Splitter {
public:
  Splitter(Elements& elements, std::vector<Vector<3>>& points) : elements_(elements), points_(points) {}

  void run() {
    const auto needs_split = [&](const ShapeTraits& kind) {
      return !kind.is_simplex() && !elements_[kind.shape].groups.empty();
    };
    if (std::ranges::none_of(element_shapes, needs_split)) return;
    if constexpr (dim == 3) list_given_edges();
    for (const ShapeTraits& kind : element_shapes) {
      if (!needs_split(kind)) continue;
      for_each_element(kind.shape, [&](const std::vector<Index>& corners, int group) {
        if (kind.dimension == dim) {
          split_cell(kind.shape, corners, group);
        } else if constexpr (dim == 3) {
          std::vector<Facet> halves;
          add_halves({corners[0], corners[1], corners[2], corners[3]}, halves);
          for (const Facet& half : halves) add(ElementShape::triangle, half, group);
        }
      });
      elements_[kind.shape] = {};
    }
  }

private:
  using Facet = std::array<Index, dim>;

  void for_each_element(ElementShape shape, const auto& visit) const {
    const ElementList& list = elements_[shape];
    std::vector<Index> corners(traits(shape).corners);
    for (std::size_t k = 0; k < list.groups.size(); ++k) {
      std::copy_n(&list.corners[k * corners.size()], corners.size(), corners.begin());
      visit(corners, list.groups[k]);
    }
  }

  void add(ElementShape shape, const auto& corners, int group) {
    ElementList& list = elements_[shape];
    if (std::ssize(list.groups) == max_cells) throw InputError("it makes more than {} cells", max_cells);
    list.corners.insert(list.corners.end(), corners.begin(), corners.end());
    list.groups.push_back(group);
  }

  /// Where a quadrangle lies against two triangles, they have chosen its diagonal.
  void list_given_edges() {
    for (const auto shape :
         {ElementShape::triangle, ElementShape::tetrahedron, ElementShape::prism, ElementShape::pyramid}) {
      for_each_element(shape, [&](const std::vector<Index>& corners, int /*group*/) {
        for (const Face& face : faces_of(shape)) {
          for (int k = 0; face.size() == 3 && k < 3; ++k) {
            const Index from = corners[face[k]];
            const Index to = corners[face[(k + 1) % 3]];
            // A closed surface has each edge in both directions.
            if (from < to || shape != ElementShape::tetrahedron) given_edges_.push_back(sorted<2>({from, to}));
          }
        }
      });
    }
    sort_unique(given_edges_);
  }

  /// `quad` starts at its lowest corner.
  [[nodiscard]] bool takes_other_diagonal(std::array<Index, 4> quad) const {
    if (quad[1] > quad[3]) std::swap(quad[1], quad[3]);
    if (std::ranges::binary_search(given_edges_, std::array{quad[0], quad[2]})) return false;
    if (std::ranges::binary_search(given_edges_, std::array{quad[1], quad[3]})) return true;
    const auto p = simplex::gather(points_, quad);
    const Vector<3> normal = cross(p[2] - p[0], p[3] - p[1]);
    const auto area_at = [&](int k) { return dot(normal, cross(p[(k + 1) % 4] - p[k], p[(k + 3) % 4] - p[k])); };
    return std::min(area_at(0), area_at(2)) > worth_other_diagonal * std::min(area_at(1), area_at(3));
  }

  void add_halves(std::array<Index, 4> quad, std::vector<Facet>& facets) const {
    std::ranges::rotate(quad, std::ranges::min_element(quad));
    if (takes_other_diagonal(quad)) std::ranges::rotate(quad, quad.begin() + 1);
    for (const Facet& half : {Facet{quad[0], quad[1], quad[2]}, Facet{quad[0], quad[2], quad[3]}}) {
      if (!repeats_a_vertex(half)) facets.push_back(half);
    }
  }

  /// Some programs write a prism as a hexahedron with repeated corners, which leaves faces without an area.
  [[nodiscard]] std::vector<Facet> surface_of(ElementShape shape, const std::vector<Index>& corners) const {
    std::vector<Facet> facets;
    for (const Face& face : faces_of(shape)) {
      if (face.size() == dim) {
        Facet facet;
        for (int k = 0; k < dim; ++k) facet[k] = corners[face[k]];
        if (!repeats_a_vertex(facet)) facets.push_back(facet);
      } else if constexpr (dim == 3) {
        add_halves({corners[face[0]], corners[face[1]], corners[face[2]], corners[face[3]]}, facets);
      }
    }
    return facets;
  }

  /// Of the worst cell; not positive unless all have the same orientation. `apex` may be no vertex yet.
  [[nodiscard]] double cone_quality(const std::vector<Facet>& surface, Index apex, const Vector<3>& place) const {
    double lowest = 1;
    double highest = -1;
    for (const Facet& facet : surface) {
      if (simplex::contains(facet, apex)) continue;
      simplex::Corners<dim> cell;
      for (int k = 0; k < dim; ++k) cell[k] = resized<dim>(points_[facet[k]]);
      cell[dim] = resized<dim>(place);
      const double quality = simplex::quality<dim>(cell);
      lowest = std::min(lowest, quality);
      highest = std::max(highest, quality);
    }
    return lowest > highest ? 0 : std::max(lowest, -highest);
  }

  void split_cell(ElementShape shape, std::vector<Index> corners, int group) {
    const std::vector<Facet> surface = surface_of(shape, corners);
    sort_unique(corners);
    Index apex = -1;
    double best = 0;
    Vector<3> center{};
    for (const Index corner : corners) {
      center += points_[corner] / static_cast<double>(corners.size());
      // Round-off must not decide between equals.
      if (const double quality = cone_quality(surface, corner, points_[corner]); quality > 1.001 * best) {
        best = quality;
        apex = corner;
      }
    }
    if (cone_quality(surface, -1, center) > worth_a_center * best) {
      const auto [entry, is_new] = centers_.try_emplace(corners, static_cast<Index>(points_.size()));
      if (is_new) points_.push_back(center);
      apex = entry->second;
    }
    if (apex < 0) {
      throw InputError("one of its {}, at {}, is tangled or flat", traits(shape).plural,
                       describe_place(resized<dim>(center)));
    }
    for (const Facet& facet : surface) {
      if (simplex::contains(facet, apex)) continue;
      std::array<Index, dim + 1> cell{apex};
      std::ranges::copy(facet, cell.begin() + 1);
      add(dim == 2 ? ElementShape::triangle : ElementShape::tetrahedron, cell, group);
    }
  }

  Elements& elements_;
  std::vector<Vector<3>>& points_;
  std::vector<std::array<Index, 2>> given_edges_;
  std::map<std::vector<Index>, Index> centers_;  ///< by the element's corners, since each group lists it again
};

}  // namespace

void split_into_simplices(int dimension, Elements& elements, std::vector<Vector<3>>& points) {
  if (dimension == 2) Splitter<2>(elements, points).run();
  if (dimension == 3) Splitter<3>(elements, points).run();
}

}  // namespace hmm
