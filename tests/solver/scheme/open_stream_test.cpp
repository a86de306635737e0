// Streams through open boundaries of all types, over long times.

#include <fmt/format.h>

#include <random>

#include "hmm/solver/scheme/boundary_waves.hpp"
#include "solver/scheme/flow.hpp"

namespace hmm::test {
namespace {

constexpr PerSpecies vapor{20, 4};
constexpr PerSpecies liquid{440, 280};

/// A cube whose inner vertices are shaken, so that no symmetry hides a drift.
template <int dim>
Domain uneven_cube(int cells_across, std::mt19937& random) {
  Domain domain = box_domain(dim, {{0, 0, 0}, {1, 1, 1}}, 1.0 / cells_across);
  for (double& x : domain.mesh.coordinates) {
    if (x > 0 && x < 1) x += std::uniform_real_distribution(-0.1, 0.1)(random) / cells_across;
  }
  return domain;
}

template <int dim>
FluidState<dim> moving(const PerSpecies& density, const Vector<3>& velocity) {
  return {density, {resized<dim>(velocity), resized<dim>(velocity)}};
}

template <int dim>
BoundaryCondition<dim> condition_for(BoundaryType type, const FluidState<dim>& state) {
  return {type, state, {.pressure = eos().pressure(state.density)}};
}

template <int dim>
Flow<dim> uniform(const FluidState<dim>& state, BoundaryType type, const SchemeSettings& settings) {
  return {.regions = only(state.density[0] > 100 ? CellPhase::liquid : CellPhase::vapor),
          .state = [=](auto, auto) { return state; },
          .settings = settings,
          .boundary = condition_for(type, state)};
}

/// Of any cell's densities, and of its species' velocities as a Mach number.
template <int dim>
double largest_change(const Simulation<dim>& simulation, const FluidState<dim>& state) {
  const double sound = sound_speed(eos(), state.density);
  double change = 0;
  for (Index cell = 0; cell < simulation.mesh().cell_count(); ++cell) {
    const FluidState<dim> now = simulation.fields()[cell].fluid_state();
    for (const auto a : each_species) {
      change = std::max(
          {change, std::abs(now.density[a] / state.density[a] - 1), norm(now.velocity[a] - state.velocity[a]) / sound});
    }
  }
  return change;
}

/// Starts with random densities that are off by up to `noise`, which the boundaries know nothing of.
template <int dim>
Simulation<dim> disturbed(const Flow<dim>& flow, double noise, std::mt19937& random) {
  const Simulation<dim> calm = flow.start();
  Fields<dim> fields = calm.fields();
  for (const auto a : each_species) {
    for (double& density : fields.arrays()[a]) density *= 1 + std::uniform_real_distribution(-noise, noise)(random);
  }
  return {calm.moving_mesh(), fields, flow.conditions(calm.mesh(), calm.fields()), flow.settings, closure()};
}

template <int dim>
void take_steps(Simulation<dim>& simulation, int steps) {
  for (int step = 0; step < steps; ++step) {
    const auto stop = simulation.advance_to(simulation.tally().time + 0.8 * simulation.stable_step()).stop;
    if (stop) throw std::runtime_error(stop->message);
  }
}

/// The seed picks the phase, the order, the diffusivity, the velocity and each side's type.
template <int dim>
void keep_streams_uniform(int cells_across, int seeds) {
  double worst = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    std::mt19937 random(seed);
    const bool is_liquid = seed % 4 >= 2;
    const PerSpecies density = is_liquid ? liquid : vapor;
    Vector<3> mach{};
    for (double& part : mach.components)
      part = std::array{0.0, 0.01, -0.03, 0.3, -0.5, is_liquid ? 0.1 : 1.6}[random() % 6];
    const auto state = moving<dim>(density, sound_speed(eos(), density) * mach);
    const double diffusivity = std::array{1e30, 1.0, 1e-7}[seed % 3];
    Flow<dim> flow =
        uniform(state, BoundaryType::wall, {.order = 1 + seed % 2, .diffusivity = {diffusivity, diffusivity}});
    flow.domain = uneven_cube<dim>(cells_across, random);
    for (int side = 0; side < 2 * dim; ++side) {
      const auto type = static_cast<BoundaryType>(mach[side / 2] == 0 ? random() % 4 : 1 + random() % 3);
      flow.sides[box_boundary_names(dim)[side]] = condition_for(type, state);
    }
    auto simulation = flow.start();
    take_steps(simulation, 100'000);
    EXPECT_LT(largest_change(simulation, state), 1e-12) << "seed " << seed;
    worst = std::max(worst, largest_change(simulation, state));
  }
  shown("largest change", worst);
}

TEST(UniformStream, StaysUniformFor100000StepsIn1D) { keep_streams_uniform<1>(8, full_size ? 24 : 3); }
TEST(UniformStream, StaysUniformFor100000StepsIn2D) { keep_streams_uniform<2>(full_size ? 4 : 2, full_size ? 12 : 2); }
TEST(UniformStream, StaysUniformFor100000StepsIn3D) { keep_streams_uniform<3>(full_size ? 2 : 1, full_size ? 8 : 1); }

template <int dim>
void forget_noise(int cells_across) {
  for (const BoundaryType type : {BoundaryType::outflow, BoundaryType::pressure}) {
    for (const int order : {1, 2}) {
      std::mt19937 random(1);
      const auto state = moving<dim>(vapor, {-70, 2, 1});
      Flow<dim> flow = uniform(state, type, {.order = order});
      flow.domain = uneven_cube<dim>(cells_across, random);
      auto simulation = disturbed(flow, 1e-6, random);
      take_steps(simulation, 3000);
      // Held pressures leave the stream's speed free, so a part of the noise stays in it.
      EXPECT_LT(shown("noise left", largest_change(simulation, state)), type == BoundaryType::outflow ? 1e-13 : 1e-7);
    }
  }
}

TEST(NoiseInAStream, DiesAwayIn2D) { forget_noise<2>(5); }
TEST(NoiseInAStream, DiesAwayIn3D) { forget_noise<3>(2); }

TEST(UniformSlip, DecaysOutsideAsItDoesInside) {
  for (const BoundaryType type : {BoundaryType::outflow, BoundaryType::pressure}) {
    for (const int order : {1, 2}) {
      const FluidState<2> state{vapor, {Vector<2>{40, -10}, Vector<2>{-60, 30}}};
      Flow<2> flow = uniform(state, type, {.order = order, .diffusivity = {30, 30}});
      flow.cells_across = 6;
      auto simulation = flow.start();
      run_to(simulation, 1e-3);
      const Conserved<2> first = simulation.fields()[0];
      EXPECT_NEAR(first.slip()[0], 30, 10);
      EXPECT_LT(largest_change(simulation, first.fluid_state()), 1e-13);
    }
  }
}

/// A stream away from the open side x_max, and against the wall x_min.
template <int dim>
void stop_a_backflow(int cells_across) {
  for (const int order : {1, 2}) {
    Flow<dim> flow = uniform(moving<dim>(vapor, {-30, 0, 0}), BoundaryType::wall, {.order = order});
    flow.cells_across = cells_across;
    flow.sides["x_max"] = {BoundaryType::outflow};
    auto simulation = flow.start();
    const Inventory start = inventory(simulation);
    run_to(simulation, 0.1);
    expect_conserved(simulation, start);
    // Rankine and Hugoniot's condition for the shock that has stopped the stream.
    const PerSpecies density = totals(simulation).mass();
    const double rise = eos().pressure(density) - eos().pressure(vapor);
    const double stopped = std::sqrt(rise * (1 / (vapor[0] + vapor[1]) - 1 / (density[0] + density[1])));
    EXPECT_NEAR(shown("speed that the shock stops", stopped), 30, 0.01);
  }
}

TEST(Backflow, ComesToRestBehindItsShockIn1D) { stop_a_backflow<1>(20); }
TEST(Backflow, ComesToRestBehindItsShockIn2D) { stop_a_backflow<2>(8); }
TEST(Backflow, ComesToRestBehindItsShockIn3D) { stop_a_backflow<3>(3); }

TEST(StrongVortex, LeavesThroughEitherOpenType) {
  for (const BoundaryType type : {BoundaryType::outflow, BoundaryType::pressure}) {
    const auto stream = moving<2>(vapor, {15, 0, 0});
    Flow<2> flow = uniform(stream, BoundaryType::wall, {});
    flow.cells_across = 12;
    flow.sides = {{"x_min", {BoundaryType::inflow, stream}}, {"x_max", condition_for(type, stream)}};
    flow.state = [](const Vector<2>& x, CellPhase) {
      const Vector<2> r = x - Vector<2>{0.5, 0.5};
      const double spin = 600 * std::pow(std::max(0.0, 1 - dot(r, r) / 0.16), 2);
      return moving<2>(vapor, {15 - spin * r[1], spin * r[0], 0});
    };
    auto simulation = flow.start();
    double backflow = 0;
    for (int look = 1; look <= 100; ++look) {
      run_to(simulation, 0.005 * look);
      for (const auto& facet : starting_facets(simulation.mesh(), simulation.fields(), "x_max")) {
        backflow = std::max(backflow, -facet.state.velocity()[0]);
      }
    }
    if (type == BoundaryType::pressure) {
      EXPECT_GT(shown("fastest backflow", backflow), 15);
    }
    EXPECT_LT(shown("change that is left", largest_change(simulation, stream)), 1e-7);
  }
}

template <int dim>
void drive_by_pressure(int cells_across) {
  for (const PerSpecies& density : {vapor, liquid}) {
    for (const int order : {1, 2}) {
      const auto rest = moving<dim>(density, {});
      const double before = eos().pressure(density);
      const double mass = density[0] + density[1];
      const double sound = sound_speed(eos(), density);
      const double rise = 2e-3 * mass * sound * sound;
      Flow<dim> flow = uniform(rest, BoundaryType::wall, {.order = order, .diffusivity = {1e-7, 1e-7}});
      flow.cells_across = cells_across;
      flow.sides = {{"x_min", {.type = BoundaryType::pressure, .held = {before + rise}}},
                    {"x_max", {.type = BoundaryType::pressure, .held = {before}}}};
      auto simulation = flow.start();
      const Inventory start = inventory(simulation);
      const double end = 20 / sound;
      run_to(simulation, end);
      expect_conserved(simulation, start);
      // Newton's law, for the column between the two pressures.
      EXPECT_NEAR(shown("momentum over impulse", totals(simulation).momentum()[0] / (rise * end)), 1, 0.004);
    }
  }
}

TEST(HeldPressures, AccelerateTheColumnBetweenThemIn1D) { drive_by_pressure<1>(40); }
TEST(HeldPressures, AccelerateTheColumnBetweenThemIn2D) { drive_by_pressure<2>(8); }
TEST(HeldPressures, AccelerateTheColumnBetweenThemIn3D) { drive_by_pressure<3>(3); }

TEST(HeldPressure, LetsNoOtherCompositionSeepIntoAFluidAtRest) {
  for (const int order : {1, 2}) {
    std::mt19937 random(1);
    const auto rest = moving<2>(vapor, {});
    Flow<2> flow = uniform(rest, BoundaryType::pressure, {.order = order, .diffusivity = {5, 5}});
    flow.domain = uneven_cube<2>(5, random);
    flow.boundary.held.mole_fraction = 0.2;
    auto simulation = disturbed(flow, 1e-9, random);
    take_steps(simulation, 10'000);
    EXPECT_LT(shown("largest change", largest_change(simulation, rest)), 2e-9);
  }
}

}  // namespace
}  // namespace hmm::test
