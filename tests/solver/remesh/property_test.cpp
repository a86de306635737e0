#include <random>

#include "hmm/solver/generate/gmsh.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/remesh/operations.hpp"
#include "hmm/solver/remesh/transfer.hpp"
#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

using namespace shapes;

/// A mesh with a random field, a field that marks the phase, and what remeshing must not change about them.
template <int dim>
class Subject {
public:
  Subject(Mesh<dim> start, unsigned seed) : moving(std::move(start)), random_(seed) {
    for (const CellPhase phase : mesh().phases()) {
      fields_[noisy].push_back(uniform(1, 2) * (phase == CellPhase::liquid ? 500 : 1));
      fields_[marker].push_back(static_cast<double>(phase) + 0.1);
    }
  }

  double uniform(double low, double high) { return std::uniform_real_distribution<>(low, high)(random_); }
  Index below(std::size_t end) { return static_cast<Index>(random_() % end); }

  template <class Change>
  testing::AssertionResult survives(Change change) {
    const auto before = totals();
    change(FieldArrays{fields_});
    if (auto valid = is_valid(mesh()); !valid) return valid;
    for (Index cell = 0; cell < mesh().cell_count(); ++cell) {
      const double noise = fields_[noisy][cell] / (mesh().phases()[cell] == CellPhase::liquid ? 500 : 1);
      if (fields_[marker][cell] != static_cast<double>(mesh().phases()[cell]) + 0.1)
        return testing::AssertionFailure() << "phases mixed";
      if (!(noise >= 1 && noise <= 2)) return testing::AssertionFailure() << "a new extreme";
    }
    const auto after = totals();
    for (std::size_t k = 0; k < before.size(); ++k) {
      if (!(std::abs(after[k] - before[k]) <= 2e-14 * before[k])) {
        return testing::AssertionFailure() << "total " << k << " changed by " << after[k] / before[k] - 1;
      }
    }
    return testing::AssertionSuccess();
  }

  [[nodiscard]] const Mesh<dim>& mesh() const { return moving.mesh(); }

  MovingMesh<dim> moving;

private:
  enum Field { noisy, marker };

  /// Each phase's volume and content, then each boundary's area.
  [[nodiscard]] std::vector<long double> totals() const {
    std::vector<long double> sums(4);
    for (Index cell = 0; cell < mesh().cell_count(); ++cell) {
      const int phase = static_cast<int>(mesh().phases()[cell]);
      sums[phase] += mesh().volumes()[cell];
      sums[2 + phase] += mesh().volumes()[cell] * fields_[noisy][cell];
    }
    for (const auto& name : mesh().boundary_names()) sums.push_back(boundary_area(mesh(), name));
    return sums;
  }

  std::mt19937 random_;
  std::array<std::vector<double>, 2> fields_;
};

enum Operation { split, collapse, edge_flip, facet_flip, smooth, operation_count };

/// Applies an operation whether or not it improves the mesh, mostly at the interface. Returns whether one was possible.
template <int dim>
bool apply_at_random(Subject<dim>& subject, Operation operation, FieldArrays fields) {
  const Mesh<dim>& mesh = subject.mesh();
  const Index facet = subject.below(mesh.interface_facet_count());
  const Index cell = std::array{mesh.facet_cells()[facet].inner, mesh.facet_cells()[facet].outer,
                                subject.below(mesh.cell_count())}[subject.below(3)];
  const int corner = subject.below(dim + 1);
  const Index a = mesh.cell_vertices()[cell][corner];
  const Index b = mesh.cell_vertices()[cell][(corner + 1 + subject.below(dim)) % (dim + 1)];

  MeshEditor<dim> editor(mesh);
  const Operations<dim> propose(editor);
  const auto one_of = [&](const auto& all) {
    return all.empty() ? std::nullopt : std::optional(all[subject.below(all.size())]);
  };
  std::optional<typename Operations<dim>::Proposal> proposal;
  if (operation == split && editor.length(a, b) > 0.7) proposal = propose.split(a, b, subject.uniform(0.3, 0.7));
  if (operation == collapse && editor.length(a, b) < 0.9) proposal = one_of(propose.collapses(a, b, false));
  if (operation == edge_flip) proposal = one_of(propose.edge_flips(a, b));
  if (operation == facet_flip && dim == 3) proposal = propose.facet_flip(cell, corner);
  if (operation == smooth) proposal = propose.smooth(a);
  if (!proposal || proposal->after.quality < 1e-3) return false;
  Transfer<dim> transfer(editor, fields);
  transfer.prepare({&proposal->edit, 1});
  editor.apply(proposal->edit);
  const EditedPart<dim> part = edited_part(editor);
  transfer.store(part);
  Mesh<dim> patched = mesh;
  patched.apply(part.patch);
  subject.moving = MovingMesh<dim>(std::move(patched));
  return true;
}

