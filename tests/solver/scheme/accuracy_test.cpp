// The bulk scheme against exact solutions.

#include <fmt/core.h>

#include "solver/scheme/flow.hpp"

namespace hmm::test {
namespace {

constexpr PerSpecies liquid{440, 280};
constexpr PerSpecies vapor{20, 4};

enum class MeshMotion : std::uint8_t { fixed, moving, remeshed };

/// A small standing wave between walls, without friction: an eigenvector of rho_a d mu_a / d rho_b.
template <int dim>
class StandingWave {
public:
  StandingWave(const PerSpecies& density, int family) : density_(density), speed_(eos().wave_speeds(density)[family]) {
    const auto hessian = eos().state(density).hessian_residual;
    shape_ = {density[0] * hessian[0][1], speed_ * speed_ - eos().specific_rt()[0] - density[0] * hessian[0][0]};
    const double scale = 1e-6 / std::hypot(shape_[0] / density[0], shape_[1] / density[1]);
    for (double& component : shape_) component *= scale;
  }

  [[nodiscard]] double period() const { return 2 / (speed_ * std::sqrt(dim)); }

  [[nodiscard]] PerSpecies density(const Vector<dim>& x, double time) const {
    double mode = std::cos(2 * pi * time / period());
    for (int axis = 0; axis < dim; ++axis) mode *= std::cos(pi * x[axis]);
    return {density_[0] + mode * shape_[0], density_[1] + mode * shape_[1]};
  }

