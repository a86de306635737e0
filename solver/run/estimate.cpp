#include "hmm/solver/run/estimate.hpp"

#include "hmm/solver/case/capacity.hpp"
#include "hmm/solver/run/step_size.hpp"

namespace hmm {
namespace {

// Seconds for each cell and step by dimension, and for each facet and call of the model. They are typical of the
// examples on one core of an AMD Zen 3.
constexpr std::array explicit_cost{60e-9, 110e-9, 260e-9};
constexpr std::array implicit_cost{550e-9, 800e-9, 1700e-9};
constexpr double first_order_share = 0.55;
constexpr double viscous_factor = 1.3;
constexpr double model_cost = 1.3e-6;
constexpr double model_calls_of_implicit_step = 4;
/// Of the libraries, LibTorch above all.
constexpr double base_bytes = 200e6;

/// The fastest that the boundaries or the differences of pressure may drive the flow, by Bernoulli's law.
template <int dim>
double driven_speed(const Simulation<dim>& simulation) {
  const Mesh<dim>& mesh = simulation.mesh();
  const auto density = [&](Index cell) {
    return simulation.fields().density(0)[cell] + simulation.fields().density(1)[cell];
  };
  double speed = 0;
  const auto drive = [&](Index cell, const Vector<dim>& place, double pressure) {
    const double weight = density(cell) * norm(simulation.settings().gravity) * norm(place - mesh.centroids()[cell]);
    const double excess = std::abs(pressure - simulation.pressure(cell)) - weight;
    speed = std::max(speed, std::sqrt(2 * std::max(excess, 0.0) / density(cell)));
  };
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Link link : mesh.cell_links()[cell]) {
      if (link.in_bulk()) drive(cell, mesh.centroids()[link.cell()], simulation.pressure(link.cell()));
    }
  }
  const std::vector<double> jumps = simulation.present_waves().laplace_jumps;
  for (const Index facet : mesh.interface_facets()) {
    const auto [liquid, vapor] = mesh.facet_cells()[facet];
    drive(liquid, mesh.centroids()[vapor], simulation.pressure(vapor) + (jumps.empty() ? 0 : jumps[facet]));
  }
  const Boundaries<dim>& boundaries = simulation.boundaries();
  for (const Index facet : mesh.boundary_facets()) {
    if (const auto outside = boundaries.beyond(mesh, facet)) {
      speed = std::max(speed, norm(outside->velocity));
      drive(mesh.facet_cells()[facet].inner, mesh.facet_centroids()[facet], outside->pressure);
    } else {
      speed = std::max(speed, norm(boundaries.walls().velocity(mesh, facet, *boundaries.walls().at(mesh, facet))));
    }
  }
  return speed;
}

}  // namespace

template <int dim>
Estimate estimate(const Case& input, const Simulation<dim>& simulation, bool implicit, std::optional<double> step) {
  const Mesh<dim>& mesh = simulation.mesh();
  const SchemeSettings& scheme = input.scheme;
  const double rest = input.end - simulation.tally().time;
  const double asked_facets = scheme.phase_change ? mesh.interface_facet_count() : 0;
  const double bytes = base_bytes + mesh.cell_count() * bytes_per_cell(dim, implicit);
  if (!implicit) {
    const double dt = step ? *step : input.cfl * simulation.explicit_limit();
    const double cost =
        explicit_cost[dim - 1] * (scheme.order == 1 ? first_order_share : 1) * (scheme.viscous() ? viscous_factor : 1);
    const double steps = std::max(1.0, rest / dt);
    return {dt, steps, steps * (mesh.cell_count() * cost + asked_facets * model_cost), bytes};
  }
  const double driven = std::ranges::min(mesh.widths()) / driven_speed(simulation);
  const double longest = longest_implicit_step(input, simulation.boundaries().change_in_time());
  const double dt = step ? *step : input.cfl * std::min({simulation.implicit_limit(), driven, longest});
  const double steps = std::max(1.0, rest / dt) + (step ? 0 : steps_to_grow(input, simulation.crossing_time(), dt));
  const double cost =
      mesh.cell_count() * implicit_cost[dim - 1] + asked_facets * model_calls_of_implicit_step * model_cost;
  return {dt, steps, steps * cost, bytes};
}

template Estimate estimate(const Case&, const Simulation<1>&, bool, std::optional<double>);
template Estimate estimate(const Case&, const Simulation<2>&, bool, std::optional<double>);
template Estimate estimate(const Case&, const Simulation<3>&, bool, std::optional<double>);

}  // namespace hmm
