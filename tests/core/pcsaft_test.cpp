#include "hmm/core/pcsaft.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Mixture with_chains() {
  Mixture mixture = argon_methane();
  mixture.species[0].pcsaft.segments = 1.6;
  mixture.species[1].pcsaft.segments = 2.8;
  return mixture;
}

/// From a thin gas to near close packing; one state in five is a pure fluid.
std::vector<PerSpecies> random_states(const PcSaft& eos, int count) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform;
  std::vector<PerSpecies> states;
  for (int i = 0; i < count; ++i) {
    const double fraction = i % 5 == 0 ? i % 2 : uniform(random);
    const double packing = i % 3 == 0 ? std::pow(1e-9, uniform(random)) * 0.1 : 0.01 + 0.7 * uniform(random);
    const double per_mole = eos.packing_fraction(partial_densities(eos.mixture(), fraction, 1));
    states.push_back(partial_densities(eos.mixture(), fraction, packing / per_mole));
  }
  return states;
}

struct Batch {
  std::vector<double> pressure, mu0, mu1, cross;

  Batch(const PcSaft& eos, std::span<const PerSpecies> states) {
    std::array<std::vector<double>, 2> density;
    for (const auto& state : states) {
      for (const auto a : each_species) density[a].push_back(state[a]);
    }
    pressure = mu0 = mu1 = cross = density[0];
    std::vector<double> unused = cross;
    eos.evaluate(density[0], density[1], {pressure, {mu0, mu1}, {unused, cross, unused}});
  }
};

// The paper's initial states, from an independent implementation with the default parameters.
TEST(PcSaft, MatchesTheInitialStatesOfThePaper) {
  const std::vector<std::array<double, 7>> rows{
      {1200, 100, 115544920.3, -10258.11864, -75437.42306, 190.5527684, 1083.117554},
      {10, 20, 850782.8693, -12928.65442, -46418.91332, 111.0434328, 166.0325706},
      {440, 280, 4204382.085, -81026.77382, -314141.8526, 154.561481, 851.4856722},
      {20, 2, 509883.7373, -4649.587451, -15944.09802, 138.179623, 230.7334116},
      {180, 400, 51317824.04, -44741.36943, -212039.7652, 150.8909601, 1322.525794},
      {20, 4, 588681.0167, -5790.187114, -20082.57075, 136.6078016, 222.7784552}};
  const PcSaft eos(argon_methane());
  for (const auto& row : rows) {
    const EosState state = eos.state({row[0], row[1]});
    const auto speeds = eos.wave_speeds({row[0], row[1]});
    const std::array found{state.pressure, state.mu_residual[0], state.mu_residual[1], speeds[0], speeds[1]};
    for (std::size_t i = 0; i < found.size(); ++i) EXPECT_NEAR(found[i] / row[i + 2], 1, 1e-7) << row[0] << " " << i;
  }
}

TEST(PcSaft, DerivativesMatchFiniteDifferences) {
  for (const PcSaft& eos : {PcSaft(argon_methane()), PcSaft(with_chains())}) {
    for (const PerSpecies& density : {PerSpecies{8, 3}, PerSpecies{100, 30}, PerSpecies{300, 110}}) {
      const EosState state = eos.state(density);
      double pressure = -eos.helmholtz_energy(density);
      for (const auto b : each_species) {
        const double step = 1e-5 * density[b];
        PerSpecies above = density;
        PerSpecies below = density;
        above[b] += step;
        below[b] -= step;
        const double mu = (eos.helmholtz_energy(above) - eos.helmholtz_energy(below)) / (2 * step);
        EXPECT_NEAR(mu, state.mu_residual[b] + eos.specific_rt()[b] * std::log(density[b]), 1e-3);
        pressure += density[b] * mu;
        for (const auto a : each_species) {
          const double slope = (eos.state(above).mu_residual[a] - eos.state(below).mu_residual[a]) / (2 * step);
          EXPECT_NEAR(slope / state.hessian_residual[a][b], 1, 2e-9);
        }
      }
      EXPECT_NEAR(pressure, state.pressure, 0.2);
      const auto strained = [&](double e) { return eos.pressure({density[0] * (1 + e), density[1] * (1 + e)}); };
      EXPECT_NEAR((strained(1e-5) - strained(-1e-5)) / 2e-5 / state.bulk_modulus, 1, 5e-9);
    }
  }
}

