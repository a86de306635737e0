#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

using namespace shapes;
using Kind = Stop::Kind;
template <int dim>
constexpr double cell_size = dim == 3 ? 0.2 : 0.06;
/// The stop must come when the interface is less than `cells` edge lengths from the change, and before it.
template <int dim, class Speed>
void expect_stop(const std::vector<PhaseRegion>& regions, Speed speed, Kind kind, double time, double cells) {
  auto moving = movable<dim>(cube(dim, cell_size<dim>), regions);
  const auto& mesh = moving.mesh();
  const double dt = 0.06 * cell_size<dim>;
  for (int k = 1; k * dt < time + 0.5 * cell_size<dim>; ++k) {
    if (const auto stop = step(moving, speed, dt).stop) {
      EXPECT_EQ(stop->kind, kind) << stop->message;
      EXPECT_GT(k * dt, time - cells * cell_size<dim>) << stop->message;
      EXPECT_TRUE(is_valid(mesh));
      return;
    }
  }
  ADD_FAILURE() << "no stop";
}

template <class Dimension>
class Topology : public testing::Test {};
TYPED_TEST_SUITE(Topology, Dimensions);

TYPED_TEST(Topology, TwoDropletsStopBeforeTheyTouch) {
  constexpr int dim = TypeParam::value;
  const auto towards_middle = [](const auto& place, const auto& normal) {
    return place[0] < 0 ? normal[0] : -normal[0];
  };
  expect_stop<dim>({liquid(Ball{{-0.5, 0, 0}, 0.36}), liquid(Ball{{0.5, 0, 0}, 0.36})}, towards_middle,
                   dim == 1 ? Kind::vanishing : Kind::contact, 0.14, 0.5);
}

TYPED_TEST(Topology, ADropletOrBubbleStopsBeforeItVanishes) {
  constexpr int dim = TypeParam::value;
  expect_stop<dim>({liquid(Ball{{}, 0.45})}, advancing(-1), Kind::vanishing, 0.45, 1.3);
  expect_stop<dim>({liquid(Everywhere{}), vapor(Ball{{}, 0.45})}, advancing(1), Kind::vanishing, 0.45, 1.3);
}

TYPED_TEST(Topology, AnInterfaceStopsBeforeTheBoundary) {
  constexpr int dim = TypeParam::value;
  expect_stop<dim>({liquid(Ball{{0.3, 0, 0}, 0.4})}, carried_by(Vector<dim>{1}), Kind::boundary, 0.3, 0.7);
  expect_stop<dim>({liquid(HalfSpace{{1, 0, 0}, 0.6})}, advancing(1), Kind::boundary, 0.4, 0.6);
}

TYPED_TEST(Topology, ADropletOnAWallStopsBeforeItVanishes) {
  constexpr int dim = TypeParam::value;
  expect_stop<dim>({liquid(Ball{{-1, 0, 0}, 0.5})}, advancing(-1), dim == 1 ? Kind::boundary : Kind::vanishing, 0.5,
                   1.5);
}

TEST(Neck, StopsBeforeItBreaks) {
  const auto pinch = [](const auto& place, const auto& /*normal*/) { return -std::exp(-10 * place[0] * place[0]); };
  const std::vector regions{liquid(Ellipsoid{{}, {0.85, 0.4, 0.4}})};
  expect_stop<2>(regions, pinch, Kind::break_up, 0.4, 1);
  expect_stop<3>(regions, pinch, Kind::break_up, 0.4, 1);
}

}  // namespace
}  // namespace hmm::test
