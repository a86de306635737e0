#include "hmm/core/thermo/state_at_pressure.hpp"
#include "solver/scheme/flow.hpp"

namespace hmm::test {
namespace {

constexpr PerSpecies thin_mixture{0.5, 0.2};

/// Taylor and Green's vortex, which only decays, in a liquid at Mach 0.001.
template <int dim>
Flow<dim> vortex(int cells, double viscosity) {
  const PerSpecies density = density_at_pressure(eos(), FluidPhase::liquid, 0.3, 1e6);
  const double total = density[0] + density[1];
  Flow<dim> flow{.cells_across = cells, .regions = only(CellPhase::liquid)};
  flow.settings = {.implicit = true, .diffusivity = {1e-9, 1e-9}};
  if (viscosity > 0) flow.settings.viscosity = {viscosity * total, viscosity * total};
  flow.state = [density](const Vector<dim>& x, CellPhase) {
    const auto velocity =
        resized<dim>(Vector<2>{std::sin(pi * x[0]) * std::cos(pi * x[1]), -std::cos(pi * x[0]) * std::sin(pi * x[1])});
    return FluidState<dim>{density, {velocity, velocity}};
  };
  return flow;
}

template <int dim>
double kinetic_energy(const Simulation<dim>& simulation) {
  return integral(simulation, [](const Vector<dim>&, const FluidState<dim>& state) {
    return dot(state.velocity[0], state.velocity[0]);
  });
}

/// Equal steps. Velocities lie half of one behind.
template <int dim>
void step_to(Simulation<dim>& simulation, double end, int steps) {
  for (int step = 1; step <= steps; ++step) {
    if (const auto stop = simulation.advance_to(end * step / steps).stop) throw std::runtime_error(stop->message);
  }
}

TEST(ImplicitStep, AVortexDecaysAtSecondOrderInStepsHundredsOfTimesThoseOfSound) {
  constexpr double viscosity = 0.002;
  std::vector<double> errors;
  for (const int cells : {10, 20, 40}) {
    Simulation<2> simulation = vortex<2>(cells, viscosity).start();
    const Inventory start = inventory(simulation);
    const double energy = kinetic_energy(simulation);
    const int steps = 5 * cells;
    ASSERT_GT(1.0 / steps, 500 * simulation.explicit_limit());
    step_to(simulation, 1, steps);
    expect_conserved(simulation, start);
    const double exact = std::exp(-4 * pi * pi * viscosity * (1 - 0.5 / steps));
    errors.push_back(shown("error", std::abs(kinetic_energy(simulation) / energy / exact - 1)));
  }
  EXPECT_LT(errors[2], 3e-4);
  EXPECT_GT(std::log2(errors[0] / errors[2]) / 2, 2);
}

/// Flat tetrahedra at the walls answer a pressure more strongly than their faces, and can double a disturbance in each
/// step.
TEST(ImplicitStep, AnInviscidVortexAmongTetrahedraLosesLittleEnergyAndKeepsItsEquationOfState) {
  Simulation<3> simulation = vortex<3>(5, 0).start();
  const double energy = kinetic_energy(simulation);
  step_to(simulation, 4, 250);
  EXPECT_NEAR(shown("energy", kinetic_energy(simulation) / energy), 0.87, 0.03);
  double gap = 0;
  for (Index cell = 0; cell < simulation.mesh().cell_count(); ++cell) {
    gap = std::max(gap, std::abs(eos().pressure(simulation.fields()[cell].density) - simulation.pressure(cell)));
  }
  EXPECT_LT(shown("gap", gap), 300);
}

template <int dim>
void expect_uniform_on_a_stirred_mesh(int cells) {
  const auto velocity = resized<dim>(Vector<3>{0.3, -0.2, 0.1});
  Flow<dim> flow{.cells_across = cells, .boundary = {.type = BoundaryType::outflow}, .all_vertices_move = true};
  flow.settings = {.implicit = true, .diffusivity = {1e-3, 1e-3}, .viscosity = std::array{1e-3, 1e-3}};
  flow.state = [&](const Vector<dim>&, CellPhase) { return FluidState<dim>{thin_mixture, {velocity, velocity}}; };
  Simulation<dim> simulation = flow.start();
  const Inventory start = inventory(simulation);
  run_on_stirred_mesh(simulation, 3);
  expect_conserved(simulation, start);
  for (Index cell = 0; cell < simulation.mesh().cell_count(); ++cell) {
    ASSERT_NEAR(simulation.fields()[cell].density[0], thin_mixture[0], 1e-12);
    ASSERT_LT(norm(simulation.fields()[cell].velocity() - velocity), 1e-10);
  }
}

TEST(ImplicitStep, AUniformStreamStaysUniformOnAStirredMesh) {
  expect_uniform_on_a_stirred_mesh<1>(40);
  expect_uniform_on_a_stirred_mesh<2>(14);
  expect_uniform_on_a_stirred_mesh<3>(7);
}

/// In an ideal gas at one pressure, the mole fraction obeys the equation of heat, while the mass moves back and forth.
template <int dim>
double diffusion_error(int cells, int steps) {
  constexpr double diffusivity = 1e-4;
  const PerSpecies rt = eos().specific_rt();
  Flow<dim> flow{.cells_across = cells};
  flow.settings = {.implicit = true, .diffusivity = {diffusivity, diffusivity}};
  flow.state = [&](const Vector<dim>& x, CellPhase) {
    return FluidState<dim>{density_at_pressure(eos(), FluidPhase::vapor, 0.5 + 0.4 * std::cos(pi * x[0]), 10)};
  };
  Simulation<dim> simulation = flow.start();
  const Inventory start = inventory(simulation);
  const auto amplitude = [&] {
    return integral(simulation, [&](const Vector<dim>& x, const FluidState<dim>& state) {
      return (state.density[0] - 5 / rt[0]) * std::cos(pi * x[0]);
    });
  };
  const double first = amplitude();
  step_to(simulation, 1 / (pi * pi * diffusivity), steps);
  expect_conserved(simulation, start, 1e-12);
  return shown("rate", -std::log(amplitude() / first) - 1);
}

TEST(ImplicitStep, SpeciesDiffuseAtFicksRateWhateverTheStep) {
  EXPECT_NEAR(diffusion_error<1>(40, 400), 0, 1e-3);
  EXPECT_NEAR(diffusion_error<1>(100, 100), 0, 6e-3);
  EXPECT_NEAR(diffusion_error<2>(24, 50), 0, 0.012);
  EXPECT_NEAR(diffusion_error<3>(8, 30), 0, 0.02);
}

TEST(ImplicitStep, AStepThatIsTooLongIsRefusedAndChangesNothing) {
  Simulation<2> tried = vortex<2>(10, 0.01).start();
  Simulation<2> untried = vortex<2>(10, 0.01).start();
  const auto stop = tried.advance_to(10 * tried.stable_step()).stop;
  ASSERT_TRUE(stop);
  EXPECT_NE(stop->message.find("would empty a cell"), std::string::npos);
  step_to(tried, 0.1, 5);
  step_to(untried, 0.1, 5);
  EXPECT_EQ(tried.fields().arrays(), untried.fields().arrays());
  EXPECT_EQ(tried.solved_pressures(), untried.solved_pressures());
}

}  // namespace
}  // namespace hmm::test