template <int dim>
void check_operations(Mesh<dim> start, int count) {
  Subject<dim> subject(std::move(start), 11);
  std::array<int, operation_count> applied{};
  for (int done = 0; done < count;) {
    const auto operation = static_cast<Operation>(subject.below(operation_count));
    ASSERT_TRUE(subject.survives([&](const auto& fields) {
      const bool possible = apply_at_random(subject, operation, fields);
      applied[operation] += possible;
      done += possible;
    })) << "operation "
        << operation << " after " << done;
  }
  EXPECT_GT(applied[split], count / 40);
  EXPECT_GT(applied[collapse], count / 40);
  EXPECT_TRUE(dim < 2 || applied[smooth] > count / 40);
  EXPECT_TRUE(dim < 2 || applied[edge_flip] > count / 40);
  EXPECT_TRUE(dim < 3 || applied[facet_flip] > count / 40);
}

/// Random waves and drifts deform the interface. After a stop or an event, the mesh starts anew.
template <int dim>
void check_motions(const Mesh<dim>& start, int count) {
  int operations = 0;
  for (int done = 0, seed = 0; done < count; ++seed) {
    Subject<dim> subject(Mesh<dim>(start.state()), seed);
    Vector<dim> drift{};
    Vector<dim> wave{};
    for (MeshEvents report; !report.stop && report.events.empty() && done < count; ++done) {
      for (int axis = 0; axis < dim && done % 20 == 0; ++axis) {
        drift[axis] = subject.uniform(-0.5, 0.5);
        wave[axis] = subject.uniform(-5, 5);
      }
      const auto speeds = facet_speeds(subject.mesh(), [&](const auto& place, const auto& normal) {
        return dot(drift, normal) + 0.5 * std::sin(dot(wave, place)) + subject.uniform(-0.2, 0.2);
      });
      take(subject.moving, subject.moving.plan(speeds, 0.06 * std::ranges::min(start.sizes())));
      const auto survived = subject.survives([&](const auto& fields) { report = subject.moving.inspect(fields); });
      // A contact line that passes a corner keeps less, which events_test checks.
      ASSERT_TRUE(report.events.empty() ? survived : is_valid(subject.mesh())) << "step " << done;
      operations += report.operations;
    }
  }
  EXPECT_GT(operations, count / 10);
}

