#include "hmm/solver/case/case_file.hpp"

#include <gmock/gmock.h>

#include "hmm/solver/case/case_text.hpp"
#include "hmm/solver/case/setup.hpp"
#include "support/scratch.hpp"

namespace hmm::test {
namespace {

using testing::HasSubstr;

const std::filesystem::path source = HMM_SOURCE_DIR;

Case droplet_with(const std::vector<std::string>& overrides) {
  return read_case(read_toml(source / "examples/droplet-2d.toml", overrides));
}

TEST(CaseFile, NamesTheKeyAndTheCauseOfEachMistake) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"time.stepp=1e-7", "did you mean \"step\""},
      {"region[0].density.argom=1", "did you mean \"argon\""},
      {"region[0].density.argon=-1", "density.argon must not be negative"},
      {"region[0].density={argon=20}", "density.methane is missing"},
      {"region[0].density={argon=0, methane=0}", "vacuum"},
      {"region[0].density={argon=1200, methane=100}", "is a liquid state, but the region's phase is vapor"},
      {"region[2].density={argon=20, methane=4}", "is a vapor state, but the region's phase is liquid"},
      {"region[2].density={argon=300, methane=50}", "inside the spinodal"},
      {"region[2].density.argon=30000", "close packing"},
      {"region[1].velocity=[1, 2, 3]", "velocity"},
      {"region[1].velocity={argon=[900, 0], methane=[-900, 0]}", "must not differ between the species"},
      {"region[1].shape.normal=[0, 0]", "normal must not be zero"},
      {"region[2].shape.radius=0", "radius"},
      {"region[2].shape.type=sphere", "ball"},
      {"region[2].shape.offset=1", "offset"},
      {"region[2].shape={type='physical', name='drop'}", "needs a domain.mesh"},
      {"region=[]", "at least one"},
      {"domain.max=[-2, 1]", "must be above min"},
      {"domain.min=[0, 0, 0, 0]", "1, 2 or 3 components"},
      {"domain.cell_size=1e-7", "the limit is"},
      {"domain.mesh=a.msh", "cannot go with domain.mesh"},
      {"domain.scale=1e-3", "belongs to a domain.mesh only"},
      {"time.end=0", "time.end"},
      {"time.end=nan", "time.end"},
      {"time.step=1e-30", "steps"},
      {"time.cfl=1.5", "time.cfl"},
      {"scheme.order=3", "scheme.order"},
      {"physics.diffusivity=0", "diffusivity"},
      {"physics.diffusivity={liquid=1e-9}", "vapor is missing"},
      {"physics.surface_tension=-0.01", "physics.surface_tension"},
      {"physics.surface_tension=inf", "physics.surface_tension"},
      {"boundary.z_min.type=wall", "z_min"},
      {"boundary.x_max.velocity=[1, 0]", "belongs to an inflow only"},
      {"boundary.y_min.type=inflow", "density"},
      {"output.frames=1000000", "output.frames"},
      {"mixture=absent.toml", "absent.toml"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(refusal([&] { droplet_with({mistake.first}); }), HasSubstr(mistake.second)) << mistake.first;
  }
}

TEST(CaseFile, RefusesAnInflowOfTheOtherPhase) {
  const Case input = droplet_with({"domain.cell_size=0.1", "boundary.x_min.density={argon=180, methane=400}"});
  const auto solver = untrained_closure(input.mixture);
  EXPECT_THAT(refusal([&] { make_simulation<2>(input, initial_state(input).flow, *solver); }),
              HasSubstr("lets in a liquid state"));
}

TEST(CaseFile, ReadsBackFromItsResolvedText) {
  const Case input = droplet_with(
      {"physics.diffusivity={liquid=3e-9, vapor=5e-7}", "physics.surface_tension=0.01", "time.step=cfl",
       "region[0].shape={type='box', min=[-2, -2], max=[2, 2]}", "region[1].velocity={argon=[1, 2], methane=[3, 4]}",
       "region[2].shape={type='ellipsoid', center=[0.1, 0], radii=[0.3, 0.2]}", "model=a \"b\".pt"});
  const std::string text = resolved_text(input, "");
  const Case again = read_case(parse_toml(text, "elsewhere/case.toml"));
  EXPECT_EQ(resolved_text(again, ""), text);
  EXPECT_EQ(again.scheme.diffusivity, (std::array{3e-9, 5e-7}));
  EXPECT_EQ(again.scheme.surface_tension, 0.01);
  EXPECT_EQ(again.regions[1].state.velocity[1], (Vector<3>{3, 4, 0}));
  EXPECT_EQ(again.model, (std::filesystem::current_path() / "a \"b\".pt").string());
  EXPECT_FALSE(again.step);
}

}  // namespace
}  // namespace hmm::test
