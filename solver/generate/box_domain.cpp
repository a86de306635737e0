#include <cmath>

#include "hmm/core/error.hpp"
#include "hmm/solver/generate/generate.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {
namespace {

/// The cubes of the 3D lattice, whose edges are 1 and 0.87 of their side, are this many cell sizes wide.
constexpr double cube_side = 1.08;

template <int dim>
struct Lattice {
  std::vector<Vector<dim>> points;  ///< in the unit cube
  std::vector<std::array<Index, dim + 1>> cells;
};

/// The nearest whole number, at least 1. Round ratios must not hit a tie, which round-off would decide.
double count_near(double value) { return std::max(1.0, std::floor(value + 0.499)); }

void check_cell_count(double cells, double cell_size) {
  if (!(cells <= max_cells)) {
    throw InputError("a cell size of {} m makes about {:.3g} cells, and the limit is {}", cell_size, cells, max_cells);
  }
}

Lattice<1> line(Index n) {
  Lattice<1> lattice;
  for (Index i = 0; i <= n; ++i) lattice.points.push_back({static_cast<double>(i) / n});
  for (Index i = 0; i < n; ++i) lattice.cells.push_back({i, i + 1});
  return lattice;
}

/// Rows of equilateral triangles. Those cut in half by the left and right sides are widened, or they would set the
/// time step.
Lattice<2> triangles(Index columns, Index rows) {
  Lattice<2> lattice;
  const Index last = 2 * columns;
  std::vector<std::pair<Index, Index>> below;  // position in half steps, and vertex
  for (Index row = 0; row <= rows; ++row) {
    std::vector<std::pair<Index, Index>> above;
    for (Index u = 0; u <= last; ++u) {
      const bool side = u == 0 || u == last;
      if (!side && (u + row) % 2 != 0) continue;
      above.emplace_back(u, static_cast<Index>(lattice.points.size()));
      lattice.points.push_back(
          {side ? std::min(1.0 * u, 1.0) : (u + 0.5) / (last + 1), static_cast<double>(row) / rows});
    }
    for (std::size_t i = 0, j = 0; row > 0 && (i + 1 < below.size() || j + 1 < above.size());) {
      const bool advance_below =
          j + 1 == above.size() ||
          (i + 1 < below.size() && below[i].first + below[i + 1].first < above[j].first + above[j + 1].first);
      lattice.cells.push_back({below[i].second, above[j].second, (advance_below ? below[i + 1] : above[j + 1]).second});
      ++(advance_below ? i : j);
    }
    below = std::move(above);
  }
  return lattice;
}

/// The body-centred cubic lattice: four tetrahedra around the line between the centres of two adjacent cubes.
Lattice<3> tetrahedra(const std::array<Index, 3>& n) {
  using Place = std::array<Index, 3>;
  Lattice<3> lattice;
  const auto for_each_place = [&](Index extra, const auto& visit) {
    for (Index k = 0; k < n[2] + extra; ++k) {
      for (Index j = 0; j < n[1] + extra; ++j) {
        for (Index i = 0; i < n[0] + extra; ++i) visit(Place{i, j, k});
      }
    }
  };
  const auto add_point = [&](const Place& p, double offset) {
    lattice.points.push_back({(p[0] + offset) / n[0], (p[1] + offset) / n[1], (p[2] + offset) / n[2]});
  };
  for_each_place(1, [&](const Place& p) { add_point(p, 0.0); });
  const auto first_center = static_cast<Index>(lattice.points.size());
  for_each_place(0, [&](const Place& p) { add_point(p, 0.5); });

  const Place corner_stride{1, n[0] + 1, (n[0] + 1) * (n[1] + 1)};
  const Place center_stride{1, n[0], n[0] * n[1]};
  for_each_place(0, [&](const Place& p) {
    const Index corner = p[0] + p[1] * corner_stride[1] + p[2] * corner_stride[2];
    const Index center = first_center + p[0] + p[1] * center_stride[1] + p[2] * center_stride[2];
    for (int axis = 0; axis < 3; ++axis) {
      const Index u = corner_stride[(axis + 1) % 3];
      const Index v = corner_stride[(axis + 2) % 3];
      const auto close_side = [&](Index first) {
        lattice.cells.push_back({center, first, first + u, first + u + v});
        lattice.cells.push_back({center, first, first + v, first + u + v});
      };
      if (p[axis] + 1 == n[axis]) close_side(corner + corner_stride[axis]);
      if (p[axis] == 0) {
        close_side(corner);
        continue;
      }
      const std::array<Index, 5> ring{corner, corner + u, corner + u + v, corner + v, corner};
      for (int k = 0; k < 4; ++k) lattice.cells.push_back({center, center - center_stride[axis], ring[k], ring[k + 1]});
    }
  });
  return lattice;
}

template <int dim>
Domain fill_box(Lattice<dim> lattice, const shapes::Box& box, double cell_size) {
  for (auto& cell : lattice.cells) {
    if (simplex::volume<dim>(simplex::gather(lattice.points, cell)) < 0) std::swap(cell[0], cell[1]);
  }
  MeshState state;
  state.dimension = dim;
  state.boundary_names = box_boundary_names(dim);
  const auto twins = match_sides<dim>(lattice.cells, lattice.points.size());
  for (Index side = 0; side < std::ssize(twins); ++side) {
    if (twins[side] >= 0) continue;
    const auto facet = simplex::facet(lattice.cells[side / (dim + 1)], side % (dim + 1));
    state.boundary_facets.insert(state.boundary_facets.end(), facet.begin(), facet.end());
    for (Index id = 0; id < 2 * dim; ++id) {
      const auto on_side = [&](Index vertex) { return lattice.points[vertex][id / 2] == id % 2; };
      if (std::ranges::all_of(facet, on_side)) state.boundary_ids.push_back(id);
    }
  }
  for (const auto& point : lattice.points) {
    for (int axis = 0; axis < dim; ++axis)
      state.coordinates.push_back(std::lerp(box.min[axis], box.max[axis], point[axis]));
  }
  state.sizes.assign(lattice.points.size(), cell_size);
  state.cells = regrouped<Index>(lattice.cells);
  state.phases.assign(lattice.cells.size(), static_cast<std::uint8_t>(CellPhase::vapor));
  return {.mesh = std::move(state), .groups = {}};
}

}  // namespace

