#include "hmm/solver/output/frames.hpp"

#include <fmt/format.h>

#include <numeric>

#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {
namespace {

template <int dim>
void append(std::vector<double>& values, const Vector<dim>& vector) {
  for (const double component : resized<3>(vector).components) values.push_back(component);
}

}  // namespace

template <int dim>
Grid solution_grid(const Simulation<dim>& simulation) {
  const Mesh<dim>& mesh = simulation.mesh();
  const Mixture& mixture = simulation.eos().mixture();
  Grid grid{.points = {}, .corners = dim + 1, .cells = {}, .data = {}};
  for (const Vector<dim>& vertex : mesh.vertices()) append(grid.points, vertex);

  PerSpeciesOf<std::vector<double>> velocity;
  std::vector<double> pressure;
  std::vector<double> fraction;
  std::vector<double> phase;
  const auto cells = static_cast<std::size_t>(mesh.cell_count());
  grid.cells.reserve((dim + 1) * cells);
  for (auto& vectors : velocity) vectors.reserve(3 * cells);
  for (auto* scalars : {&pressure, &fraction, &phase}) scalars->reserve(cells);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index vertex : mesh.cell_vertices()[cell]) grid.cells.push_back(vertex);
    const FluidState<dim> state = simulation.fields()[cell].fluid_state();
    for (const auto a : each_species) append(velocity[a], state.velocity[a]);
    pressure.push_back(simulation.pressure(cell));
    fraction.push_back(mole_fraction(mixture, state.density));
    phase.push_back(static_cast<int>(mesh.phases()[cell]));
  }
  for (const auto a : each_species) {
    grid.data.push_back({"rho_" + mixture.species[a].name, 1, simulation.fields().density(a)});
  }
  for (const auto a : each_species) {
    grid.data.push_back({"velocity_" + mixture.species[a].name, 3, std::move(velocity[a])});
  }
  grid.data.push_back({"pressure", 1, std::move(pressure)});
  grid.data.push_back({"mole_fraction", 1, std::move(fraction)});
  grid.data.push_back({"phase", 1, std::move(phase)});
  return grid;
}

template <int dim>
Grid interface_grid(const Simulation<dim>& simulation) {
  const Mesh<dim>& mesh = simulation.mesh();
  Grid grid{.points = {}, .corners = dim, .cells = {}, .data = {}};
  constexpr Index unseen = -1;
  std::vector<Index> point_of(mesh.vertices().size(), unseen);
  for (const Index facet : mesh.interface_facets()) {
    for (const Index vertex : mesh.facet_vertices()[facet]) {
      if (point_of[vertex] == unseen) {
        point_of[vertex] = static_cast<Index>(grid.points.size() / 3);
        append(grid.points, mesh.vertices()[vertex]);
      }
      grid.cells.push_back(point_of[vertex]);
    }
  }
  InterfaceWaves waves = simulation.present_waves();
  if (waves.failure) return grid;
  grid.data.push_back({"speed", 1, std::move(waves.speeds)});
  for (const auto a : each_species) {
    grid.data.push_back({"mass_flux_" + simulation.eos().mixture().species[a].name, 1, {}});
    for (const InterfaceAnswer& answer : waves.answers) grid.data.back().values.push_back(answer.solution.mass_flux[a]);
  }
  if (!waves.laplace_jumps.empty()) grid.data.push_back({"laplace_jump", 1, std::move(waves.laplace_jumps)});
  return grid;
}

std::string profile_text(const Simulation<1>& simulation) {
  const Mesh<1>& mesh = simulation.mesh();
  std::vector<Index> cells(mesh.cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  std::ranges::sort(cells, {}, [&](Index cell) { return mesh.centroids()[cell][0]; });

  const auto& species = simulation.eos().mixture().species;
  std::string text = fmt::format("x,width,phase,rho_{0},rho_{1},velocity_{0},velocity_{1},pressure\n", species[0].name,
                                 species[1].name);
  for (const Index cell : cells) {
    const auto [density, velocity] = simulation.fields()[cell].fluid_state();
    text += fmt::format("{},{},{},{},{},{},{},{}\n", mesh.centroids()[cell][0], mesh.volumes()[cell],
                        static_cast<int>(mesh.phases()[cell]), density[0], density[1], velocity[0][0], velocity[1][0],
                        simulation.pressure(cell));
  }
  return text;
}

template Grid solution_grid(const Simulation<1>&);
template Grid solution_grid(const Simulation<2>&);
template Grid solution_grid(const Simulation<3>&);
template Grid interface_grid(const Simulation<2>&);
template Grid interface_grid(const Simulation<3>&);

}  // namespace hmm
