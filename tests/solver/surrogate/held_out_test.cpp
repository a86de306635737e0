// The shipped models against MD that played no part in training them or in choosing the recipe. What this prints is
// in docs/validation.md.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/solver/surrogate/model.hpp"
#include "support/md_means.hpp"

namespace hmm {
namespace {

double square(double x) { return x * x; }

/// A figure for each model.
struct ByModel {
  double latest = 0, first = 0, mass = 0, closure = 0;
};

class HeldOut : public testing::Test {
protected:
  template <class Figure>
  ByModel report(const std::string& title, double noise, const Figure& figure_of) {
    const ByModel figures{figure_of(*latest_), figure_of(*first_), figure_of(*mass_), figure_of(*closure_)};
    fmt::print("{:44} thermodynamic {:.3f}, version 1 {:.3f}, mass {:.3f}, closure {:.3f}; noise {:.3f}\n", title,
               figures.latest, figures.first, figures.mass, figures.closure, noise);
    return figures;
  }

  static RiemannSolution solve(InterfaceSolver& model, const RiemannProblem& problem) {
    InterfaceAnswer answer;
    model.solve({&problem, 1}, {}, {&answer, 1});
    return answer.solution;
  }

  /// What MD measured of one quantity in one problem.
  struct Point {
    RiemannProblem problem;
    double mean, variance_of_mean;
  };

  /// The root mean square of each model's error, over that of MD's means.
  template <class Quantity>
  ByModel error_over_signal(const std::string& title, const std::vector<Point>& points, const Quantity& quantity_of) {
    double signal = 0, noise = 0;
    for (const Point& point : points) {
      signal += square(point.mean);
      noise += point.variance_of_mean;
    }
    return report(title, std::sqrt(noise / signal), [&](InterfaceSolver& model) {
      double error = 0;
      for (const Point& point : points) error += square(quantity_of(solve(model, point.problem)) - point.mean);
      return std::sqrt(error / signal);
    });
  }

  /// Each model's flux over MD's, as a slope through the origin. The closure's flux, which has no noise, is the lever.
  ByModel slope(const std::string& title, const std::vector<Point>& points, std::size_t species) {
    const auto lever = [&](const Point& point) {
      return solve(*closure_, point.problem).mass_flux[species] / point.variance_of_mean;
    };
    double md = 0, variance = 0;
    for (const Point& point : points) {
      md += lever(point) * point.mean;
      variance += square(lever(point)) * point.variance_of_mean;
    }
    return report(title, std::sqrt(variance) / md, [&](InterfaceSolver& model) {
      double sum = 0;
      for (const Point& point : points) sum += lever(point) * solve(model, point.problem).mass_flux[species];
      return sum / md;
    });
  }

  const Mixture mixture_ = argon_methane();

private:
  std::unique_ptr<Model> latest_ = load_model(shipped_model());
  std::unique_ptr<Model> first_ = load_model(earlier_shipped_models(Constraints::thermodynamic).back());
  std::unique_ptr<Model> mass_ = load_model(shipped_model(Constraints::mass));
  std::unique_ptr<InterfaceSolver> closure_ = untrained_closure(mixture_);
};

TEST_F(HeldOut, NearEquilibriumEachFluxIsWithinATenth) {
  const auto rows = test::validation_table("held-out/fluxes.csv");
  for (const auto a : each_species) {
    const std::string& species = mixture_.species[a].name;
    std::vector<Point> evaporating, condensing, all;
    for (const test::TableRow& row : rows) {
      if (row.pair("liquid")[a] == 0) continue;
      all.push_back({{.liquid = {.density = row.pair("liquid")}, .vapor = {.density = row.pair("vapor")}},
                     row.pair("flux")[a],
                     square(row.pair("flux_error")[a])});
      (row.pair("saturation")[a] < 1 ? evaporating : condensing).push_back(all.back());
    }
    ASSERT_EQ(all.size(), 18);
    EXPECT_NEAR(slope("slope: " + species + " evaporates", evaporating, a).latest, 1, 0.1);
    EXPECT_NEAR(slope("slope: " + species + " condenses", condensing, a).latest, 1, 0.1);
    const ByModel error = error_over_signal("error near equilibrium: flux of " + species, all,
                                            [&](const RiemannSolution& solution) { return solution.mass_flux[a]; });
    EXPECT_LT(error.latest, error.closure);
  }
}

TEST_F(HeldOut, TheWideDomainIsNoWorseThanInVersion1) {
  const Dataset dataset = read_dataset(HMM_SOURCE_DIR "/tests/validation/held-out/wide.h5");
  const auto errors_of = [&](const std::string& name, const auto& quantity_of) {
    std::vector<Point> points;
    for (const Sample& sample : dataset.samples) {
      const auto count = static_cast<double>(sample.replicas.size());
      Point& point = points.emplace_back(Point{sample.problem, 0, 0});
      for (const Replica& replica : sample.replicas) point.mean += quantity_of(replica.solution) / count;
      for (const Replica& replica : sample.replicas) {
        point.variance_of_mean += square(quantity_of(replica.solution) - point.mean) / (count * (count - 1));
      }
    }
    const ByModel error = error_over_signal("error in the wide domain: " + name, points, quantity_of);
    EXPECT_LT(error.latest, 1.05 * error.first) << name;
    return error;
  };
  const ByModel speed = errors_of("speed", [](const RiemannSolution& solution) { return solution.speed; });
  EXPECT_LT(speed.latest, 0.75 * speed.closure);
  for (const auto a : each_species) {
    const std::string& species = mixture_.species[a].name;
    const ByModel flux = errors_of("flux of " + species, [&](const auto& solution) { return solution.mass_flux[a]; });
    EXPECT_LT(flux.latest, 0.75 * flux.closure);
    errors_of("liquid's " + species, [&](const auto& solution) { return solution.liquid.density[a]; });
    errors_of("vapor's " + species, [&](const auto& solution) { return solution.vapor.density[a]; });
  }
}

TEST_F(HeldOut, ThePapersProblemsMoveAsInMd) {
  for (const std::string name : test::measured_problems) {
    const test::MdMean md = test::md_mean(name, "with-tail");
    const ByModel excess = report(fmt::format("speed less MD's {:.1f} m/s: {}", md.speed, name), 0.7,
                                  [&](InterfaceSolver& model) { return solve(model, md.problem).speed - md.speed; });
    EXPECT_NEAR(excess.latest, 0, 3) << name;
    EXPECT_NEAR(excess.mass, 0, 3) << name;
  }
}

}  // namespace
}  // namespace hmm