std::vector<std::string> box_boundary_names(int dimension) {
  std::vector<std::string> names;
  for (int axis = 0; axis < dimension; ++axis) {
    for (const char* end : {"min", "max"}) names.push_back(fmt::format("{}_{}", "xyz"[axis], end));
  }
  return names;
}

Domain box_domain(int dimension, const shapes::Box& box, double cell_size) {
  if (dimension < 1 || dimension > 3) throw InputError("a domain has 1, 2 or 3 dimensions, not {}", dimension);
  if (!(cell_size > 0)) throw InputError("the cell size must be positive, got {}", cell_size);
  const Vector<3> extent = (box.max - box.min) / cell_size;
  for (int axis = 0; axis < dimension; ++axis) {
    if (!(extent[axis] > 0.999)) {
      throw InputError("the domain is {} m long in {}, less than the cell size of {} m", box.max[axis] - box.min[axis],
                       "xyz"[axis], cell_size);
    }
  }

  if (dimension == 1) {
    check_cell_count(extent[0], cell_size);
    return fill_box(line(static_cast<Index>(count_near(extent[0]))), box, cell_size);
  }
  if (dimension == 2) {
    const double columns = count_near(extent[0] - 0.5);
    // An even number of rows makes the mesh its own mirror image.
    const double height = extent[1] / (std::sqrt(3.0) / 2);
    const double rows = height < 7 ? count_near(height) : 2 * count_near(height / 2);
    check_cell_count((2 * columns + 1) * rows, cell_size);
    return fill_box(triangles(static_cast<Index>(columns), static_cast<Index>(rows)), box, cell_size);
  }
  Vector<3> cubes{};
  for (int axis = 0; axis < 3; ++axis) cubes[axis] = count_near(extent[axis] / cube_side);
  check_cell_count(12 * cubes[0] * cubes[1] * cubes[2], cell_size);
  const auto whole = [&](int axis) { return static_cast<Index>(cubes[axis]); };
  return fill_box(tetrahedra({whole(0), whole(1), whole(2)}), box, cell_size);
}

}  // namespace hmm
