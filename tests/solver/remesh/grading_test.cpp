#include "hmm/core/error.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/generate/gmsh.hpp"
#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

using namespace shapes;

template <class Dimension>
class GradedMesh : public testing::Test {};
TYPED_TEST_SUITE(GradedMesh, Dimensions);

template <int dim>
double mean_edge(const Mesh<dim>& mesh, const auto& counts) {
  double sum = 0;
  int cells = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (!counts(cell)) continue;
    const auto corners = simplex::gather(mesh.vertices(), mesh.cell_vertices()[cell]);
    sum += std::sqrt(simplex::squared_edge_sum<dim>(corners) / simplex::edge_count<dim>);
    ++cells;
  }
  return sum / cells;
}

template <int dim>
double edge_at_interface(const MovingMesh<dim>& moving) {
  return mean_edge(moving.mesh(),
                   [&](Index cell) { return std::ranges::binary_search(moving.interface().graph().cells, cell); });
}

template <int dim>
double edge_near(const Mesh<dim>& mesh, const Vector<dim>& place, double reach) {
  return mean_edge(mesh, [&](Index cell) { return norm(mesh.centroids()[cell] - place) < reach; });
}

/// Carries the interface at a tenth of its cells a step.
template <int dim>
Health carry(MovingMesh<dim>& moving, const Vector<dim>& way) {
  const int steps = static_cast<int>(norm(way) / (0.1 * moving.grading()->interface_size()));
  Health health;
  for (int k = 0; k < steps; ++k) {
    const MeshEvents events = step(moving, carried_by(way), 1.0 / steps);
    if (events.stop) throw std::runtime_error(events.stop->message);
    if (events.operations > 0) health.include(moving);
  }
  return health;
}

TYPED_TEST(GradedMesh, TravelsWithADropletAndCoarsensBehindIt) {
  constexpr int dim = TypeParam::value;
  const double fine = std::array{0.001, 0.03, 0.1}[dim - 1];
  const double coarse = dim == 3 ? 0.25 : 0.16;
  const Vector<dim> way = resized<dim>(Vector<3>{1, 0.07, 0.03});
  const Domain domain = box_domain(dim, {{-0.7, -0.55, -0.55}, {1.7, 0.55, 0.55}}, coarse);
  auto moving = graded<dim>(domain, {liquid(Ball{{}, 0.17})}, fine);
  const Mesh<dim>& mesh = moving.mesh();
  const double volume = liquid_volume(mesh);
  const Index cells = mesh.cell_count();
  const Vector<dim> rear = resized<dim>(Vector<3>{-0.17, 0, 0});
  EXPECT_NEAR(edge_at_interface(moving) / fine, 1, dim == 1 ? 0.35 : 0.15);
  EXPECT_LT(edge_near(mesh, rear, 0.15) / coarse, 0.55);

  const Health health = carry(moving, way);
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(liquid_volume(mesh) / volume, 1, 1e-12);
  EXPECT_NEAR(edge_at_interface(moving) / fine, 1, dim == 1 ? 0.35 : 0.15);
  EXPECT_GT(edge_near(mesh, rear, 0.15) / coarse, 0.7);
  EXPECT_LT(mesh.cell_count(), 1.5 * cells);
  EXPECT_GT(health.inradius, dim == 3 ? 0.055 : 0.12);
  EXPECT_GT(health.shortest, dim == 3 ? 0.35 : 0.5);
  EXPECT_LT(health.longest, dim == 3 ? 1.75 : 1.5);
}

TYPED_TEST(GradedMesh, ContinuesBitForBitOnceRestoredOnAnyNumberOfThreads) {
  constexpr int dim = TypeParam::value;
  const double fine = std::array{0.002, 0.04, 0.14}[dim - 1];
  auto unbroken = graded<dim>(cube(dim, 0.4), {liquid(Ball{{0.1, 0, 0}, 0.35})}, fine);
  auto twin = restored(unbroken);
  const auto speed = [](const Vector<dim>& /*place*/, const Vector<dim>& normal) { return 0.5 + normal[0]; };
  int operations = 0;
  for (int k = 0; k < (dim == 1 ? 1500 : 20); ++k) {
    const UsingThreads one(1);
    step(twin, speed, 0.07 * fine);
    twin = restored(twin);
    const UsingThreads three(3);
    operations += step(unbroken, speed, 0.07 * fine).operations;
  }
  EXPECT_GT(operations, 0);
  EXPECT_TRUE(identical(twin, unbroken));
}

TEST(GradedMeshFile, RefinesAPhysicalGroupAndReturnsToItsOwnSizes) {
  const Domain domain = bounded_domain(read_gmsh(HMM_SOURCE_DIR "/tests/fixtures/gmsh/channel-41.msh"));
  const Mesh<2> plain = fitted<2>(domain, {liquid(Physical{"drop"})});
  const double own_size = mean_edge(plain, [](Index /*cell*/) { return true; });
  auto moving = graded<2>(domain, {liquid(Physical{"drop"})}, own_size / 6);
  const Mesh<2>& mesh = moving.mesh();
  const Vector<2> rear = std::ranges::min(plain.facet_centroids().first(plain.interface_facet_count()), {},
                                          [](const Vector<2>& place) { return place[0]; });
  EXPECT_NEAR(liquid_volume(mesh) / liquid_volume(plain), 1, 1e-13);
  EXPECT_NEAR(edge_at_interface(moving) / own_size, 1 / 6.0, 0.04);

  carry(moving, {1.2, 0});
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(edge_at_interface(moving) / own_size, 1 / 6.0, 0.04);
  EXPECT_GT(edge_near(mesh, rear, 0.25) / edge_near(plain, rear, 0.25), 0.6);
  for (const std::string& name : plain.boundary_names()) {
    EXPECT_NEAR(boundary_area(mesh, name), boundary_area(plain, name), 1e-12);
  }
}

TEST(GradedBox, ThatWouldBeTooLargeIsRefusedBeforeItIsMade) {
  const std::array regions{vapor(Everywhere{}), liquid(Ball{{}, 0.5})};
  EXPECT_THROW(fit_interface(cube(3, 0.5), regions, {Refinement{1e-4}}), InputError);
}

}  // namespace
}  // namespace hmm::test
