#include <numbers>
#include <numeric>
#include <random>

#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"
#include "support/scratch.hpp"

namespace hmm::test {
namespace {

using namespace shapes;
using std::numbers::pi;
using testing::HasSubstr;

template <class Dimension>
class Generation : public testing::Test {};
TYPED_TEST_SUITE(Generation, Dimensions);

TYPED_TEST(Generation, ABoxIsFilledAndItsSidesAreNamed) {
  constexpr int dim = TypeParam::value;
  const Vector<3> extent{2, 1.3, 0.7};
  const auto mesh = fitted<dim>(box_domain(dim, {{-1, 0, 3}, Vector<3>{-1, 0, 3} + extent}, 0.15), {});
  ASSERT_TRUE(is_valid(mesh));
  const double volume = std::reduce(extent.components.begin(), extent.components.begin() + dim, 1.0, std::multiplies{});
  EXPECT_NEAR(std::reduce(mesh.volumes().begin(), mesh.volumes().end()), volume, 1e-12);
  for (int axis = 0; axis < dim; ++axis) {
    for (const char* end : {"_min", "_max"}) {
      EXPECT_NEAR(boundary_area(mesh, "xyz"[axis] + std::string(end)), volume / extent[axis], 1e-12);
    }
  }
  EXPECT_GT(mesh.worst_quality(), 0.6);
}

TYPED_TEST(Generation, AnEllipsoidConvergesAtSecondOrder) {
  constexpr int dim = TypeParam::value;
  const double exact = std::array{2 * 0.8, pi * 0.8 * 0.6, 4 * pi / 3 * 0.8 * 0.6 * 0.5}[dim - 1];
  for (const double h : {0.2, 0.1}) {
    const auto mesh = fitted<dim>(cube(dim, h), {liquid(Ellipsoid{{0.03, -0.02, 0.01}, {0.8, 0.6, 0.5}})});
    EXPECT_TRUE(is_valid(mesh));
    EXPECT_NEAR(liquid_volume(mesh) / exact, 1, 1e-12 + 0.7 * (dim - 1) * h * h);
  }
}

TYPED_TEST(Generation, FlatShapesAreExactAndLaterRegionsPaintOver) {
  constexpr int dim = TypeParam::value;
  const auto mesh = fitted<dim>(
      cube(dim, 0.15), {liquid(Box{{-0.63, -0.41, -0.4}, {0.57, 0.39, 0.35}}), vapor(HalfSpace{{-2, 0, 0}, -0.44})});
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(liquid_volume(mesh), (std::array{0.85, 0.85 * 0.8, 0.85 * 0.8 * 0.75}[dim - 1]), 1e-12);

  const auto oblique_plane = fitted<dim>(cube(dim, 0.15), {liquid(HalfSpace{{1, 0.3, 0.2}, 0.1})});
  EXPECT_TRUE(is_valid(oblique_plane));
  EXPECT_NEAR(liquid_volume(oblique_plane), 1.1 * std::pow(2, dim - 1), 5e-12);
}

TYPED_TEST(Generation, EachCellGetsARegionOfItsPhase) {
  constexpr int dim = TypeParam::value;
  const std::vector regions{vapor(Everywhere{}), vapor(HalfSpace{{1, 0, 0}, -0.2}), liquid(Ball{{}, 0.75}),
                            vapor(Ball{{}, 0.35})};
  const auto [state, cell_regions, notices] = fit_interface(cube(dim, 0.15), regions);
  const Mesh<dim> mesh(state);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    ASSERT_EQ(regions[cell_regions[cell]].phase, mesh.phases()[cell]);
    const auto centroid = mesh.centroids()[cell];
    if (norm(centroid) > 0.8) {
      ASSERT_EQ(cell_regions[cell], centroid[0] < -0.2 ? 1 : 0);
    } else if (norm(centroid) < 0.3) {
      ASSERT_EQ(cell_regions[cell], 3);
    }
  }
}

TYPED_TEST(Generation, RandomDropletsGiveGoodCells) {
  constexpr int dim = TypeParam::value;
  const double h = dim == 3 ? 0.2 : 0.06;
  const auto domain = cube(dim, h);
  std::mt19937 random(5);
  std::uniform_real_distribution<> offset(-0.15, 0.15);
  Health health;
  for (int trial = 0; trial < (dim == 3 ? 8 : 100); ++trial) {
    const Ball ball{{offset(random), offset(random), offset(random)}, 0.55 + offset(random)};
    const auto mesh = fitted<dim>(domain, {liquid(ball)});
    ASSERT_TRUE(is_valid(mesh));
    ASSERT_LT(roundness_error(mesh, resized<dim>(ball.center), ball.radius), dim == 3 ? 3e-3 : 1e-13);
    health.include(MovingMesh<dim>(mesh));
  }
  EXPECT_GT(health.inradius, dim == 3 ? 0.07 : 0.13);
  EXPECT_GT(health.shortest, dim == 3 ? 0.45 : 0.5);
  EXPECT_LT(health.longest, dim == 3 ? 1.7 : 1.5);
}

TYPED_TEST(Generation, WhatTheMeshCannotHoldIsRefused) {
  constexpr int dim = TypeParam::value;
  const auto refused = [](const std::vector<PhaseRegion>& regions) {
    return refusal([&] { return fitted<dim>(cube(dim, 0.2), regions); });
  };
  EXPECT_THAT(refused({liquid(Ball{{0.1, 0, 0}, 0.03})}), HasSubstr("region[1] is 0.06 m wide"));
  EXPECT_THAT(refused({liquid(Ball{{-0.4, 0, 0}, 0.39}), liquid(Ball{{0.4, 0, 0}, 0.39})}),
              HasSubstr("cannot resolve"));
  EXPECT_THAT(refused({liquid(Physical{"drop"})}), HasSubstr("no physical group of cells named \"drop\""));
  EXPECT_THAT(refusal([] {
                return fit_interface(cube(dim, 0.2), std::vector{liquid(Ball{{}, 0.5})});
              }),
              HasSubstr("no region covers"));
  EXPECT_THAT(refusal([] { return cube(dim, 1e-9); }), HasSubstr("the limit is 100000000"));
  EXPECT_THAT(refusal([] { return cube(dim, 3); }), HasSubstr("less than the cell size"));
}

TYPED_TEST(Generation, ADamagedStateIsRefused) {
  constexpr int dim = TypeParam::value;
  const auto refused = [](void (*damage)(MeshState&)) {
    auto state = cube(dim, 0.4).mesh;
    damage(state);
    return refusal([&] { return Mesh<dim>(state); });
  };
  EXPECT_THAT(refused([](MeshState& state) { state.cells[3] = -5; }), HasSubstr("unknown vertex"));
  EXPECT_THAT(refused([](MeshState& state) { state.phases[0] = 2; }), HasSubstr("unknown phase"));
  EXPECT_THAT(refused([](MeshState& state) { state.sizes.pop_back(); }), HasSubstr("disagree"));
  EXPECT_THAT(refused([](MeshState& state) { state.coordinates[0] = NAN; }), HasSubstr("no positive volume"));
  EXPECT_THAT(refused([](MeshState& state) { state.boundary_facets[0] = -1; }), HasSubstr("has no name"));
}

}  // namespace
}  // namespace hmm::test
