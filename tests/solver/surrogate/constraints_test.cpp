// What the last layers guarantee for any weights. Whatever its weights, a network only ever hands them some finite
// coefficients, so these tests draw the coefficients themselves.

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/solver/surrogate/network_solver.hpp"

namespace hmm {
namespace {

constexpr int trials = 6000;

double total(const PerSpecies& values) { return values[0] + values[1]; }

class AnyWeights : public testing::Test {
protected:
  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }

  /// The paper's sampling domain.
  RiemannProblem any_problem() {
    const double liquid_share = uniform(0, 1);
    const double compression = uniform(0, 1);
    const double vapor_share = uniform(0, 1);
    const double filling = uniform(0.01, 1);
    return RiemannProblem::from_row(
        {liquid_share * (1024 + 592 * compression), (1 - liquid_share) * (343 + 166 * compression), uniform(-500, 500),
         vapor_share * filling * 163, (1 - vapor_share) * filling * 31, uniform(-750, 750), uniform(-500, 500)});
  }

  RiemannProblem any_coexistence() {
    const Coexistence point = bubble_point(eos_, std::clamp(uniform(-0.1, 1.1), 0.0, 1.0)).value();
    return {.liquid = {.density = point.liquid_density}, .vapor = {.density = point.vapor_density}};
  }

  /// With new coefficients, from tame to wild, and any version of the layer, on every call.
  InterfaceAnswer solve(Constraints constraints, const RiemannProblem& problem, double laplace_jump = 0) {
    const auto network = [&](std::size_t, std::span<const double> encoded, std::span<double> out) {
      for (const double input : encoded) EXPECT_TRUE(std::isfinite(input) || !std::isfinite(problem.vapor.velocity));
      const double size = std::pow(10, uniform(-1, wildest_));
      for (double& coefficient : out) coefficient = uniform(-size, size);
    };
    NetworkSolver solver(eos_.mixture(), constraints, network, 1 + static_cast<int>(random_() % model_format_version));
    InterfaceAnswer answer;
    solver.solve({&problem, 1}, {&laplace_jump, 1}, {&answer, 1});
    return answer;
  }