/// Cubes cut into six tetrahedra, or squares into two triangles: all their corners lie on one sphere.
template <int dim>
Domain cospherical_lattice(int n) {
  std::vector<Vector<dim>> points;
  std::vector<std::array<Index, dim + 1>> cells;
  const std::array stride{1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
  for (Index vertex = 0; vertex < stride[dim]; ++vertex) {
    auto& point = points.emplace_back();
    for (int axis = 0; axis < dim; ++axis) point[axis] = 2.0 * (vertex / stride[axis] % (n + 1)) / n - 1;
  }
  std::array axes{0, 1, 2};
  for (Index vertex = 0; vertex < stride[dim]; ++vertex) {
    if (std::ranges::max(points[vertex].components) == 1) continue;
    do {
      auto& cell = cells.emplace_back(std::array<Index, dim + 1>{vertex});
      for (int k = 0; k < dim; ++k) cell[k + 1] = cell[k] + stride[axes[k]];
      if (simplex::volume<dim>(simplex::gather(points, cell)) < 0) std::swap(cell[0], cell[1]);
    } while (std::next_permutation(axes.begin(), axes.begin() + dim));
  }
  Domain domain;
  MeshState& state = domain.mesh;
  state.dimension = dim;
  state.coordinates = regrouped<double>(points);
  state.sizes.assign(points.size(), 2.4 / n);
  state.cells = regrouped<Index>(cells);
  state.phases.resize(cells.size());
  state.boundary_names = {"walls"};
  const auto twins = match_sides<dim>(cells, points.size());
  for (Index side = 0; side < std::ssize(twins); ++side) {
    if (twins[side] >= 0) continue;
    for (const Index vertex : simplex::facet(cells[side / (dim + 1)], side % (dim + 1)))
      state.boundary_facets.push_back(vertex);
    state.boundary_ids.push_back(0);
  }
  return domain;
}

template <int dim>
Mesh<dim> with_two_interfaces(const Domain& domain) {
  return fitted<dim>(domain, {liquid(Ball{{0.33, 0, 0}, 0.42}), liquid(HalfSpace{{1, 0.1, 0.05}, -0.6})});
}

template <int dim>
Mesh<dim> in_gmsh_file(const std::string& name, const Ball& droplet) {
  return fitted<dim>(bounded_domain(read_gmsh(HMM_SOURCE_DIR "/tests/fixtures/gmsh/" + name)), {liquid(droplet)});
}

/// Pushes vertices inside the phases toward a side of one of their cells, until that or another is nearly flat.
Mesh<3> with_slivers(const Mesh<3>& sound) {
  MeshEditor<3> editor(sound);
  const Operations<3> propose(editor);
  for (Index vertex = 0; vertex < editor.vertex_count(); vertex += 3) {
    const auto star = editor.star(vertex);
    if (editor.materials(star).size() > 1) continue;
    const Vector<3> goal =
        simplex::mean(simplex::facet(editor.corners(star[0]), editor.cell(star[0]).corner_of(vertex)));
    const auto proposal = propose.place(vertex, goal + 0.01 * (editor.position(vertex) - goal));
    if (proposal && proposal->after.quality > 1e-3) editor.apply(proposal->edit);
  }
  return Mesh<3>(editor.state(editor.cells_along_curve()));
}

TEST(RandomOperations, Slivers) {
  Mesh<3> mesh = with_slivers(with_two_interfaces<3>(cube(3, 0.35)));
  ASSERT_LT(mesh.worst_quality(), 0.02);
  check_operations(std::move(mesh), 500);
}
TEST(RandomOperations, Line) { check_operations(with_two_interfaces<1>(cube(1, 0.05)), 2000); }
TEST(RandomOperations, Triangles) { check_operations(with_two_interfaces<2>(cube(2, 0.15)), 3000); }
TEST(RandomOperations, GmshTriangles) {
  check_operations(in_gmsh_file<2>("channel-41.msh", {{1.5, 1.7, 0}, 0.8}), 1000);
}
TEST(RandomOperations, CosphericalTetrahedra) {
  check_operations(with_two_interfaces<3>(cospherical_lattice<3>(6)), 1000);
}
TEST(RandomOperations, GmshTetrahedra) { check_operations(in_gmsh_file<3>("cube.msh", {{0, 0.5, 0}, 0.42}), 1000); }

TEST(RandomMotions, Line) { check_motions(with_two_interfaces<1>(cube(1, 0.05)), 3000); }
TEST(RandomMotions, Triangles) { check_motions(with_two_interfaces<2>(cube(2, 0.1)), 3000); }
TEST(RandomMotions, CocircularTriangles) { check_motions(with_two_interfaces<2>(cospherical_lattice<2>(20)), 1000); }
TEST(RandomMotions, GmshTriangles) { check_motions(in_gmsh_file<2>("channel-41.msh", {{1.5, 1.7, 0}, 0.8}), 1000); }
TEST(RandomMotions, CosphericalTetrahedra) { check_motions(with_two_interfaces<3>(cospherical_lattice<3>(8)), 300); }
TEST(RandomMotions, GmshTetrahedra) { check_motions(in_gmsh_file<3>("cube.msh", {{0, 0.5, 0}, 0.42}), 300); }

}  // namespace
}  // namespace hmm::test
