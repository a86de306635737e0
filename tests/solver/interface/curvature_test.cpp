// The Laplace jumps against geometry alone, with a tension of 1 N/m.

#include <gtest/gtest.h>

#include <random>

#include "hmm/solver/interface/surface_tension.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

template <int dim>
Mesh<dim> mesh_around(const Shape& shape, int cells_across) {
  return fitted<dim>(box_domain(dim, {{0, 0, 0}, {1, 1, 1}}, 1.0 / cells_across), {liquid(shape)});
}

/// The sum over the interface's facets of area x `value(i)`.
template <int dim>
double over_interface(const Mesh<dim>& mesh, const auto& value) {
  double sum = 0;
  for (Index i = 0; i < mesh.interface_facet_count(); ++i) sum += mesh.areas()[i] * value(i);
  return sum;
}

template <int dim>
double area_of(const Mesh<dim>& mesh) {
  return over_interface(mesh, [](Index) { return 1.0; });
}

template <int dim>
std::vector<double> jumps_of(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time) {
  SurfaceTension<dim> surface(1);
  const auto jumps = surface.jumps(mesh, MovingMesh<dim>(mesh).interface(), velocities, time);
  return {jumps.begin(), jumps.end()};
}

template <int dim>
std::vector<double> jumps_of(const Mesh<dim>& mesh) {
  return jumps_of<dim>(mesh, std::vector<Vector<dim>>(mesh.interface_facet_count()), 0);
}

template <int dim>
void check_work(const Shape& shape, int cells_across, std::mt19937& random) {
  const Mesh<dim> mesh = mesh_around<dim>(shape, cells_across);
  const std::vector<double> jumps = jumps_of(mesh);
  std::vector<double> speeds(jumps.size());
  for (double& speed : speeds) speed = std::uniform_real_distribution(-1.0, 2.0)(random);
  const double work = over_interface(mesh, [&](Index i) { return jumps[i] * speeds[i]; });

  // The mesh's own smoothing is the same for both signs of the speeds, and drops out of the difference.
  const double dt = 1e-6;
  double growth = 0;
  for (const double sign : {1, -1}) {
    MovingMesh<dim> moved(mesh);
    take(moved, moved.plan(speeds, dt));
    growth += sign * area_of(moved.mesh()) / (2 * dt);
    for (double& speed : speeds) speed = -speed;
  }
  EXPECT_NEAR(growth / work, 1, 1e-5);
}

TEST(LaplaceJumps, DoTheWorkThatTheSurfaceStores) {
  std::mt19937 random(1);
  const auto radius = [&] { return std::uniform_real_distribution(0.24, 0.33)(random); };
  for (const Vector<3>& center : {Vector<3>{0.5, 0.5, 0.5}, {0.5, 0.06, 0.5}, {0.02, -0.03, 0.04}}) {
    const shapes::Ellipsoid shape{center, {radius(), radius(), radius()}};
    check_work<2>(shape, 24, random);
    check_work<3>(shape, 10, random);
  }
}

template <int dim>
double mean_jump_error(int cells_across) {
  const Mesh<dim> mesh = mesh_around<dim>(shapes::Ball{{0.5, 0.51, 0.49}, 0.35}, cells_across);
  const std::vector<double> jumps = jumps_of(mesh);
  return std::abs(over_interface(mesh, [&](Index i) { return jumps[i]; }) / area_of(mesh) * 0.35 / (dim - 1) - 1);
}

TEST(LaplaceJumps, ConvergeToTheSpheresAtSecondOrder) {
  EXPECT_LT(mean_jump_error<2>(64), mean_jump_error<2>(16) / 10);
  EXPECT_LT(mean_jump_error<3>(16), mean_jump_error<3>(8) / 3);
  EXPECT_LT(mean_jump_error<3>(16), 0.01);
}

TEST(LaplaceJumps, VanishOnAPlaneAtRightAnglesToTheWalls) {
  for (const double jump : jumps_of(mesh_around<3>(shapes::HalfSpace{{0, 1, 0}, 0.43}, 5))) EXPECT_NEAR(jump, 0, 1e-12);
}

TEST(LaplaceJumps, LookAheadAlongTheFlowInAnyFrame) {
  const Vector<2> center{0.5, 0.5};
  const Mesh<2> mesh = mesh_around<2>(shapes::Ball{resized<3>(center), 0.3}, 40);
  std::vector<Vector<2>> swelling;
  std::vector<Vector<2>> carried;
  for (const Index facet : mesh.interface_facets()) {
    swelling.push_back(mesh.facet_centroids()[facet] - center);
    carried.push_back(swelling.back() + Vector<2>{30, -20});
  }
  const std::vector<double> now = jumps_of(mesh);
  const std::vector<double> later = jumps_of<2>(mesh, swelling, 1e-3);
  const std::vector<double> elsewhere = jumps_of<2>(mesh, carried, 1e-3);
  for (std::size_t i = 0; i < now.size(); ++i) {
    EXPECT_NEAR(later[i] / now[i], 1 - 1e-3, 2e-4);
    EXPECT_NEAR(elsewhere[i], later[i], 1e-9);
  }
}

}  // namespace
}  // namespace hmm::test