  const PcSaft eos_{argon_methane()};
  double wildest_ = 2;

private:
  std::mt19937_64 random_{7};
};

class BothLayers : public AnyWeights, public testing::WithParamInterface<Constraints> {
protected:
  // Wilder coefficients take the paper's vapor state beyond close packing, which is an error.
  BothLayers() { wildest_ = GetParam() == Constraints::mass ? 0.5 : 2; }
};

INSTANTIATE_TEST_SUITE_P(Layers, BothLayers, testing::Values(Constraints::mass, Constraints::thermodynamic),
                         [](const auto& test) { return std::string(name(test.param)); });

TEST_P(BothLayers, ConserveEachSpeciesWithNonNegativeDensities) {
  for (int trial = 0; trial < trials; ++trial) {
    const RiemannSolution solution = solve(GetParam(), any_problem(), trial % 2 * 1e5).solution;
    for (const WaveState& side : {solution.liquid, solution.vapor}) {
      for (const auto a : each_species) {
        const double carried = solution.speed * side.density[a];
        ASSERT_NEAR(side.momentum[a] - carried, solution.mass_flux[a],
                    1e-12 * (std::abs(carried) + std::abs(side.momentum[a])));
        ASSERT_GE(side.density[a], 0);
      }
    }
  }
}

TEST_P(BothLayers, NeverTakeFromAPhaseWhatItLacks) {
  for (int trial = 0; trial < trials; ++trial) {
    const std::size_t a = trial % 2;
    const bool liquid_lacks = trial % 3 != 0;
    const bool vapor_lacks = trial % 3 != 1;
    RiemannProblem problem = any_problem();
    if (liquid_lacks) problem.liquid.density = liquid_density_at(eos_, a == 0 ? 0 : 1, uniform(-1e7, 2e8)).value();
    if (vapor_lacks) problem.vapor.density[a] = 0;
    const double flux = solve(GetParam(), problem).solution.mass_flux[a];
    ASSERT_TRUE((!liquid_lacks || flux <= 0) && (!vapor_lacks || flux >= 0)) << trial << ": " << flux;
  }
}

TEST_P(BothLayers, NameAProblemThatIsNotPhysical) {
  RiemannProblem problem = any_problem();
  problem.vapor.velocity = std::nan("");
  EXPECT_THROW(solve(GetParam(), problem), StateError);
  problem = any_problem();
  problem.liquid.density[1] = -1;
  EXPECT_THROW(solve(GetParam(), problem), StateError);
}

TEST_F(AnyWeights, CoexistenceIsAtRest) {
  for (int trial = 0; trial < trials; ++trial) {
    const RiemannProblem problem = any_coexistence();
    const auto [solution, load, outside] = solve(Constraints::thermodynamic, problem);
    ASSERT_NEAR(solution.speed, 0, 1e-9);
    ASSERT_NEAR(load / eos_.pressure(problem.vapor.density), 1, 1e-11);
    for (const auto a : each_species) {
      ASSERT_NEAR(solution.mass_flux[a], 0, 1e-8);
      ASSERT_NEAR(solution.liquid.density[a], problem.liquid.density[a], 1e-9);
      ASSERT_NEAR(solution.vapor.density[a], problem.vapor.density[a], 1e-9);
    }
  }
}

// Kelvin: a curved interface rests where the chemical potentials agree and the pressures differ by the jump.
TEST_F(AnyWeights, ALaplaceJumpShiftsTheEquilibrium) {
  for (int trial = 0; trial < 300; ++trial) {
    RiemannProblem problem;
    problem.liquid.density = liquid_density_at(eos_, uniform(0, 1), uniform(-3e6, 3e6)).value();
    const EosState liquid = eos_.state(problem.liquid.density);
    PerSpecies& vapor = problem.vapor.density = {1, 0.1};
    for (int pass = 0; pass < 60; ++pass) {
      const PerSpecies mu = eos_.state(vapor).mu_residual;
      for (const auto a : each_species) {
        vapor[a] = problem.liquid.density[a] * std::exp((liquid.mu_residual[a] - mu[a]) / eos_.specific_rt()[a]);
      }
    }
    const auto answer = solve(Constraints::thermodynamic, problem, liquid.pressure - eos_.pressure(vapor));
    ASSERT_NEAR(answer.solution.speed, 0, 1e-9);
    ASSERT_NEAR(total(answer.solution.mass_flux), 0, 1e-7);
    ASSERT_NEAR(answer.load, eos_.pressure(vapor), 1e-4);
  }
}

// Both phases feel the one load. It is consistent with the wave states: the liquid's bears it by PC-SAFT.
TEST_F(AnyWeights, TheLiquidsWaveStateBearsTheLoad) {
  double highest_load = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const double jump = uniform(-1e6, 1e6);
    const RiemannProblem problem = any_problem();
    const auto [solution, load, outside] = solve(Constraints::thermodynamic, problem, jump);
    const double recession =
        layer_constants(eos_).cores_in(solution.mass_flux) / eos_.packing_fraction(solution.liquid.density);
    const double liquid_side = eos_.pressure(solution.liquid.density) + total(solution.mass_flux) * recession;
    // The last layer knows the isotherm only by its slope at the vapor's pressure.
    const double excess = std::abs(liquid_side - jump - eos_.pressure(problem.vapor.density));
    EXPECT_NEAR(liquid_side, load + jump, 1e3 + std::min(0.05, excess / 1e8) * excess);
    highest_load = std::max(highest_load, load);
  }
  EXPECT_GT(highest_load, 5e7);
}

/// The free energy that the interface consumes, W/m^2: each flux times its force.
double dissipation(const PcSaft& eos, const RiemannProblem& problem, const InterfaceAnswer& answer) {
  const EosState liquid = eos.state(problem.liquid.density);
  const EosState vapor = eos.state(problem.vapor.density);
  const RiemannSolution& solution = answer.solution;
  double power = (liquid.pressure - answer.load) * solution.speed +
                 (answer.load - vapor.pressure) * (solution.speed - problem.vapor.velocity);
  for (const auto a : each_species) {
    if (problem.liquid.density[a] == 0) continue;
    power +=
        solution.mass_flux[a] * (liquid.mu_residual[a] - vapor.mu_residual[a] +
                                 eos.specific_rt()[a] * std::log(problem.liquid.density[a] / problem.vapor.density[a]));
  }
  return power;
}

TEST_F(AnyWeights, NearEquilibriumTheInterfaceDissipates) {
  wildest_ = 0.5;
  for (int trial = 0; trial < trials; ++trial) {
    RiemannProblem problem = any_coexistence();
    const double strain = uniform(-1e-4, 1e-4);
    for (const auto a : each_species) {
      problem.liquid.density[a] *= 1 + strain;
      problem.vapor.density[a] *= uniform(0.99, 1.01);
    }
    problem.vapor.velocity = uniform(-1, 1);
    ASSERT_GT(dissipation(eos_, problem, solve(Constraints::thermodynamic, problem)), 0) << trial;
  }
}

