#include "hmm/solver/scheme/totals.hpp"

#include "hmm/solver/scheme/eos_block.hpp"
#include "hmm/solver/scheme/free_energy.hpp"

namespace hmm {
namespace {

struct PhaseSums {
  CompensatedSum volume;
  CompensatedSum pressure;
  PerSpeciesOf<CompensatedSum> mass;
  PerSpeciesOf<std::array<CompensatedSum, 3>> momentum;
  std::array<CompensatedSum, 3> position;

  void add(const Totals::Phase& part) {
    volume.add(part.volume);
    pressure.add(part.pressure);
    for (const auto a : each_species) mass[a].add(part.mass[a]);
    for (int axis = 0; axis < 3; ++axis) {
      position[axis].add(part.position[axis]);
      for (const auto a : each_species) momentum[a][axis].add(part.momentum[a][axis]);
    }
  }

  [[nodiscard]] Totals::Phase value() const {
    const auto vector = [](const auto& sums) { return Vector<3>{sums[0].value(), sums[1].value(), sums[2].value()}; };
    return {.volume = volume.value(),
            .mass = {mass[0].value(), mass[1].value()},
            .momentum = {vector(momentum[0]), vector(momentum[1])},
            .pressure = pressure.value(),
            .position = vector(position)};
  }
};

/// Plain sums are exact enough within a block.
template <int dim>
Totals block_totals(const Simulation<dim>& simulation, Index begin, Index end) {
  const Mesh<dim>& mesh = simulation.mesh();
  const auto of_body = [&](const Vector<dim>& vector) { return resized<3>(mesh.metric().of_whole_body(vector)); };
  EosBlock block;
  const EosArrays eos = block.evaluate(simulation.eos(), simulation.fields(), begin, end);
  Totals sums;
  for (Index cell = begin; cell < end; ++cell) {
    const FluidState<dim> state = simulation.fields()[cell].fluid_state();
    const double volume = mesh.volumes()[cell];
    Totals::Phase& phase = mesh.phases()[cell] == CellPhase::liquid ? sums.liquid : sums.vapor;
    phase.volume += volume;
    phase.pressure +=
        volume * (simulation.settings().implicit ? simulation.pressure(cell) : eos.pressure[cell - begin]);
    phase.position += volume * of_body(mesh.centroids()[cell]);
    for (const auto a : each_species) {
      phase.mass[a] += volume * state.density[a];
      phase.momentum[a] += volume * state.density[a] * of_body(state.velocity[a]);
    }
    const PerSpecies mu_residual{eos.mu_residual[0][cell - begin], eos.mu_residual[1][cell - begin]};
    const double fall = dot(simulation.settings().gravity, of_body(mesh.centroids()[cell]));
    sums.free_energy +=
        volume * free_energy_density(simulation.eos(), state, eos.pressure[cell - begin], mu_residual, fall);
  }
  return sums;
}

}  // namespace

template <int dim>
Totals totals(const Simulation<dim>& simulation) {
  const Mesh<dim>& mesh = simulation.mesh();
  std::array<PhaseSums, 2> phases{};
  CompensatedSum free_energy;
  std::vector<Totals> blocks(block_count(mesh.cell_count()));
  for_each_block(mesh.cell_count(),
                 [&](Index begin, Index end) { blocks[begin / block_size] = block_totals(simulation, begin, end); });
  for (const Totals& block : blocks) {
    phases[0].add(block.liquid);
    phases[1].add(block.vapor);
    free_energy.add(block.free_energy);
  }
  Totals result{.liquid = phases[0].value(), .vapor = phases[1].value(), .free_energy = free_energy.value()};
  for (const Index facet : mesh.interface_facets()) {
    result.interface_area += mesh.areas()[facet];
  }
  result.surface_energy = simulation.settings().surface_tension * result.interface_area + simulation.wall_energy();
  result.free_energy += result.surface_energy;
  return result;
}

template <int dim>
ConservationErrors conservation_errors(const Simulation<dim>& simulation, const Inventory& start) {
  const Totals now = totals(simulation);
  const Tally& tally = simulation.tally();
  ConservationErrors errors;
  double mass = 0;
  for (const auto a : each_species) {
    const double scale = std::max(start.mass[a], now.mass()[a]);
    if (scale > 0) errors.mass[a] = std::abs(now.mass()[a] - start.mass[a] + tally.mass_outflow[a].value()) / scale;
    mass += scale;
  }
  Vector<3> excess = now.momentum() - start.momentum;
  for (int axis = 0; axis < dim; ++axis) excess[axis] += tally.momentum_outflow[axis].value();
  errors.momentum = norm(excess) / (mass * std::sqrt(std::ranges::min(simulation.eos().specific_rt())));
  return errors;
}

template Totals totals(const Simulation<1>&);
template Totals totals(const Simulation<2>&);
template Totals totals(const Simulation<3>&);
template ConservationErrors conservation_errors(const Simulation<1>&, const Inventory&);
template ConservationErrors conservation_errors(const Simulation<2>&, const Inventory&);
template ConservationErrors conservation_errors(const Simulation<3>&, const Inventory&);

}  // namespace hmm
