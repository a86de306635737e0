#include "hmm/solver/generate/gmsh.hpp"

#include <numbers>
#include <numeric>
#include <random>

#include "hmm/core/io/text_file.hpp"
#include "solver/generate/gmsh_text.hpp"
#include "solver/mesh/checks.hpp"
#include "solver/mesh/scenes.hpp"

namespace hmm::test {
namespace {

using testing::HasSubstr;

std::string fixture(const std::string& name) { return HMM_SOURCE_DIR "/tests/fixtures/gmsh/" + name; }
std::string contents(const std::string& name) { return read_file(fixture(name), 1 << 20); }

Domain read_fixture(const std::string& name) { return bounded_domain(read_gmsh(fixture(name))); }

class GmshFormat : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Each, GmshFormat,
                         testing::Values("channel-22.msh", "channel-22-binary.msh", "channel-41.msh",
                                         "channel-41-binary.msh"));

TEST_P(GmshFormat, GivesTheGeometryWithItsNames) {
  const auto domain = read_fixture(GetParam());
  EXPECT_EQ(domain.mesh.cells, read_fixture("channel-22.msh").mesh.cells);
  const auto mesh = fitted<2>(domain, {liquid(shapes::Physical{"drop"})});
  ASSERT_TRUE(is_valid(mesh));
  EXPECT_THAT(mesh.boundary_names(), testing::UnorderedElementsAre("inlet", "side walls", "unnamed"));
  EXPECT_NEAR(boundary_area(mesh, "inlet"), 1.5, 1e-12);
  EXPECT_NEAR(boundary_area(mesh, "side walls"), 3 + std::hypot(3, 0.5), 1e-12);
  EXPECT_NEAR(boundary_area(mesh, "unnamed"), 2, 1e-12);
  EXPECT_NEAR(std::reduce(mesh.volumes().begin(), mesh.volumes().end()), 5.25, 1e-12);
  // Gmsh made the circle of radius 0.4 a regular polygon with 16 sides.
  EXPECT_NEAR(liquid_volume(mesh), 8 * 0.4 * 0.4 * std::sin(std::numbers::pi / 8), 1e-9);
}

TEST_P(GmshFormat, IsRefusedWhereverItIsCutOff) {
  const auto bytes = contents(GetParam());
  for (std::size_t length = 0; length + 1 < bytes.size();
       length += length < 300 || length + 60 > bytes.size() ? 1 : 47) {
    ASSERT_THAT(refused(bytes.substr(0, length)), HasSubstr("mesh.msh: ")) << length;
  }
  EXPECT_THAT(refused(bytes.substr(0, bytes.size() - 500)), HasSubstr("truncated in $Elements"));
}

/// Each trial changes one byte. What is not refused must be a valid mesh.
template <int dim>
int refusals_of_damaged(const std::string& bytes, int trials) {
  std::mt19937 random(3);
  int refusals = 0;
  for (int trial = 0; trial < trials; ++trial) {
    auto damaged = bytes;
    damaged[random() % (trial % 2 == 0 ? 1200 : bytes.size())] =
        static_cast<char>(trial % 3 == 0 ? random() : '0' + random() % 10);
    std::optional<Domain> domain;
    refusals += refusal([&] { domain = domain_of(damaged); }) != "(accepted)";
    if (domain) {
      EXPECT_GT(Mesh<dim>(domain->mesh).cell_count(), 0);
    }
  }
  return refusals;
}

TEST_P(GmshFormat, ADamagedFileIsRefusedOrValid) { EXPECT_GT(refusals_of_damaged<2>(contents(GetParam()), 400), 40); }

TEST(Gmsh, TextFromAWindowsEditorReadsTheSame) {
  std::string text = "\xEF\xBB\xBF";
  for (const char c : contents("channel-41.msh")) text += c == '\n' ? "\r\n" : std::string(1, c);
  const auto original = read_fixture("channel-41.msh").mesh;
  EXPECT_TRUE(identical(domain_of(text).mesh, original));
  EXPECT_TRUE(identical(domain_of(text.substr(3)).mesh, original));
  std::erase(text, '\n');
  EXPECT_TRUE(identical(domain_of(text.substr(3)).mesh, original));
  EXPECT_THAT(refused(text.replace(text.find("inlet"), 1, "\xEF")), HasSubstr("line 6, in $PhysicalNames: this name"));
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

TEST(Gmsh, EveryVersionOfFormat2ReadsTheSame) {
  const auto original = read_fixture("channel-22.msh").mesh;
  for (const std::string version : {"2", "2.0", "2.1", "2.20"}) {
    EXPECT_TRUE(identical(domain_of(replaced(contents("channel-22.msh"), "2.2 0 8", version + " 0 8")).mesh, original));
  }
  std::string names_without_dimension = replaced(contents("channel-22.msh"), "2.2 0 8", "2 0 8");
  for (const std::string line : {"1 1 \"", "1 2 \"", "1 3 \"", "2 4 \"", "2 5 \""}) {
    ASSERT_THAT(names_without_dimension, HasSubstr(line));
    names_without_dimension = replaced(names_without_dimension, line, line.substr(2));
  }
  EXPECT_TRUE(identical(domain_of(names_without_dimension).mesh, original));
}

TEST_P(GmshFormat, MayHaveCommentsAroundItsSections) {
  const std::string comments = "$Comments\nno $Nodes or $MeshFormat here\n$EndComments\nplain text\n# 1\n// $Nodes\n";
  std::string bytes = contents(GetParam());
  for (const std::string heading : {"$Elements\n", "$Nodes\n", "$PhysicalNames\n"}) {
    bytes.insert(bytes.find(heading), comments);
  }
  const MeshFile file = read_bytes(comments + bytes + comments);
  EXPECT_EQ(file.digests.content, read_gmsh(fixture(GetParam())).digests.content);
  EXPECT_TRUE(identical(bounded_domain(file).mesh, read_fixture(GetParam()).mesh));
}

TEST(Gmsh, TextMayHaveACommentOnEveryLine) {
  for (const char* name : {"channel-22.msh", "channel-41.msh", "mixed-40.msh"}) {
    for (const char* end : {" # a \"b\"\n", "// 1 2\n", "\n# 3\n\n", " /* 4 */\n", "\n$Comments\n5\n$EndComments\n"}) {
      EXPECT_TRUE(identical(domain_of(replaced(contents(name), "\n", end)).mesh, read_fixture(name).mesh)) << end;
    }
  }
}

class MixedMesh : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Each, MixedMesh,
                         testing::Values("mixed-22-binary-order-2.msh", "mixed-22-binary-order-3.msh", "mixed-40.msh",
                                         "mixed-41-binary-partitioned.msh"));

TEST_P(MixedMesh, BecomesTetrahedraThatFitTogether) {
  const Domain domain = read_fixture(GetParam());
  const auto mesh = fitted<3>(domain, {liquid(shapes::Physical{"first"})});
  ASSERT_TRUE(is_valid(mesh));
  EXPECT_NEAR(std::reduce(mesh.volumes().begin(), mesh.volumes().end()), 3, 1e-12);
  EXPECT_NEAR(liquid_volume(mesh), 1, 1e-10);
  EXPECT_THAT(mesh.boundary_names(), testing::UnorderedElementsAre("inlet", "outlet", "unnamed"));
  EXPECT_NEAR(boundary_area(mesh, "inlet"), 1, 1e-12);
  EXPECT_NEAR(boundary_area(mesh, "outlet"), 1, 1e-12);
  EXPECT_NEAR(boundary_area(mesh, "unnamed"), 12, 1e-12);
  const std::string order = "of its higher-order elements only the corners are used, so curved sides become flat\n";
  EXPECT_EQ(notices_of(domain), (std::string_view(GetParam()).starts_with("mixed-22-binary-order") ? order : "") +
                                    "8 hexahedra, 16 prisms, 4 pyramids are split into tetrahedra\n");
}

TEST_P(MixedMesh, IsRefusedOrValidWhenDamaged) { EXPECT_GT(refusals_of_damaged<3>(contents(GetParam()), 100), 10); }

TEST(Gmsh, PeriodicSidesNeedAConditionEach) {
  constexpr auto wall = GroupCondition::wall;
  for (const char* name : {"periodic-22-binary.msh", "periodic-40.msh", "periodic-41-binary.msh"}) {
    EXPECT_THAT(refused(contents(name), {{"left", wall}}),
                testing::AllOf(HasSubstr("$Periodic makes the side at (2, "), HasSubstr("Give \"right\" a condition")));
    EXPECT_THAT(refused(contents(name), {{"right", wall}}), HasSubstr("Give \"left\" a condition"));
    EXPECT_THAT(notices_of(domain_of(contents(name), {{"left", wall}, {"right", GroupCondition::open}})),
                HasSubstr("warning: $Periodic is ignored"));
  }
}

TEST(Gmsh, AGeometryWhoseCellsWereNotSavedIsRefused) {
  // One square of a geometry with these numbers of surfaces and volumes, and a named line that may lie beside it.
  const auto square = [](int surfaces, int volumes, const std::string& line) {
    std::string text = fmt::format("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 1 {} {}\n", surfaces, volumes);
    text += "1 0 0 0 0 0 0 1 7 0\n";
    for (int k = 1; k <= surfaces + volumes; ++k) text += fmt::format("{} 0 0 0 0 0 0 0 0\n", k);
    text += "$EndEntities\n$Nodes\n1 5 1 5\n2 1 0 5\n1 2 3 4 5\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n2 0 0\n$EndNodes\n";
    return text + fmt::format("$Elements\n{} 0 0 0\n2 1 3 1\n1 1 2 3 4\n{}$EndElements\n", line.empty() ? 1 : 2,
                              line.empty() ? "" : "1 1 1 1\n2 " + line + "\n");
  };
  EXPECT_EQ(refused(square(1, 0, "")), "(accepted)");
  EXPECT_THAT(refused(square(1, 1, "")), HasSubstr("Physical Volume"));
  EXPECT_EQ(refused(square(1, 1, "1 2")), "(accepted)");
  EXPECT_THAT(notices_of(domain_of(square(2, 0, "1 2"))), HasSubstr("warning: Surface 2 of its geometry has no cells"));
  EXPECT_THAT(refused(square(2, 0, "2 5")),
              testing::AllOf(HasSubstr("at (1.5, 0) m, and Surface 2 has no cells"), HasSubstr("Physical Surface")));
  EXPECT_THAT(notices_of(domain_of(square(1, 0, "2 5"))), HasSubstr("belong to no cell"));
  EXPECT_THAT(refused(square(1, 0, "2 5"), {{"7", GroupCondition::wall}}), HasSubstr("embed them"));

  GmshText caps;
  caps.add_block(2, {2, 2});
  caps.add_block(2, {2, 2}, {5, 0, 3});
  EXPECT_THAT(refused(caps.text()), HasSubstr("Physical Volume"));
  GmshText sides;
  sides.add_block(1, {2});
  sides.add_block(1, {2}, {0, 1, 0});
  EXPECT_THAT(refused(sides.text()), HasSubstr("Physical Surface"));
}

TEST(Gmsh, RefusalsNameTheCause) {
  const auto square = [](const std::string& elements) {
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 1 "
           "1\n$EndNodes\n$Elements\n" +
           elements + "$EndElements\n";
  };
  EXPECT_EQ(refused(square("1\n1 2 0 1 2 3\n")), "(accepted)");
  EXPECT_THAT(refused(square("1\n1 34 0 1 2 3 4\n")), HasSubstr("line 14, in $Elements: element type 34"));
  EXPECT_THAT(refused(square("1\n1 3 0 1 2 4 3\n")), HasSubstr("quadrangles, at (0.5, 0.5) m, is tangled"));
  EXPECT_THAT(refused(square("1\n1 2 0 1 2 9\n")), HasSubstr("unknown node 9"));
  EXPECT_THAT(refused(square("1\n1 2 0 1 2 2\n")), HasSubstr("is flat"));
  EXPECT_THAT(refused(square("1\n1 2 0 1 2 5\n")), HasSubstr("not parallel to the xy plane"));
  EXPECT_THAT(refused(square("2\n1 2 0 1 2 3\n2 2 0 1 2 4\n")), HasSubstr("cells overlap at (0.6667, 0.3333) m"));
  EXPECT_THAT(refused(square("0\n")), HasSubstr("holds no lines"));
  EXPECT_THAT(refused("$MeshFormat\n3 0 8\n$EndMeshFormat\n"), HasSubstr("format 3 is not supported"));
  EXPECT_THAT(refused("$NOD\n0\n$ENDNOD\n"), HasSubstr("format 1 is not supported"));
  EXPECT_THAT(refused(contents("channel.geo")), HasSubstr("not a Gmsh mesh"));
  EXPECT_THAT(refusal([] { return read_gmsh("/dev/zero"); }), HasSubstr("not a Gmsh mesh"));
  EXPECT_THAT(refusal([] { return read_fixture("absent.msh"); }), HasSubstr("absent.msh"));
}

TEST(Gmsh, ShapesAreCutIntoAMeshAndAnInterfaceSlidesAlongAnObliqueWall) {
  auto moving = movable<2>(read_fixture("channel-41.msh"), {liquid(shapes::HalfSpace{{1, 0, 0}, 0.9})});
  const auto& mesh = moving.mesh();
  EXPECT_NEAR(liquid_volume(mesh), 0.9 * (1.5 + 0.9 / 12), 1e-12);
  int operations = 0;
  for (int k = 0; k < 150; ++k) {
    const auto report = step(moving, advancing(1), 0.01);
    ASSERT_FALSE(report.stop) << report.stop->message;
    operations += report.operations;
  }
  EXPECT_GT(operations, 100);
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(liquid_volume(mesh), 2.4 * (1.5 + 2.4 / 12), 2e-3);
  EXPECT_NEAR(boundary_area(mesh, "side walls"), 3 + std::hypot(3, 0.5), 1e-12);
}

TEST(Gmsh, SliversAreRemoved) {
  const auto domain = read_fixture("cube.msh");
  ASSERT_LT(Mesh<3>(domain.mesh).worst_quality(), 0.05);
  auto mesh = fitted<3>(domain, {liquid(shapes::Ball{{0.5, 0.5, 0.5}, 0.3})});
  EXPECT_TRUE(is_valid(mesh));
  EXPECT_NEAR(boundary_area(mesh, "inlet"), 1, 1e-12);
  EXPECT_NEAR(boundary_area(mesh, "walls"), 5, 1e-12);
  EXPECT_GT(mesh.worst_quality(), 0.2);
}

TEST(Gmsh, ThinCellsAreReplacedWithAWarningOrKept) {
  GmshText layers;
  layers.add_block(2, {8, 12});
  Domain domain = domain_of(layers.move([](Vector<3> p) {
                                    return Vector<3>{p[0], 0.01 * std::pow(1.6, p[1]), 0};
                                  })
                                .text());
  const std::vector regions{vapor(shapes::Everywhere{})};
  const FittedMesh repaired = fit_interface(domain, regions);
  ASSERT_EQ(repaired.notices.size(), 1U);
  EXPECT_TRUE(repaired.notices[0].is_warning);
  EXPECT_THAT(repaired.notices[0].text, HasSubstr(fmt::format("from 192 cells to {}", repaired.mesh.phases.size())));

  domain.repair_slivers = false;
  const FittedMesh kept = fit_interface(domain, regions);
  EXPECT_TRUE(kept.notices.empty());
  EXPECT_EQ(Mesh<2>(kept.mesh).worst_quality(), Mesh<2>(domain.mesh).worst_quality());
  EXPECT_EQ(kept.mesh.phases.size(), 192U);
}

}  // namespace
}  // namespace hmm::test