// With equal pressures and nothing moving, the species that is farthest from equilibrium flows the right way.
TEST_F(AnyWeights, ThereIsNoSecondRestState) {
  wildest_ = 1;
  for (int trial = 0; trial < trials; ++trial) {
    RiemannProblem problem;
    const double fraction = trial % 2;
    const std::size_t a = 1 - trial % 2;
    const Coexistence point = bubble_point(eos_, fraction).value();
    const double saturation = std::pow(4, uniform(-1, 1));
    problem.vapor.density[a] = saturation * point.vapor_density[a];
    problem.liquid.density = liquid_density_at(eos_, fraction, eos_.pressure(problem.vapor.density)).value();
    const RiemannSolution solution = solve(Constraints::thermodynamic, problem).solution;
    ASSERT_TRUE(solution.mass_flux[a] * (1 - saturation) > 0 || std::abs(solution.speed) > 0.1) << saturation;
  }
}

// The gains fade in a fast stream, so a step that is stable for the flow cannot empty the cell at the interface.
TEST_F(AnyWeights, LittleMoreCondensesThanArrives) {
  const LayerConstants constants = layer_constants(eos_);
  for (int trial = 0; trial < trials; ++trial) {
    const RiemannProblem problem = any_problem();
    const RiemannSolution solution = solve(Constraints::thermodynamic, problem).solution;
    const double approach = std::max(solution.speed - problem.vapor.velocity, 0.0) + std::abs(problem.vapor.slip);
    for (const auto a : each_species) {
      ASSERT_LE(-solution.mass_flux[a], problem.vapor.density[a] * (approach + 1.3 * constants.thermal_speed[a]));
    }
  }
}

TEST_F(AnyWeights, WithZerosAllVersionsAreTheUntrainedClosure) {
  const auto zeros = [](std::size_t, std::span<const double>, std::span<double> out) { std::ranges::fill(out, 0.0); };
  NetworkSolver latest(eos_.mixture(), Constraints::thermodynamic, zeros);
  const auto closure = untrained_closure(eos_.mixture());
  for (int trial = 0; trial < 100; ++trial) {
    const RiemannProblem problem = any_problem();
    InterfaceAnswer found, expected;
    latest.solve({&problem, 1}, {}, {&found, 1});
    closure->solve({&problem, 1}, {}, {&expected, 1});
    ASSERT_THAT(found.solution.row(), testing::Pointwise(testing::DoubleNear(1e-8), expected.solution.row()));
  }
}

TEST(UntrainedClosure, EvaporatesIntoAVacuumAtTheHertzKnudsenRate) {
  const PcSaft eos(argon_methane());
  const Coexistence point = bubble_point(eos, 0).value();
  const RiemannProblem problem{.liquid = {.density = point.liquid_density}, .vapor = {.density = {0, 1e-9}}};
  InterfaceAnswer answer;
  untrained_closure(eos.mixture())->solve({&problem, 1}, {}, {&answer, 1});
  const double rate = 0.9 * point.pressure / std::sqrt(2 * std::numbers::pi * eos.specific_rt()[1]);
  EXPECT_NEAR(answer.solution.mass_flux[1] / rate, 1, 0.04);  // the saturated vapor is 3% from ideal
  EXPECT_NEAR(answer.load / point.pressure, 0.45, 0.02);
}

TEST(UntrainedClosure, AnExpandingLiquidFollowsItsRiemannInvariant) {
  const PcSaft eos(argon_methane());
  for (const double pressure : {5e6, 5e7, 2e8}) {
    const RiemannProblem problem{.liquid = {.density = liquid_density_at(eos, 0.8, pressure).value()},
                                 .vapor = {.density = {20, 1}}};
    const Features<double> features = interface_features(eos, problem);
    constexpr int steps = 200;
    const double step = std::log(total(problem.liquid.density) / features.reference_density) / steps;
    double velocity = 0;
    for (int i = 0; i < steps; ++i) {
      const double factor = std::exp(-(i + 0.5) * step);
      const PerSpecies density{factor * problem.liquid.density[0], factor * problem.liquid.density[1]};
      velocity += std::sqrt(eos.state(density).bulk_modulus / total(density)) * step;
    }
    EXPECT_NEAR(features.reference_velocity / velocity, 1, 0.01);
  }
}

}  // namespace
}  // namespace hmm
