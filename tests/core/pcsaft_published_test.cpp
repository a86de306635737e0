// PC-SAFT against the test suites of other implementations.

#include <gtest/gtest.h>

#include <cmath>

#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {
namespace {

PcSaft fluid(const PcSaftParameters& first, const PcSaftParameters& second, double k_ij, double temperature) {
  Mixture mixture;
  // With 1 kg/mol, densities are concentrations.
  mixture.species = {Species{"first", 1, {}, first}, Species{"second", 1, {}, second}};
  mixture.k_ij = k_ij;
  mixture.temperature = temperature;
  return PcSaft(mixture);
}

double total(const PerSpecies& density) { return density[0] + density[1]; }

double reduced_helmholtz(const PcSaft& eos, double fraction, double concentration) {
  const EosState state = eos.state(partial_densities(eos.mixture(), fraction, concentration));
  return state.helmholtz_residual / (concentration * eos.specific_rt()[0]);
}

PcSaft pure(const PcSaftParameters& species, double temperature) { return fluid(species, species, 0, temperature); }

constexpr PcSaftParameters methane{1, 3.7039, 150.03};

// Each tolerance is the measured distance with a margin. All sources but feos round the universal constants to ten
// decimals, and some quote few digits or stop their iterations early.

// crates/feos/src/pcsaft/eos/, with the sum of the hard-sphere, chain and dispersion terms, and tests/pcsaft/dft.rs
TEST(PublishedPcSaft, Feos) {
  const PcSaftParameters propane{2.001829, 3.618353, 208.1101};
  EXPECT_NEAR(reduced_helmholtz(pure(propane, 250), 1, 1660.5390671738467),
              0.410610492598808 - 0.12402626171926148 - 1.0622531100351962, 1e-13);
  const Coexistence saturated = bubble_point(pure(propane, 200), 1).value();
  EXPECT_NEAR(saturated.liquid_density[0] / 13894.175138351113, 1, 1e-13);
  EXPECT_NEAR(saturated.vapor_density[0] / 12.255748822258925, 1, 1e-13);
}

// src/tests/catch_test_PCSAFT.cxx
TEST(PublishedPcSaft, Teqp) {
  EXPECT_NEAR(reduced_helmholtz(pure(methane, 200), 1, 300) / -0.032400020930842724, 1, 1e-10);
  EXPECT_NEAR(reduced_helmholtz(pure({1.593, 3.445, 176.47}, 450), 1, 10000) / -3.00381333e-01, 1, 1e-9);
}

// output/PCSAFT_VLE_m1.000000.json, for a sigma of 1 A and an epsilon of 100 K
TEST(PublishedPcSaft, SaftSuperancillary) {
  for (const auto& [temperature, liquid, vapor] :
       {std::array{59.9920838171208, 1429460.4834593334, 740.6885047551368},
        std::array{73.32365799870622, 1345071.023595231, 5046.745496763001},
        std::array{92.93829465343251, 1203626.743306638, 31028.160918231137},
        std::array{110.00143385713747, 1030890.0171610396, 99115.00450460704}}) {
    const Coexistence saturated = bubble_point(pure({1, 1, 100}, temperature), 1).value();
    EXPECT_NEAR(saturated.liquid_density[0] / liquid, 1, 2e-10) << temperature;
    EXPECT_NEAR(saturated.vapor_density[0] / vapor, 1, 1e-9) << temperature;
  }
}

// test/methods/eos_pcsaft.jl and api.jl, and the terms of test/models/saft_pc.jl without association
TEST(PublishedPcSaft, Clapeyron) {
  const Spinodals with_ethane = spinodals(fluid(methane, {1.6069, 3.5206, 191.42}, 0, 223), 0.2).value();
  EXPECT_NEAR(total(with_ethane.liquid) * 7.218532167482202e-5, 1, 1e-8);
  EXPECT_NEAR(total(with_ethane.vapor) * 0.0004261109817247137, 1, 1e-10);
  const PcSaft butene = pure({2.2864, 3.6431, 222.0}, 76.82572823454967);
  EXPECT_NEAR(bubble_point(butene, 1).value().pressure / 1.7914820721239496e-9, 1, 1e-8);
  const PcSaft butane_and_ethanol = fluid({2.3316, 3.7086, 222.88}, {2.3827, 3.1771, 198.24}, 0.028, 298.15);
  EXPECT_NEAR(reduced_helmholtz(butane_and_ethanol, 0.5, 1e4), 3.1148229872928654 - 6.090736508783152, 3e-10);
}

constexpr PcSaftParameters toluene{2.8149, 3.7169, 285.69};
constexpr double atmosphere = 101325;

// src/Tests/CoolProp-Tests.cpp
TEST(PublishedPcSaft, CoolProp) {
  // A liquid's pressure magnifies the constants' rounding 10^4 times.
  EXPECT_NEAR(pure(toluene, 320).pressure({9033.11435970623, 0}) / atmosphere, 1, 1.5e-6);
  EXPECT_NEAR(liquid_density_at(pure(toluene, 320), 1, atmosphere).value()[0] / 9033.114209728405, 1, 2.5e-8);
  EXPECT_NEAR(pure(toluene, 325).state({8983.377872003264, 0}).mu_residual[0] / -20294.461258, 1, 1e-9);
  EXPECT_NEAR(pure(toluene, 325).state({39.44491269148218, 0}).mu_residual[0] / -267.470804, 1, 1e-9);
  EXPECT_NEAR(bubble_point(pure(toluene, 572.6667), 1).value().pressure / 3290651.18080112, 1, 2.5e-6);
  const PcSaft with_benzene = fluid(methane, {2.4653, 3.6478, 287.35}, 0.037, 421.05);
  EXPECT_NEAR(bubble_point(with_benzene, 0.0252).value().pressure / 1816840.45112607, 1, 1e-6);
}

// zmeri/PC-SAFT, tests/test_cython.py
TEST(PublishedPcSaft, Zmeri) {
  EXPECT_NEAR(liquid_density_at(pure(toluene, 320), 1, atmosphere).value()[0] / 9033.11421467559, 1, 2.5e-8);
  const PcSaft eos = pure(toluene, 325);
  const double rt = eos.specific_rt()[0];
  const auto rt_log_fugacity_coefficient = [&](double concentration) {
    return eos.state({concentration, 0}).mu_residual[0] - rt * std::log(atmosphere / (concentration * rt));
  };
  EXPECT_NEAR(rt_log_fugacity_coefficient(liquid_density_at(eos, 1, atmosphere).value()[0]) / -5489.384, 1, 1.8e-5);
  double vapor = atmosphere / rt;
  for (int pass = 0; pass < 30; ++pass) vapor *= atmosphere / eos.pressure({vapor, 0});
  EXPECT_NEAR(rt_log_fugacity_coefficient(vapor) / -130.6339, 1, 1.8e-5);
}

// test/test_pcsaft.f90
TEST(PublishedPcSaft, Yaeos) {
  const PcSaft with_hexane = fluid({1.0582, 3.6316, 145.5257}, {3.3004, 3.8639, 224.078}, 0, 300);
  const Coexistence phases = bubble_point(with_hexane, 0.5).value();
  EXPECT_NEAR(phases.pressure / 95.087e5, 1, 1.4e-6);
  EXPECT_NEAR(mole_fraction(with_hexane.mixture(), phases.vapor_density) / 0.98185, 1, 1.5e-7);
}

}  // namespace
}  // namespace hmm
