#include "hmm/core/io/toml_reader.hpp"

#include <bit>
#include <cmath>
#include <random>

#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/mixture_file.hpp"
#include "support/scratch.hpp"

namespace hmm {
namespace {

using test::refusal;
using testing::ElementsAre;
using testing::HasSubstr;

TomlValue parse(std::string_view text, const std::vector<std::string>& overrides = {}) {
  return parse_toml(text, "cases/a.toml", overrides);
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(TomlReader, NamesFileLineAndKey) {
  const auto root = parse("[time]\nend = 1\nstep = -2\n[[region]]\nsize = 'x'\n");
  EXPECT_EQ(refusal([&] { return root["time"]["step"].positive(); }),
            "cases/a.toml:3: time.step must be positive, got -2");
  EXPECT_THAT(refusal([&] { return root["time"]["start"].real(); }), HasSubstr("a.toml:1: time.start is missing"));
  EXPECT_THAT(refusal([&] { return root["mesh"]["size"].real(); }), HasSubstr("a.toml: mesh.size is missing"));
  EXPECT_THAT(refusal([&] { return root["region"].items()[0]["size"].real(); }),
              HasSubstr(":5: region[0].size must be a number, got \"x\""));
  EXPECT_THAT(refusal([&] { return root["time"].items(); }), HasSubstr("[[time]]"));
  EXPECT_THAT(refusal([] { return parse("a = 1\n\nb = \n"); }), HasSubstr("a.toml:3:"));
}

TEST(TomlReader, SuggestsTheNearestValidWord) {
  const auto root = parse("\nsampels = 'vapour'");
  EXPECT_EQ(refusal([&] {
              return root.table({"seed", "samples"});
            }),
            "cases/a.toml:2: sampels is an unknown key; did you mean \"samples\"?");
  EXPECT_THAT(refusal([&] { return root.table({"md", "farm"}); }), HasSubstr("valid here: md, farm"));
  EXPECT_THAT(refusal([&] { return root["sampels"].choice({"liquid", "vapor"}); }), HasSubstr("mean \"vapor\""));
}

TEST(TomlReader, ConvertsNumbersOnlyWithoutLoss) {
  const auto root = parse("whole = 3\nround = 1e4\nhalf = 2.5\nnan = nan\ninf = -inf\nhuge = 1e300\nyes = true");
  EXPECT_EQ(root["whole"].real(), 3.0);
  EXPECT_EQ(root["round"].integer(0, 10'000), 10'000);
  for (const char* key : {"half", "nan", "huge", "yes", "round"})
    EXPECT_THROW((void)root[key].integer(0, 99), InputError) << key;
  for (const char* key : {"nan", "inf", "yes"}) EXPECT_THROW((void)root[key].real(), InputError) << key;
}

TEST(TomlReader, AppliesOverrides) {
  const auto root =
      parse("min = [1, 2]\nmesh = 'm.msh'\n[[region]]\ndensity = { argon = 1 }\n[[region]]\nphase = 'vapor'",
            {"min[1]=5", "region.0.density.argon=2e1", "region[1].phase=liquid", "time.end = 0.1", "model=my #1.pt",
             "max=[3, 4]", "check=true"});
  EXPECT_THAT(root["min"].reals(2), ElementsAre(1, 5));
  EXPECT_THAT(root["max"].reals(), ElementsAre(3, 4));
  EXPECT_EQ(root["region"].items()[0]["density"]["argon"].real(), 20);
  EXPECT_EQ(root["region"].items()[1]["phase"].string(), "liquid");
  EXPECT_TRUE(root["check"].boolean());
  EXPECT_EQ(root["time"]["end"].where(), "--set time.end");
  EXPECT_EQ(root["model"].path(), "my #1.pt");
  EXPECT_EQ(root["mesh"].path(), "cases/m.msh");
  EXPECT_EQ(parse(root.text()).text(), root.text());
  EXPECT_THAT(root.text(), HasSubstr("[time]\nend = 0.1\n"));
}

TEST(TomlReader, RefusesMalformedOverrides) {
  for (const std::string text : {"a", "=1", "a=", "a..b=1", "a[2]=1", "a.x=1", "a[0].b=1", "a=[1,", "a=[1]\nb=2"}) {
    EXPECT_THAT(refusal([&] { return parse("a = [1, 2]", {text}); }), HasSubstr("--set " + text));
  }
}

TEST(TomlReader, ReadsFilesAsEditorsSaveThem) {
  for (const std::string& text :
       {std::string("\xEF\xBB\xBFname = \"caf\xC3\xA9 #1\"\r\n"),
        std::string("# \xC5ngstr\xF6m\rname = 'caf\xC3\xA9 #1' # \x93"),
        utf16(u"\uFEFFname = 'caf\u00E9 #1'\r\n", false), utf16(u"\uFEFFname = 'caf\u00E9 #1'", true),
        utf16(u"name = '''caf\u00E9 #1'''", false)}) {
    EXPECT_EQ(parse(text)["name"].string(), "caf\xC3\xA9 #1");
  }
  EXPECT_THAT(refusal([] { return parse("\nname = 'caf\xE9'"); }),
              HasSubstr(":2: this string is in an unknown encoding"));
  EXPECT_THAT(refusal([] { return parse("x = \xE2\x88\x92 1"); }), HasSubstr("typographic"));
}

TEST(TomlReader, RefusesWhatIsPastTheLimits) {
  std::string dotted = "a";
  for (int i = 0; i < 100'000; ++i) dotted += ".a";
  EXPECT_THAT(refusal([&] { return parse(dotted + " = 1"); }), HasSubstr("nested deeper"));
  EXPECT_THAT(refusal([] { return parse("a = " + std::string(1000, '[')); }), HasSubstr("nested deeper"));
  EXPECT_THAT(refusal([] { return read_toml("/dev/zero"); }), HasSubstr("larger than the limit"));
  EXPECT_THAT(refusal([] { return read_toml("/"); }), HasSubstr("Is a directory"));
}

TEST(TomlReader, WritesRealsAndStringsThatReadBackExactly) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 2000; ++i) {
    const auto x = std::bit_cast<double>(random());
    std::string text(8, ' ');
    for (char& c : text) c = static_cast<char>(random() % 128);
    if (!std::isnormal(x)) continue;
    const auto root = parse("x = " + toml_real(x) + "\ns = " + toml_string(text));
    ASSERT_EQ(root["x"].real(), x);
    ASSERT_EQ(root["s"].string(), text);
  }
}

TEST(MixtureFile, TheExampleIsTheBuiltInMixture) {
  EXPECT_EQ(read_mixture(HMM_SOURCE_DIR "/examples/mixtures/argon-methane.toml"), argon_methane());
  EXPECT_EQ(read_mixture("argon-methane.toml"), argon_methane());
  EXPECT_THAT(refusal([] { return read_mixture("nowhere/argon-methane.toml"); }), HasSubstr("No such file"));
  EXPECT_THAT(refusal([] { return read_mixture("nowhere/other.toml"); }), HasSubstr("No such file"));
}

TEST(MixtureFile, RoundTripsExactly) {
  Mixture mixture = argon_methane();
  mixture.temperature = 1000.0 / 9;
  mixture.k_ij = -1e-7 / 3;
  EXPECT_EQ(parse_mixture(to_toml(mixture), "text"), mixture);
}

TEST(MixtureFile, RefusesUnsafeNamesAndWrongUnits) {
  for (const char* name : {"", "=cmd", "a,b", "<a>", "a\"b", "a b", "argon"}) {
    Mixture mixture = argon_methane();
    mixture.species[1].name = name;
    EXPECT_THAT(refusal([&] { return parse_mixture(to_toml(mixture), "m"); }), HasSubstr("species[1].name")) << name;
  }
  Mixture in_grams = argon_methane();
  in_grams.species[0].molar_mass = 39.948;
  EXPECT_THAT(refusal([&] { return parse_mixture(to_toml(in_grams), "m"); }), HasSubstr("kg/mol"));
}

TEST(MdSettingsFile, RoundTripsAndChecks) {
  const MdSettings changed{1000, 1e-11 / 3, 5e-15, 0.2, 3, false, 0, 2};
  EXPECT_EQ(read_md_settings(parse(to_toml(changed))), changed);
  EXPECT_EQ(read_md_settings(parse("")["md"]), MdSettings{});
  EXPECT_THAT(refusal([] { return read_md_settings(parse("[md]\nduration = 25")["md"]); }),
              HasSubstr(":2: md.duration"));
  EXPECT_THAT(refusal([] { check_md_settings({.duration = NAN}); }), HasSubstr("duration"));
  EXPECT_THAT(refusal([] { check_md_settings({.particles = 5}); }), HasSubstr("particles"));
}

}  // namespace
}  // namespace hmm