  /// The mean error relative to the amplitude, at a time when the density changes fast, so that a wrong speed shows.
  [[nodiscard]] double error(int cells, int order, MeshMotion motion) const {
    auto simulation =
        Flow<dim>{.cells_across = cells,
                  .regions = only(density_ == liquid ? CellPhase::liquid : CellPhase::vapor),
                  .state = [&](const Vector<dim>& x, CellPhase) { return FluidState<dim>{.density = density(x, 0)}; },
                  .settings = {.order = order, .diffusivity = no_friction},
                  .all_vertices_move = motion != MeshMotion::fixed}
            .start();
    const double end = 0.375 * period();
    if (motion == MeshMotion::fixed) run_to(simulation, end);
    if (motion == MeshMotion::moving) run_on_swinging_mesh(simulation, end, 0.04);
    if (motion == MeshMotion::remeshed) run_on_stirred_mesh(simulation, end);
    return integral(simulation, [&](const Vector<dim>& x, const FluidState<dim>& state) {
      const PerSpecies exact = density(x, end);
      return 1e6 * std::hypot((state.density[0] - exact[0]) / density_[0], (state.density[1] - exact[1]) / density_[1]);
    });
  }

private:
  PerSpecies density_;
  double speed_;
  PerSpecies shape_;
};

template <int dim>
void expect_second_order(const PerSpecies& density, int family, int cells) {
  const StandingWave<dim> wave(density, family);
  for (const auto& [motion, mesh] : {std::pair{MeshMotion::fixed, "fixed"}, std::pair{MeshMotion::moving, "moving"},
                                     std::pair{MeshMotion::remeshed, "remeshed"}}) {
    const double order = std::log2(wave.error(cells, 2, motion) / wave.error(2 * cells, 2, motion));
    EXPECT_GT(shown(fmt::format("order in {}D, {}, {} wave, {} mesh", dim, density == liquid ? "liquid" : "vapor",
                                family == 0 ? "slow" : "fast", mesh),
                    order),
              1.8);
  }
}

TEST(SmoothWave, ConvergesAtSecondOrderIn1D) {
  for (const PerSpecies& density : {liquid, vapor}) {
    for (const int family : {0, 1}) expect_second_order<1>(density, family, 100);
  }
}

TEST(SmoothWave, ConvergesAtSecondOrderIn2D) {
  expect_second_order<2>(liquid, 1, 24);
  expect_second_order<2>(vapor, 0, 12);
}

TEST(SmoothWave, ConvergesAtSecondOrderIn3D) { expect_second_order<3>(liquid, 1, 7); }

TEST(SmoothWave, ConvergesAtFirstOrderWhenAskedTo) {
  const StandingWave<1> wave(liquid, 1);
  EXPECT_NEAR(std::log2(wave.error(100, 1, MeshMotion::moving) / wave.error(200, 1, MeshMotion::moving)), 1, 0.04);
}

TEST(SmoothWave, TravelsAtTheWaveSpeedsOfTheEquationOfState) {
  // A speed that is off by e gives a mean error of 1.06 e.
  double worst = 0;
  for (const PerSpecies& density : {liquid, vapor}) {
    for (const int family : {0, 1})
      worst = std::max(worst, StandingWave<1>(density, family).error(800, 2, MeshMotion::fixed));
  }
  EXPECT_LT(shown("largest error of a wave speed", worst / 1.06), 1e-4);
}

/// Densities and velocities of a strong wave with slip and friction, from left to right.
std::vector<Vector<4>> strong_wave(int cells, double swing) {
  auto simulation =
      Flow<1>{.cells_across = cells,
              .state =
                  [](const Vector<1>& x, CellPhase) {
                    return FluidState<1>{{20 + 5 * std::cos(pi * x[0]), 4 - 1.5 * std::cos(2 * pi * x[0])},
                                         {Vector<1>{30 * std::sin(pi * x[0])}, Vector<1>{-40 * std::sin(pi * x[0])}}};
                  },
              .settings = {.diffusivity = {30, 30}},
              .all_vertices_move = true}
          .start();
  run_on_swinging_mesh(simulation, 1e-3, swing);
  std::vector<Vector<4>> values(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    const auto [density, velocity] = simulation.fields()[cell].fluid_state();
    values[static_cast<int>(simulation.mesh().centroids()[cell][0] * cells)] = {
        density[0] / 20, density[1] / 4, velocity[0][0] / 150, velocity[1][0] / 150};
  }
  return values;
}

TEST(SmoothWave, ConvergesAtSecondOrderWithSlipAndFriction) {
  const auto reference = strong_wave(1600, 0);
  const auto error = [&](int cells, double swing) {
    const auto values = strong_wave(cells, swing);
    const int ratio = 1600 / cells;
    double sum = 0;
    for (int cell = 0; cell < cells; ++cell) {
      Vector<4> mean{};
      for (int i = 0; i < ratio; ++i) mean += reference[cell * ratio + i] / ratio;
      const Vector<4> miss = values[cell] - mean;
      sum += std::hypot(std::hypot(miss[0], miss[1]), std::hypot(miss[2], miss[3])) / cells;
    }
    return sum;
  };
  for (const double swing : {0.0, 0.02}) {
    EXPECT_GT(shown("order of a strong wave", std::log2(error(100, swing) / error(200, swing))), 1.8);
  }
}

/// The exact solution for argon at rest that is denser on the left: a rarefaction and a shock.
class ShockTube {
public:
  ShockTube(double left, double right) : left_(left), right_(right) {
    middle_ = root(right, left, [&](double rho) { return behind_shock(rho) - behind_rarefaction(rho); });
    shock_speed_ = middle_ * behind_shock(middle_) / (middle_ - right);
  }

  [[nodiscard]] double density(double x_over_t) const {
    const auto fan = [&](double rho) { return x_over_t - (behind_rarefaction(rho) - sound_speed(rho)); };
    if (x_over_t > shock_speed_) return right_;
    if (x_over_t < -sound_speed(left_)) return left_;
    return x_over_t > tail_speed() ? middle_ : root(middle_, left_, fan);
  }

  static double sound_speed(double rho) { return std::sqrt(eos().state({rho, 0}).bulk_modulus / rho); }

private:
  static double root(double low, double high, const auto& increasing) {
    for (int i = 0; i < 30; ++i) (increasing(0.5 * (low + high)) < 0 ? low : high) = 0.5 * (low + high);
    return low;
  }
  [[nodiscard]] double tail_speed() const { return behind_shock(middle_) - sound_speed(middle_); }
  [[nodiscard]] double behind_shock(double rho) const {
    return std::sqrt((eos().pressure({rho, 0}) - eos().pressure({right_, 0})) * (1 / right_ - 1 / rho));
  }
  /// The integral of c d(ln rho), by Simpson's rule.
  [[nodiscard]] double behind_rarefaction(double rho) const {
    constexpr int parts = 16;
    const double step = std::log(left_ / rho) / parts;
    double sum = sound_speed(rho) + sound_speed(left_);
    for (int i = 1; i < parts; ++i) sum += (i % 2 == 1 ? 4 : 2) * sound_speed(rho * std::exp(i * step));
    return sum * step / 3;
  }

