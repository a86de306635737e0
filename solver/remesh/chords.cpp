#include "hmm/solver/remesh/chords.hpp"

namespace hmm {
namespace {

/// A line along an edge could circle it for ever by round-off.
constexpr int most_cells = 10'000;
/// A chord from a vertex starts this share of the way to a facet's middle, so that it has a first cell.
constexpr double off_vertex = 0.02;

/// Completes a chord that has its start.
template <int dim>
std::optional<Chord<dim>> follow(const Mesh<dim>& mesh, Chord<dim> chord, double reach, const auto& visit) {
  Index cell = chord.first_cell;
  for (int count = 0; count < most_cells; ++count) {
    visit(cell);
    const auto corners = simplex::gather(mesh.vertices(), mesh.cell_vertices()[cell]);
    int exit = -1;
    chord.length = reach;
    for (int side = 0; side <= dim; ++side) {
      const Vector<dim> normal = simplex::outward_area_normal<dim>(corners, side);
      const double approach = dot(normal, chord.direction);
      const double height = dot(normal, corners[(side + 1) % (dim + 1)] - chord.from);
      if (approach <= 0 || height >= chord.length * approach) continue;
      chord.length = height / approach;
      exit = side;
    }
    if (exit < 0) return std::nullopt;
    const Link link = mesh.cell_links()[cell][exit];
    if (!link.in_bulk()) {
      chord.last_facet = link.facet();
      chord.facing = std::abs(dot(mesh.normals()[link.facet()], chord.direction));
      return chord;
    }
    cell = link.cell();
  }
  return std::nullopt;
}

/// `normal` points into the vapor.
template <int dim>
std::optional<Chord<dim>> cast(const Mesh<dim>& mesh, Index facet, CellPhase through, const Vector<dim>& from,
                               const Vector<dim>& normal, double reach) {
  const auto [liquid, vapor] = mesh.facet_cells()[facet];
  const bool inward = through == CellPhase::liquid;
  const Chord<dim> start{facet, facet, inward ? liquid : vapor, from, inward ? -normal : normal, 0, 0};
  return follow(mesh, start, reach, [](Index /*cell*/) {});
}

template <int dim>
Vector<dim> middle_of(const Mesh<dim>& mesh, Index facet) {
  return simplex::mean(simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]));
}

}  // namespace

template <int dim>
std::optional<Chord<dim>> chord_from_facet(const Mesh<dim>& mesh, Index facet, CellPhase through, double reach) {
  return cast(mesh, facet, through, middle_of(mesh, facet), mesh.normals()[facet], reach);
}

template <int dim>
std::vector<Index> interface_facets_around(const Mesh<dim>& mesh, Index vertex) {
  std::vector<Index> facets;
  facets.reserve(8);
  for (const Index cell : mesh.cells_around(vertex)) {
    if (!mesh.has_facet(cell) || mesh.phases()[cell] != CellPhase::liquid) continue;
    for (int side = 0; side <= dim; ++side) {
      const Link link = mesh.cell_links()[cell][side];
      if (!link.in_bulk() && link.facet() < mesh.interface_facet_count() &&
          mesh.cell_vertices()[cell][side] != vertex) {
        facets.push_back(link.facet());
      }
    }
  }
  return facets;
}

template <int dim>
std::optional<Chord<dim>> chord_from_vertex(const Mesh<dim>& mesh, Index vertex, std::span<const Index> facets,
                                            CellPhase through, double reach) {
  const auto sides = mesh.boundary_around(vertex);
  if (!std::ranges::all_of(sides, [&](Index entry) { return mesh.on_axis(mesh.facet_of(entry)); })) return std::nullopt;
  Vector<dim> normal{};
  for (const Index facet : facets) normal += mesh.normals()[facet];
  if (!sides.empty()) normal = mesh.metric().of_whole_body(normal);
  if (normal == Vector<dim>{}) return std::nullopt;
  normal = normal / norm(normal);
  const Index facet = std::ranges::max(facets, {}, [&](Index own) { return dot(mesh.normals()[own], normal); });
  const Vector<dim>& place = mesh.vertices()[vertex];
  return cast(mesh, facet, through, place + off_vertex * (middle_of(mesh, facet) - place), normal, reach);
}

template <int dim>
std::vector<Index> cells_along(const Mesh<dim>& mesh, const Chord<dim>& chord) {
  std::vector<Index> cells;
  follow(mesh, chord, HUGE_VAL, [&](Index cell) { cells.push_back(cell); });
  return cells;
}

#define HMM_CHORDS(dim)                                                                                              \
  template std::optional<Chord<(dim)>> chord_from_facet(const Mesh<dim>&, Index, CellPhase, double);                 \
  template std::optional<Chord<(dim)>> chord_from_vertex(const Mesh<dim>&, Index, std::span<const Index>, CellPhase, \
                                                         double);                                                    \
  template std::vector<Index> cells_along(const Mesh<dim>&, const Chord<dim>&);                                      \
  template std::vector<Index> interface_facets_around(const Mesh<dim>&, Index);
HMM_CHORDS(1)
HMM_CHORDS(2)
HMM_CHORDS(3)

}  // namespace hmm
