// Changes of topology under given speeds. Every inspection is checked for what all events must keep.

#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

using namespace shapes;
using testing::Contains;
using testing::ElementsAre;
using testing::UnorderedElementsAreArray;
using Kind = TopologyEvent::Kind;

template <int dim>
constexpr double cell_size = dim == 3 ? 0.22 : 0.08;

template <int dim>
class Life {
public:
  /// With `ripple`, the fields vary by that share within each phase.
  Life(std::vector<PhaseRegion> regions, double ripple, TopologyRules rules = {.changes = true})
      : moving_(started(std::move(regions), std::move(rules))), ripple_(ripple) {}

  [[nodiscard]] const Mesh<dim>& mesh() const { return moving_.mesh(); }
  [[nodiscard]] const std::vector<TopologyEvent>& events() const { return events_; }
  [[nodiscard]] std::vector<Index> bodies() const { return moving_.bodies().numbers().numbers; }
  [[nodiscard]] std::vector<Kind> kinds() const {
    std::vector<Kind> all;
    all.reserve(events_.size());
    for (const TopologyEvent& event : events_) all.push_back(event.kind);
    return all;
  }
  /// The most that an event has moved a density from that of its phase, as a share.
  [[nodiscard]] double disturbance() const { return disturbance_; }

  void run(const auto& speed, double end) {
    for (double time = 0; time < end && !testing::Test::HasFailure();) {
      const double dt = 0.25 * std::ranges::min(mesh().widths());
      const auto& plan = moving_.plan(facet_speeds(mesh(), speed), dt);
      ASSERT_FALSE(plan.failure) << plan.failure.value_or(Stop{}).message;
      moving_.move(plan);
      time += dt;
      if (moving_.wear().inspection_is_due()) inspect();
    }
  }

private:
  static constexpr std::array densities{800.0, 20.0};

  static MovingMesh<dim> started(std::vector<PhaseRegion> regions, TopologyRules rules) {
    regions.insert(regions.begin(), vapor(Everywhere{}));
    Mesh<dim> mesh(fit_interface(cube(dim, cell_size<dim>), regions, {.changes_topology = true}).mesh);
    MovingMesh<dim> moving(std::move(mesh), {.travel = MeshWear::inspection_travel},
                           Grading<dim>(cell_size<dim>, cell_size<dim>), {.rules = std::move(rules)});
    moving.inspect({});
    EXPECT_TRUE(is_valid(moving.mesh()));
    return moving;
  }

  /// Two densities and a momentum.
  [[nodiscard]] std::vector<std::vector<double>> some_fields() const {
    std::vector<std::vector<double>> fields(3);
    for (Index cell = 0; cell < mesh().cell_count(); ++cell) {
      const double density = densities[static_cast<int>(mesh().phases()[cell])];
      const double wave = ripple_ * std::sin(5 * dot(mesh().centroids()[cell], oblique<dim>()));
      fields[0].push_back(0.5 * density * (1 + wave));
      fields[1].push_back(0.5 * density * (1 - wave));
      fields[2].push_back(density * (1 + 5 * wave));
    }
    return fields;
  }

  [[nodiscard]] double total(const std::vector<double>& field) const {
    return std::inner_product(field.begin(), field.end(), mesh().volumes().begin(), 0.0L);
  }

  void inspect() {
    auto fields = some_fields();
    auto twin_fields = fields;
    std::array before{total(fields[0]), total(fields[1]), total(fields[2])};
    MovingMesh<dim> twin = restored(moving_);
    const MeshEvents happened = moving_.inspect({fields, 2, 1});
    ASSERT_FALSE(happened.stop) << happened.stop.value_or(Stop{}).message;
    if (happened.events.empty()) return;

    ASSERT_TRUE(is_valid(mesh()));
    twin.inspect({twin_fields, 2, 1});
    ASSERT_TRUE(identical(twin, moving_) && twin_fields == fields);
    ASSERT_EQ(twin.bodies().numbers(), moving_.bodies().numbers());
    ASSERT_EQ(bodies().size(), Bodies<dim>(mesh(), {}).numbers().numbers.size());
    for (const TopologyEvent& event : happened.events) {
      for (std::size_t k = 0; k < event.outflow.size(); ++k) before[k] -= event.outflow[k];
      if (event.changes_topology()) events_.push_back(event);
    }
    for (std::size_t k = 0; k < before.size(); ++k) ASSERT_NEAR(total(fields[k]), before[k], 1e-11);
    for (Index cell = 0; cell < mesh().cell_count(); ++cell) {
      const double density = fields[0][cell] + fields[1][cell];
      ASSERT_GT(std::min(fields[0][cell], fields[1][cell]), 0);
      if (ripple_ == 0) {
        ASSERT_NEAR(fields[2][cell] / density, 1, 1e-12) << "a uniform velocity";
      }
      disturbance_ = std::max(disturbance_, std::abs(density / densities[static_cast<int>(mesh().phases()[cell])] - 1));
    }
  }

  MovingMesh<dim> moving_;
  double ripple_;
  std::vector<TopologyEvent> events_;
  double disturbance_ = 0;
};

template <class Dimension>
class Events : public testing::Test {};
TYPED_TEST_SUITE(Events, Dimensions);