TEST(PcSaft, AnAbsentSpeciesIsTheLimitOfAThinOne) {
  const PcSaft eos(argon_methane());
  for (const PerSpecies& pure : {PerSpecies{1300, 0}, PerSpecies{0, 430}, PerSpecies{20, 0}, PerSpecies{0, 1}}) {
    const PerSpecies thin{pure[0] + 1e-11, pure[1] + 1e-11};
    EXPECT_NEAR(eos.helmholtz_energy(pure) / eos.helmholtz_energy(thin), 1, 1e-9);
    for (const auto a : each_species) {
      EXPECT_NEAR(eos.state(pure).mu_residual[a] / eos.state(thin).mu_residual[a], 1, 2e-10);
      EXPECT_NEAR(eos.wave_speeds(pure)[a] / eos.wave_speeds(thin)[a], 1, 1e-11);
    }
  }
}

TEST(PcSaft, SwappingTheSpeciesSwapsTheResults) {
  Mixture swapped = with_chains();
  std::swap(swapped.species[0], swapped.species[1]);
  const EosState first = PcSaft(with_chains()).state({300, 110});
  const EosState second = PcSaft(swapped).state({110, 300});
  EXPECT_NEAR(first.pressure / second.pressure, 1, 1e-13);
  EXPECT_NEAR(first.mu_residual[0] / second.mu_residual[1], 1, 1e-13);
}

TEST(PcSaft, NamesAStateOutOfRange) {
  const PcSaft eos(argon_methane());
  const auto refuses = [&](PerSpecies density, const char* cause) {
    EXPECT_THAT([&] { return eos.state(density); }, ThrowsMessage<StateError>(HasSubstr(cause)));
  };
  refuses({-1, 5}, "(argon -1, methane 5)");
  refuses({-1, 5}, "negative");
  refuses({0, 0}, "vacuum");
  refuses({3000, 0}, "close packing");
  refuses({std::nan(""), 1}, "not finite");
  refuses({1, std::numeric_limits<double>::infinity()}, "not finite");
  EXPECT_THAT(([&] { return eos.wave_speeds({500, 0}); }), ThrowsMessage<StateError>(HasSubstr("spinodal")));
}

TEST(PcSaftBatch, MatchesThePlainCall) {
  for (const PcSaft& eos : {PcSaft(argon_methane()), PcSaft(with_chains())}) {
    const auto states = random_states(eos, 2003);
    const Batch batch(eos, states);
    std::size_t unstable = 0;
    for (std::size_t i = 0; i < states.size(); ++i) {
      const EosState plain = eos.state(states[i]);
      const double density = states[i][0] + states[i][1];
      const auto [slow, fast] = plain.wave_speeds_squared;
      const double scale = 1e6 + std::max(fast, -slow);
      EXPECT_NEAR(batch.pressure[i], plain.pressure, 2e-14 * scale * density);
      EXPECT_NEAR(batch.mu0[i], plain.mu_residual[0], 2e-14 * scale);
      EXPECT_NEAR(batch.mu1[i], plain.mu_residual[1], 2e-14 * scale);
      EXPECT_NEAR(batch.cross[i], plain.hessian_residual[0][1], 5e-14 * scale / density);
      const EosState one_of_four = eos.states({states[0], states[i], states[1], states[2]})[1];
      EXPECT_NEAR(one_of_four.pressure, plain.pressure, 2e-14 * scale * density);
      EXPECT_NEAR(one_of_four.bulk_modulus, plain.bulk_modulus, 5e-14 * scale * density);
      unstable += !plain.stable();
    }
    EXPECT_GT(unstable, 100);
  }
}

TEST(PcSaftBatch, GivesTheSameBitsAtAnyPlace) {
  const PcSaft eos(argon_methane());
  const auto states = random_states(eos, 203);
  const Batch whole(eos, states);
  for (std::size_t first = 0; first + 7 < states.size(); ++first) {
    const Batch part(eos, std::span(states).subspan(first, 1 + first % 7));
    EXPECT_EQ(part.pressure.back(), whole.pressure[first + first % 7]);
    EXPECT_EQ(part.mu1.back(), whole.mu1[first + first % 7]);
    EXPECT_EQ(part.cross.back(), whole.cross[first + first % 7]);
  }
}

TEST(PcSaftBatch, WritesZerosForStatesOutOfRange) {
  const std::vector<PerSpecies> states{{-1, 5}, {0, 0}, {3000, 0}, {std::nan(""), 1}, {20, 4}};
  const Batch batch(PcSaft(argon_methane()), states);
  for (std::size_t i = 0; i < 4; ++i) {
    EXPECT_EQ((std::array{batch.pressure[i], batch.mu0[i], batch.mu1[i], batch.cross[i]}), (std::array<double, 4>{}));
  }
  EXPECT_GT(batch.pressure[4], 0);
}

}  // namespace
}  // namespace hmm