  double left_;
  double right_;
  double middle_;
  double shock_speed_;
};

TEST(ShockTube, ConvergesToTheExactIsothermalSolution) {
  for (const auto& tube : {std::tuple{CellPhase::vapor, 30.0, 3.0}, std::tuple{CellPhase::liquid, 1500.0, 1250.0}}) {
    const auto& [phase, left, right] = tube;
    const ShockTube exact(left, right);
    const double end = 0.2 / ShockTube::sound_speed(left);
    const auto error = [&](int cells, int order) {
      auto simulation = Flow<1>{
          .cells_across = cells,
          .regions = only(phase),
          .state = [&](const Vector<1>& x, CellPhase) { return FluidState<1>{.density = {x[0] < 0.5 ? left : right}}; },
          .settings = {
              .order =
                  order}}.start();
      run_to(simulation, end);
      return integral(simulation, [&](const Vector<1>& x, const FluidState<1>& state) {
        EXPECT_EQ(state.density[1], 0);
        return std::abs(state.density[0] - exact.density((x[0] - 0.5) / end)) / (left - right);
      });
    };
    for (const int order : {1, 2}) {
      const double coarse = shown(fmt::format("{} kg/m^3, order {}, 100 cells", left, order), error(100, order));
      const double fine = shown(fmt::format("{} kg/m^3, order {}, 800 cells", left, order), error(800, order));
      EXPECT_LT(fine, coarse / (order == 1 ? 3.5 : 6));
      EXPECT_LT(fine, order == 1 ? 1e-2 : 2e-3);
    }
  }
}

/// T f (rho_0 + rho_1), with the paper's f = R / (M_0 M_1 c D).
/// The error of the density in a tube that is six cells wide.
double error_among_triangles(int cells) {
  const ShockTube exact(8, 1);
  const double end = 0.25 / ShockTube::sound_speed(8);
  const double width = 6.0 / cells;
  auto simulation =
      Flow<2>{.state = [](const Vector<2>& x, CellPhase) { return FluidState<2>{.density = {x[0] < 0.5 ? 8.0 : 1.0}}; },
              .domain = box_domain(2, {{0, 0, 0}, {1, width, width}}, 1.0 / cells)}
          .start();
  run_to(simulation, end);
  const double error = integral(simulation, [&](const Vector<2>& x, const FluidState<2>& state) {
    return std::abs(state.density[0] - exact.density((x[0] - 0.5) / end)) / 4.5;
  });
  return shown(fmt::format("{} cells", cells), error / width);
}

TEST(ShockTube, KeepsConvergingAmongTrianglesWhoseShockShedsEddies) {
  EXPECT_LT(error_among_triangles(800), error_among_triangles(200) / 3);
}

double friction_rate(const PerSpecies& density, double diffusivity) {
  const double concentration = density[0] / 0.039948 + density[1] / 0.016043;
  return 110 * 8.31446261815324 / (0.039948 * 0.016043 * concentration * diffusivity) * (density[0] + density[1]);
}

TEST(Friction, RelaxesSlipAtTheAnalyticRateOfEachPhaseWithoutASmallerStep) {
  for (const CellPhase phase : {CellPhase::liquid, CellPhase::vapor}) {
    const PerSpecies density = phase == CellPhase::liquid ? liquid : vapor;
    for (const int order : {1, 2}) {
      for (const double diffusivity : {1e3, 30.0, 1.0, 1e-5, 1e-9}) {
        Flow<1> flow{.regions = only(phase),
                     .state =
                         [&](auto, auto) {
                           return FluidState<1>{density, {Vector<1>{40}, Vector<1>{-60}}};
                         },
                     .settings = {.order = order, .diffusivity = no_friction},
                     .boundary = {.type = BoundaryType::outflow}};
        const double frictionless_step = flow.start().stable_step();
        flow.settings.diffusivity[static_cast<int>(phase)] = diffusivity;
        auto simulation = flow.start();
        EXPECT_GE(simulation.stable_step(), frictionless_step);

        run_to(simulation, 2e-4);
        EXPECT_NEAR(simulation.fields()[7].slip()[0], 100 * std::exp(-2e-4 * friction_rate(density, diffusivity)),
                    1e-11);
      }
    }
  }
}

TEST(Friction, GivesFicksLawWhereItIsStiff) {
  // A dilute ideal gas of uniform concentration, in which the Maxwell-Stefan coefficient is Fick's. The cells are 100
  // times as wide as the range of the composition wave.
  constexpr double diffusivity = 0.02;
  constexpr double end = 0.5;
  for (const int order : {1, 2}) {
    auto simulation = Flow<1>{.cells_across = 40,
                              .state =
                                  [](const Vector<1>& x, CellPhase) {
                                    const double fraction = 0.5 + 0.01 * std::cos(pi * x[0]);
                                    return FluidState<1>{.density = {0.039948 * fraction, 0.016043 * (1 - fraction)}};
                                  },
                              .settings = {.order = order, .diffusivity = {diffusivity, diffusivity}}}
                          .start();
    run_to(simulation, end);
    const double amplitude = integral(simulation, [](const Vector<1>& x, const FluidState<1>& state) {
      return 2 * std::cos(pi * x[0]) * state.density[0] / 0.039948;
    });
    const double measured = -std::log(amplitude / 0.01) / (pi * pi * end);
    EXPECT_NEAR(shown("measured over given diffusivity", measured / diffusivity), 1, order == 1 ? 0.1 : 0.005);
  }
}

struct VortexErrors {
  double energy;    ///< the share that is lost
  double pressure;  ///< in units of rho peak^2
};

/// Gresho's vortex in the liquid, whose sound speed is 850 m/s, after a fifth of a turn.
VortexErrors vortex_errors(double peak, const SchemeSettings& settings) {
  const double modulus = eos().state(liquid).bulk_modulus;
  const auto vortex = [&](const Vector<2>& x, CellPhase) {
    const double r = 5 * std::hypot(x[0] - 0.5, x[1] - 0.5);
    const double spin = 5 * peak * (r < 1 ? 1 : std::max(0.0, 2 / r - 1));
    const double head = r < 1 ? r * r / 2 : r < 2 ? r * r / 2 + 4 - 4 * r + 4 * std::log(r) : 4 * std::log(2) - 2;
    const double compression = 1 + (liquid[0] + liquid[1]) * peak * peak * head / modulus;
    const Vector<2> velocity{-spin * (x[1] - 0.5), spin * (x[0] - 0.5)};
    return FluidState<2>{{compression * liquid[0], compression * liquid[1]}, {velocity, velocity}};
  };
  auto simulation =
      Flow<2>{.cells_across = 20, .regions = only(CellPhase::liquid), .state = vortex, .settings = settings}.start();
  const auto energy = [](const auto&, const FluidState<2>& state) { return dot(state.velocity[0], state.velocity[0]); };
  const double start = integral(simulation, energy);
  run_to(simulation, 0.2 * 2 * pi * 0.2 / peak);
  const auto excess = [&](const Vector<2>& x, const FluidState<2>& state) {
    return (eos().pressure(state.density) - eos().pressure(vortex(x, {}).density)) / (720 * peak * peak);
  };
  const double mean = integral(simulation, excess);
  return {1 - integral(simulation, energy) / start,
          integral(simulation, [&](const auto& x, const auto& state) { return std::abs(excess(x, state) - mean); })};
}

TEST(SlowVortex, LosesNoMoreAtALowerMachNumberAndTheCorrectionCleansItsPressure) {
  const VortexErrors fast = vortex_errors(20, {});
  const VortexErrors slow = vortex_errors(2, {});
  const VortexErrors uncorrected = vortex_errors(2, {.low_mach_correction = false});
  EXPECT_GT(shown("energy lost at 20 m/s", fast.energy), 0);
  EXPECT_LT(shown("energy lost at 2 m/s", slow.energy), 1.5 * fast.energy);
  EXPECT_LT(shown("pressure error", slow.pressure), 0.7 * shown("without the correction", uncorrected.pressure));
  shown("energy lost without the correction", uncorrected.energy);
}

}  // namespace
}  // namespace hmm::test