TYPED_TEST(Events, TwoDropletsMergeIntoTheLargerAndNoDensityChanges) {
  constexpr int dim = TypeParam::value;
  Life<dim> life({liquid(Ball{{-0.48, 0, 0}, 0.4}), liquid(Ball{{0.4, 0, 0}, 0.32})}, 0);
  life.run(advancing(1), 0.08);
  ASSERT_FALSE(life.events().empty());
  const TopologyEvent& merge = life.events().back();
  EXPECT_EQ(merge.kind, Kind::merge);
  EXPECT_EQ(merge.before.size(), 2);
  EXPECT_THAT(merge.after, ElementsAre(merge.before[0]));
  EXPECT_NEAR(merge.place[0], 0, cell_size<dim> / 4);
  // A layer has no surface left that could make up for its volume.
  EXPECT_LT(life.disturbance(), dim == 1 ? 0.03 : 1e-7);
}

TYPED_TEST(Events, ADropletOrBubbleVanishesAndTheMeshRecovers) {
  constexpr int dim = TypeParam::value;
  for (const bool droplet : {true, false}) {
    Life<dim> life(
        droplet ? std::vector{liquid(Ball{{}, 0.3})} : std::vector{liquid(Everywhere{}), vapor(Ball{{}, 0.3})}, 0);
    life.run(advancing(droplet ? -1 : 1), dim == 1 ? 2 : 0.9);
    EXPECT_THAT(life.kinds(), Contains(Kind::vanish));
    EXPECT_EQ(life.bodies().size(), 1);
    EXPECT_EQ(std::ranges::min(life.mesh().sizes()), cell_size<dim>);
    EXPECT_LT(life.disturbance(), dim == 1 ? 0.5 : droplet ? 0.02 : 5e-4);
  }
}

TYPED_TEST(Events, ADropletWetsAWallOrLeavesThroughAnOpenSide) {
  constexpr int dim = TypeParam::value;
  const std::vector droplet{liquid(Ball{{0.5, 0, 0}, 0.35})};
  Life<dim> closed(droplet, 0.1);
  closed.run(carried_by(Vector<dim>{1}), 0.25);
  EXPECT_THAT(closed.kinds(), ElementsAre(dim == 1 ? Kind::vanish : Kind::wet));
  EXPECT_GT(liquid_volume(closed.mesh()), 0);

  Life<dim> open(droplet, 0.1, {.changes = true, .boundaries = std::vector<BoundaryRule>(2 * dim, {.open = true})});
  open.run(carried_by(Vector<dim>{1}), 1.0);
  EXPECT_EQ(open.kinds().back(), Kind::leave);
  EXPECT_EQ(liquid_volume(open.mesh()), 0);
}

TYPED_TEST(Events, ShapesMayTouchEachOtherOrAWallFromTheStart) {
  constexpr int dim = TypeParam::value;
  EXPECT_EQ(Life<dim>({liquid(Ball{{-0.4, 0, 0}, 0.4}), liquid(Ball{{0.4, 0, 0}, 0.4})}, 0).bodies().size(),
            dim == 1 ? 3 : 2);
  EXPECT_EQ(Life<dim>({liquid(Everywhere{}), vapor(Ball{{0.6, 0, 0}, 0.4})}, 0).bodies().size(), 2);
}

template <int dim>
void break_a_neck(double thickness) {
  Life<dim> life({liquid(Ellipsoid{{}, {0.85, 0.35, 0.35}})}, 0.1, {.changes = true, .rupture_thickness = thickness});
  const auto pinch = [](const auto& place, const auto& /*normal*/) { return -std::exp(-10 * place[0] * place[0]); };
  life.run(pinch, 0.35 - thickness);
  EXPECT_TRUE(life.events().empty()) << "too early";
  life.run(pinch, 0.8 * thickness);
  ASSERT_THAT(life.kinds(), ElementsAre(Kind::break_up));
  EXPECT_EQ(life.bodies().size(), 3);
  EXPECT_THAT(life.events()[0].after, UnorderedElementsAreArray({life.events()[0].before[0], 3}));
}

TEST(Neck, BreaksAtItsThicknessWhetherThatIsBelowTheCellSizeOrAbove) {
  for (const double thickness : {0.03, 0.15}) break_a_neck<2>(thickness);
  break_a_neck<3>(0.08);
}

TYPED_TEST(Events, KeepAllInRandomScenes) {
  constexpr int dim = TypeParam::value;
  std::size_t events = 0;
  for (unsigned seed = 0; seed < (dim == 3 ? 2 : 12); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto some = [&](double low, double high) {
      return low + (high - low) * static_cast<double>(random()) / 0x1p32;
    };
    std::vector<PhaseRegion> regions(4);
    for (PhaseRegion& region : regions) {
      region = liquid(Ball{{some(-0.8, 0.8), some(-0.8, 0.8), some(-0.5, 0.5)}, some(0.25, 0.4)});
    }
    Life<dim> life(regions, 0.2);
    const double phase = some(0, 6);
    const double growth = some(-0.5, 0.5);
    life.run([&](const auto& place, const auto& /*normal*/) { return growth + 0.5 * std::sin(phase + 4 * place[0]); },
             0.3);
    events += life.events().size();
  }
  EXPECT_GT(events, dim == 2 ? 12 : 2);
}

template <int dim>
void sweep_past_corners() {
  const Vector<dim> normal = oblique<dim>();
  Life<dim> life({liquid(HalfSpace{resized<3>(normal), -0.6})}, 0.1, {});
  life.run(advancing(1), 1.2);
  EXPECT_TRUE(life.events().empty());
  for (const Index facet : life.mesh().interface_facets()) {
    EXPECT_NEAR(dot(life.mesh().facet_centroids()[facet], normal), 0.6, cell_size<dim>);
  }
}

TEST(ContactLine, PassesTheCornersOfABoxWithoutChangesOfTopology) {
  sweep_past_corners<2>();
  sweep_past_corners<3>();
}

}  // namespace
}  // namespace hmm::test
