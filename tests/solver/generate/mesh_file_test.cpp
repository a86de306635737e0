#include <numeric>
#include <random>

#include "hmm/solver/mesh/connectivity.hpp"
#include "solver/generate/gmsh_text.hpp"
#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
constexpr auto wall = GroupCondition::wall;
constexpr auto open = GroupCondition::open;

template <int dim>
double volume_of(const Mesh<dim>& mesh) {
  return std::reduce(mesh.volumes().begin(), mesh.volumes().end());
}

template <int dim>
Index part_count(const Mesh<dim>& mesh) {
  return std::ranges::max(connected_parts(match_sides<dim>(mesh.cell_vertices(), mesh.vertices().size()), dim)) + 1;
}

/// About z, and in 3D then about x.
Vector<3> turned(int dim, const Vector<3>& p) {
  const Vector<3> q{std::cos(0.5) * p[0] - std::sin(0.5) * p[1], std::sin(0.5) * p[0] + std::cos(0.5) * p[1], p[2]};
  if (dim < 3) return q;
  return {q[0], std::cos(0.7) * q[1] - std::sin(0.7) * q[2], std::sin(0.7) * q[1] + std::cos(0.7) * q[2]};
}

template <class Dimension>
class MeshFiles : public testing::Test {};
TYPED_TEST_SUITE(MeshFiles, Dimensions);

template <class Dimension>
class Walls : public testing::Test {};
using PlaneAndSpace = testing::Types<std::integral_constant<int, 2>, std::integral_constant<int, 3>>;
TYPED_TEST_SUITE(Walls, PlaneAndSpace);

TYPED_TEST(MeshFiles, DistortedBlocksInAnyNumberingAreSplitWithoutGaps) {
  constexpr int dim = TypeParam::value;
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    GmshText block;
    const auto node = block.add_block(dim, {3, 3, 3});
    block.add_facets(dim, node, 0, {}, {3, 3, 3}, 7);
    block.move([&](Vector<3> p) {
      for (int axis = 0; axis < dim; ++axis) {
        if (p[axis] > 0 && p[axis] < 3) p[axis] += std::uniform_real_distribution(-0.3, 0.3)(random);
      }
      return p;
    });
    std::vector<int> numbers(block.nodes.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::shuffle(numbers, random);
    GmshText shuffled = block;
    for (std::size_t k = 0; k < numbers.size(); ++k) shuffled.nodes[numbers[k]] = block.nodes[k];
    for (auto& element : shuffled.elements) {
      for (int& corner : element.nodes) corner = numbers[corner];
    }

    const Mesh<dim> mesh(domain_of(shuffled.text()).mesh);
    ASSERT_TRUE(is_valid(mesh));
    EXPECT_NEAR(volume_of(mesh), std::pow(3, dim), 1e-12);
    EXPECT_NEAR(boundary_area(mesh, "7"), std::pow(3, dim - 1), 1e-12);
    EXPECT_NEAR(boundary_area(mesh, "unnamed"), (2 * dim - 1) * std::pow(3, dim - 1), 1e-12);
  }
}

TEST(Splitting, TakesTheDiagonalInsideADart) {
  for (int first = 0; first < 4; ++first) {
    GmshText dart{.nodes = {{0, 0, 0}, {2, 0, 0}, {0.5, 0.5, 0}, {0, 2, 0}}, .elements = {{3, 0, {0, 1, 2, 3}}}};
    std::ranges::rotate(dart.nodes, dart.nodes.begin() + first);
    EXPECT_NEAR(volume_of(Mesh<2>(domain_of(dart.text()).mesh)), 1, 1e-14);
    for (int k = 0; k < 4; ++k) dart.nodes.push_back(dart.nodes[k] + Vector<3>{0, 0, 1});
    dart.elements = {{5, 0, {0, 1, 2, 3, 4, 5, 6, 7}}};
    EXPECT_NEAR(volume_of(Mesh<3>(domain_of(dart.text()).mesh)), 1, 1e-14);
  }
}

