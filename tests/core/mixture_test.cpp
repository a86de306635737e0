#include <gmock/gmock.h>

#include "hmm/core/formats/md_settings_file.hpp"
#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/core/thermo/mixture_limits.hpp"
#include "support/mixtures.hpp"

namespace hmm {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Optional;

Mixture at(double temperature) {
  Mixture mixture = argon_methane();
  mixture.temperature = temperature;
  return mixture;
}

TEST(DefaultMdSettings, AreExactlyTheFrozenOnesForTheBuiltInSpecies) {
  EXPECT_EQ(default_md_settings(argon_methane()), MdSettings{});
  EXPECT_EQ(default_md_settings(at(120)), MdSettings{});
}

TEST(DefaultMdSettings, AreValidAtTheEndsOfAMixtureFilesRanges) {
  EXPECT_NO_THROW(check_md_settings(default_md_settings(test::scaled(argon_methane(), 5, 0.01, 25))));
  EXPECT_NO_THROW(check_md_settings(default_md_settings(test::scaled(argon_methane(), 0.3, 60, 0.07))));
}

TEST(DefaultMdSettings, TheLightSpeciesSetsTheStepAndTheHeavyOneTheDuration) {
  const MdSettings alike = default_md_settings(test::argon_with(1, 1, 1, 110));
  const MdSettings lighter = default_md_settings(test::argon_with(1, 1, 1.0 / 16, 110));
  const MdSettings heavier = default_md_settings(test::argon_with(1, 1, 16, 110));
  EXPECT_LT(lighter.time_step, alike.time_step / 2);
  EXPECT_EQ(lighter.duration, alike.duration);
  EXPECT_NEAR(heavier.duration / alike.duration, 4, 2e-5);
  EXPECT_LT(heavier.time_step, 1.7 * alike.time_step);
}

// The real fluids': Tegeler, Span and Wagner 1999; Setzmann and Wagner 1991.
TEST(CriticalTemperature, IsTheRealFluidsWithinOnePercent) {
  EXPECT_NEAR(critical_temperature(argon_methane(), 0) / 150.687, 1, 0.01);
  EXPECT_NEAR(critical_temperature(argon_methane(), 1) / 190.564, 1, 0.01);
}

TEST(CriticalTemperature, IsWhereCoexistenceEndsForSpheresAndChains) {
  for (const double segments : {0.8, 1.0, 2.0}) {
    Mixture mixture = argon_methane();
    mixture.species[0].pcsaft.segments = segments;
    const double critical = critical_temperature(mixture, 0);
    mixture.temperature = 0.97 * critical;
    EXPECT_TRUE(bubble_point(PcSaft(mixture), 1)) << segments;
    mixture.temperature = 1.001 * critical;
    EXPECT_FALSE(bubble_point(PcSaft(mixture), 1)) << segments;
  }
}

TEST(TemperatureLimits, NameTheSpeciesOnEitherScale) {
  EXPECT_EQ(supercritical_species(at(150)), std::nullopt);
  EXPECT_THAT(supercritical_species(at(151)), Optional(HasSubstr("argon has no liquid at 151 K")));
  Mixture weak_in_md = at(110);
  weak_in_md.species[1].lennard_jones.epsilon_kelvin = 80;
  EXPECT_THAT(supercritical_species(weak_in_md), Optional(HasSubstr("methane has no liquid")));

  EXPECT_THAT(temperature_warnings(at(110)), ElementsAre());
  EXPECT_THAT(temperature_warnings(at(95)), ElementsAre(HasSubstr("triple point of Lennard-Jones methane")));
  EXPECT_THAT(temperature_warnings(at(145)), ElementsAre(HasSubstr("critical point of argon")));
}

}  // namespace
}  // namespace hmm