TEST(Splitting, FollowsTheDiagonalsOfTetrahedraOnAllSidesOfAHexahedron) {
  const std::vector<std::array<int, 4>> faces{{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                              {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  int with_center = 0;
  for (unsigned diagonals = 0; diagonals < 64; ++diagonals) {
    GmshText star;
    star.add_block(3, {1, 1, 1}, {}, 1);
    const std::vector<int> corners = star.elements[0].nodes;
    star.elements.push_back({5, 2, corners});
    for (unsigned k = 0; k < faces.size(); ++k) {
      const auto at = [&](unsigned i) { return corners[faces[k][(i + (diagonals >> k)) % 4]]; };
      const auto tip = static_cast<int>(star.nodes.size());
      star.nodes.push_back(0.75 * (star.nodes[at(0)] + star.nodes[at(2)]) - Vector<3>{0.25, 0.25, 0.25});
      star.elements.push_back({4, 0, {at(0), at(1), at(2), tip}});
      star.elements.push_back({4, 0, {at(0), at(2), at(3), tip}});
    }
    const Domain domain = domain_of(star.text());
    const Mesh<3> mesh(domain.mesh);
    EXPECT_EQ(mesh.boundary_facets().size(), 24U);
    EXPECT_NEAR(volume_of(mesh), 1.5, 1e-14);
    EXPECT_EQ(domain.groups[0].cells, domain.groups[1].cells);
    with_center += mesh.vertices().size() == 15;
  }
  EXPECT_GT(with_center, 0);
}

TEST(Splitting, TakesAHexahedronWithRepeatedCornersAsAPrism) {
  GmshText wedge;
  wedge.add_block(3, {1, 1, 1});
  wedge.elements = {{5, 0, {0, 1, 2, 2, 4, 5, 6, 6}}};
  const Mesh<3> mesh(domain_of(wedge.text()).mesh);
  EXPECT_EQ(mesh.cell_count(), 3);
  EXPECT_NEAR(volume_of(mesh), 0.5, 1e-15);
}

TYPED_TEST(MeshFiles, AFacetInTwoGroupsGoesToTheOneWithACondition) {
  constexpr int dim = TypeParam::value;
  GmshText block;
  const auto node = block.add_block(dim, {2, 1, 1});
  for (const int group : {7, 8}) block.add_facet(dim, node, 0, {0, 0, 0}, group);
  block.add_facet(dim, node, 0, {2, 0, 0}, 8);
  const Mesh<dim> mesh(domain_of(block.text(), {{"7", open}}).mesh);
  EXPECT_NEAR(boundary_area(mesh, "7"), 1, 1e-15);
  EXPECT_NEAR(boundary_area(mesh, "8"), 1, 1e-15);
  EXPECT_NEAR(boundary_area(Mesh<dim>(domain_of(block.text(), {{"8", open}}).mesh), "8"), 2, 1e-15);
  EXPECT_NEAR(boundary_area(Mesh<dim>(domain_of(block.text()).mesh), "8"), 2, 1e-15);
  EXPECT_THAT(refused(block.text(), {{"7", open}, {"8", wall}}), HasSubstr("both physical groups \"8\" and \"7\""));
}

TYPED_TEST(MeshFiles, PartsThatOverlapOrTouchAreRefusedWithTheRemedy) {
  constexpr int dim = TypeParam::value;
  const auto two_blocks = [](const Vector<3>& origin, double size, int digits = 17) {
    GmshText blocks;
    blocks.add_block(dim, {2, 2, 2});
    blocks.move([&](const Vector<3>& p) { return resized<3>(resized<dim>(origin)) + size * p; });
    blocks.add_block(dim, {5, 5, 5});
    return blocks.move([](const Vector<3>& p) { return dim == 1 ? p : turned(dim, p); }).text(digits);
  };
  const auto overlaps = AllOf(HasSubstr("cells overlap at "), HasSubstr("BooleanFragments"));
  const auto touches = AllOf(HasSubstr("cells touch at "), HasSubstr("BooleanFragments"));
  EXPECT_THAT(refused(two_blocks({2.3, 2.2, 2.1}, 0.1)), overlaps) << "within one inner cell";
  EXPECT_THAT(refused(two_blocks({1, 1, 1}, 1)), overlaps) << "the same cells";
  EXPECT_THAT(refused(two_blocks({4.7, 4.7, 4.7}, 1)), overlaps) << "a corner";
  EXPECT_THAT(refused(two_blocks({5, 1, 1}, 1)), touches) << "the same nodes";
  EXPECT_THAT(refused(two_blocks({5, 1.1, 1.2}, 0.7)), touches) << "other nodes";
  EXPECT_THAT(refused(two_blocks({5, 1.1, 1.2}, 0.7, 7)), touches) << "rounded";
  EXPECT_THAT(refused(two_blocks({5, 1, 1}, 1), {{"unnamed", wall}}), touches);
  EXPECT_THAT(notices_of(domain_of(two_blocks({5.01, 1, 1}, 1))), HasSubstr("warning: the domain has 2 parts"));
}

TEST(Contact, OfAHangingNodeOrAChordIsFound) {
  const GmshText hanging{.nodes = {{0, 0, 0}, {0, 2, 0}, {-1, 1, 0}, {0, 1, 0}, {1, 1, 0}},
                         .elements = {{2, 0, {0, 1, 2}}, {2, 0, {0, 3, 4}}, {2, 0, {3, 1, 4}}}};
  EXPECT_THAT(refused(hanging.text()), HasSubstr("not fused"));
  GmshText chord = hanging;
  chord.nodes[3][0] = 0.05;
  EXPECT_THAT(refused(chord.text()), HasSubstr("not fused"));
}

TYPED_TEST(MeshFiles, SidesThatTouchMayBeAWallOfTheirOwn) {
  constexpr int dim = TypeParam::value;
  GmshText blocks;
  blocks.add_facet(dim, blocks.add_block(dim, {1, 1, 1}), 0, {1, 0, 0}, 7);
  blocks.add_facet(dim, blocks.add_block(dim, {1, 1, 1}, {1, 0, 0}), 0, {0, 0, 0}, 7);
  EXPECT_THAT(refused(blocks.text()), HasSubstr("not fused"));
  EXPECT_THAT(refused(blocks.text(), {{"7", open}}), HasSubstr("not fused"));
  EXPECT_THAT(notices_of(domain_of(blocks.text(), {{"7", wall}})), HasSubstr("across a thin wall"));
}

TYPED_TEST(MeshFiles, AGroupInsideIsAWallOnlyIfTheCaseSaysSo) {
  constexpr int dim = TypeParam::value;
  GmshText block;
  block.add_facets(dim, block.add_block(dim, {4, 2, 2}), 0, {1, 0, 0}, {1, 2, 2}, 7);
  const Domain passable = domain_of(block.text());
  EXPECT_EQ(part_count(Mesh<dim>(passable.mesh)), 1);
  EXPECT_THAT(notices_of(passable), HasSubstr("The flow passes them"));
  EXPECT_THAT(refused(block.text(), {{"7", open}}), HasSubstr("\"7\" lies inside the domain"));

  const Mesh<dim> mesh(domain_of(block.text(), {{"7", wall}}).mesh);
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_EQ(part_count(mesh), 2);
  EXPECT_NEAR(boundary_area(mesh, "7"), 2 * std::pow(2, dim - 1), 1e-14);
}

TYPED_TEST(MeshFiles, AnInnerWallDoesNotReorderTheBoundaries) {
  constexpr int dim = TypeParam::value;
  GmshText block;
  const auto node = block.add_block(dim, {4, 1, 1});
  for (const int x : {1, 4}) block.add_facet(dim, node, 0, {x, 0, 0}, 7);
  block.add_facet(dim, node, 0, {0, 0, 0}, 8);
  if (dim > 1) block.add_facet(dim, node, 1, {2, 0, 0}, 9);
  EXPECT_EQ(domain_of(block.text(), {{"7", wall}}).mesh.boundary_names, domain_of(block.text()).mesh.boundary_names);
}

TYPED_TEST(MeshFiles, AWallOfAllFacetsLeavesTheInterfaceOpen) {
  constexpr int dim = TypeParam::value;
  GmshText block;
  const auto node = block.add_block(dim, {2, 1, 1});
  block.elements[0].group = 1;
  for (const int x : {0, 1, 2}) block.add_facet(dim, node, 0, {x, 0, 0}, 7);
  for (const auto& second : {liquid(shapes::Physical{"1"}), vapor(shapes::Physical{"1"})}) {
    const std::vector regions{vapor(shapes::Everywhere{}), second};
    const Mesh<dim> mesh(bounded_domain(read_bytes(block.text()), {{"7", wall}}, regions).mesh);
    EXPECT_EQ(part_count(mesh), second.phase == CellPhase::liquid ? 1 : 2);
  }
}

TYPED_TEST(Walls, AnySetOfInnerFacetsIsClosedOnBothSides) {
  constexpr int dim = TypeParam::value;
  int with_splits = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    GmshText block;
    const auto node = block.add_block(dim, {4, 4, 4}, {}, 1);
    std::set<std::pair<int, GmshText::Place>> facets;
    while (facets.size() <= seed / 2) {
      const auto axis = static_cast<int>(random() % dim);
      GmshText::Place low{};
      for (int k = 0; k < dim; ++k) low[k] = static_cast<int>(k == axis ? 1 + random() % 3 : random() % 4);
      if (facets.emplace(axis, low).second) block.add_facet(dim, node, axis, low, 7);
    }
    const Domain domain = domain_of(block.text(), {{"7", wall}});
    const auto mesh = fitted<dim>(domain, {});
    ASSERT_TRUE(is_valid(mesh));
    EXPECT_NEAR(boundary_area(mesh, "7"), 2.0 * facets.size(), 1e-12);
    EXPECT_NEAR(volume_of(mesh), std::pow(4, dim), 1e-12);
    EXPECT_EQ(domain.groups[0].cells.size(), domain.mesh.phases.size());
    with_splits += notices_of(domain).find("cells are split") != std::string::npos;
  }
  EXPECT_GT(with_splits, 3);
}

TYPED_TEST(Walls, APlateKeepsItsExtentWhileADropletPassesAndStopsOneThatHitsIt) {
  constexpr int dim = TypeParam::value;
  for (const int width : {1, 3}) {
    GmshText block;
    block.add_facets(dim, block.add_block(dim, {14, 8, 6}), 1, {7, 2, 2}, {7 + width, 2, 2 + width}, 7);
    const Domain domain = domain_of(block.text(), {{"7", wall}});
    auto passing = movable<dim>(domain, {liquid(shapes::Ball{{3, 4.9, 3}, 1.8})});
    int operations = 0;
    for (int k = 0; k < 100; ++k) {
      const auto report = step(passing, carried_by(Vector<dim>{1}), 0.08);
      ASSERT_FALSE(report.stop) << report.stop->message;
      operations += report.operations;
    }
    EXPECT_GT(operations, 50);
    EXPECT_TRUE(is_valid(passing.mesh()));
    EXPECT_NEAR(boundary_area(passing.mesh(), "7"), 2 * std::pow(width, dim - 1), 1e-12);
  }

  GmshText block;
  block.add_facets(dim, block.add_block(dim, {10, 6, 6}), 1, {6, 3, 1}, {9, 3, 5}, 7);
  auto hitting = movable<dim>(domain_of(block.text(), {{"7", wall}}), {liquid(shapes::Ball{{3, 3, 3}, 1.8})});
  std::optional<Stop> stop;
  for (int k = 0; k < 30 && !stop; ++k) stop = step(hitting, carried_by(Vector<dim>{1}), 0.05).stop;
  ASSERT_TRUE(stop);
  EXPECT_EQ(stop->kind, Stop::Kind::boundary) << stop->message;
}

TYPED_TEST(Walls, AFrontTravelsDownAnObliqueDuctWhoseCoordinatesWereRounded) {
  constexpr int dim = TypeParam::value;
  const Vector<3> origin{0.3, -1.2, dim == 3 ? 0.4 : 0};
  const Vector<3> along = turned(dim, {1, 0, 0});
  GmshText duct;
  duct.add_block(dim, {10, 3, 3});
  duct.move([&](const Vector<3>& p) { return origin + turned(dim, 0.1 * p); });
  GmshText single = duct;
  single.move([](const Vector<3>& p) { return Vector<3>::of([&](int axis) { return static_cast<float>(p[axis]); }); });
  EXPECT_THAT(notices_of(domain_of(duct.text())), Not(HasSubstr("straighten")));
  for (const std::string& text : {single.text(), single.text(8), duct.text(6), duct.text(10), duct.text(11)}) {
    const Domain domain = domain_of(text);
    EXPECT_THAT(notices_of(domain), HasSubstr("straighten"));
    auto moving = movable<dim>(domain, {liquid(shapes::HalfSpace{along, dot(along, origin) + 0.23})});
    const auto& mesh = moving.mesh();
    const double volume = volume_of(mesh);
    for (int k = 0; k < 60; ++k) {
      const auto stop = step(moving, advancing(1), 0.008).stop;
      ASSERT_FALSE(stop) << stop->message;
    }
    EXPECT_NEAR(liquid_volume(mesh) / std::pow(0.3, dim - 1), 0.71, 1e-5);
    EXPECT_NEAR(volume_of(mesh) / volume, 1, 1e-13);
  }
}

TYPED_TEST(Walls, AnObliqueWallStaysFlatOverALongWayAndARestoredMeshSlidesAlike) {
  constexpr int dim = TypeParam::value;
  constexpr int length = dim == 2 ? 300 : 60;
  GmshText duct;
  duct.add_block(dim, {length + 6, 2, 2});
  duct.move([](const Vector<3>& p) { return turned(dim, p); });
  auto moving = movable<dim>(domain_of(duct.text()), {liquid(shapes::HalfSpace{turned(dim, {1, 0, 0}), 2.3})});
  const auto& mesh = moving.mesh();
  for (int k = 0; k < 10 * length; ++k) {
    std::optional<MovingMesh<dim>> twin;
    if (k % 25 == 0) step(twin.emplace(restored(moving)), advancing(1), 0.1);
    const auto stop = step(moving, advancing(1), 0.1).stop;
    ASSERT_FALSE(stop) << stop->message;
    ASSERT_TRUE(!twin || identical(*twin, moving)) << k;
  }
  const auto across = resized<dim>(turned(dim, {0, 1, 0}));
  for (const auto& vertex : mesh.vertices()) ASSERT_LT(std::abs(dot(vertex, across) - 1), 1 + 2e-12);
}

TYPED_TEST(Walls, ACurvedWallIsNotStraightenedAndAnInterfaceFollowsIt) {
  constexpr int dim = TypeParam::value;
  const auto bent = [](int cells, const std::function<double(double)>& height) {
    GmshText duct;
    duct.add_facets(dim, duct.add_block(dim, {cells, 3, 2}), 1, {0, 3, 0}, {cells, 3, 2}, 7);
    return duct.move([&](const Vector<3>& p) {
                 return Vector<3>{p[0], p[1] * (1 + height(p[0] / cells)), p[2]};
               })
        .text();
  };
  for (const double bulge : {1e-1, 1e-3, 1e-5}) {
    const MeshFile file = read_bytes(bent(100, [&](double x) { return bulge * x * (1 - x); }));
    EXPECT_EQ(bounded_domain(file).mesh.coordinates, file.domain.mesh.coordinates) << bulge;
  }

  const Domain domain = domain_of(bent(10, [](double x) { return x < 0.5 ? 0 : (x - 0.5) * (x - 0.5); }));
  auto moving = movable<dim>(domain, {liquid(shapes::HalfSpace{{1, 0, 0}, 2.4})});
  for (int k = 0; k < 120; ++k) {
    const auto stop = step(moving, advancing(1), 0.05).stop;
    ASSERT_FALSE(stop) << stop->message;
  }
  EXPECT_TRUE(is_valid(moving.mesh()));
  EXPECT_GT(moving.mesh().facet_centroids()[0][0], 8);
  EXPECT_NO_THROW(fitted<dim>(domain, {liquid(shapes::HalfSpace{{1, 0, 0}, 7})}));
}

TEST(Straightening, TellsARoundedWallFromTheArcThatItRunsInto) {
  GmshText duct;
  duct.add_block(2, {200, 3});
  duct.move([](const Vector<3>& p) {
    const Vector<3> exact = turned(2, 0.01 * Vector<3>{p[0], p[1] + 1e-3 * std::pow(std::max(p[0] - 100, 0.0), 2), 0});
    return Vector<3>::of([&](int axis) { return static_cast<float>(exact[axis]); });
  });
  const MeshFile file = read_bytes(duct.text());
  const Domain domain = bounded_domain(file);
  for (std::size_t k = 0; k < domain.mesh.coordinates.size(); ++k) {
    EXPECT_NEAR(domain.mesh.coordinates[k], file.domain.mesh.coordinates[k], 2e-7);
  }
  auto moving = movable<2>(domain, {liquid(shapes::HalfSpace{turned(2, {1, 0, 0}), 0.803})});
  for (int k = 0; k < 150; ++k) {
    const auto stop = step(moving, advancing(1), 0.001).stop;
    ASSERT_FALSE(stop) << stop->message;
  }
}

}  // namespace
}  // namespace hmm::test
