#include "hmm/solver/case/setup.hpp"

#include "hmm/core/thermo/transport.hpp"
#include "hmm/solver/case/hydrostatic.hpp"
#include "hmm/solver/case/state_maker.hpp"
#include "hmm/solver/mesh/metric.hpp"

namespace hmm {
namespace {

template <int dim>
simplex::Corners<dim> corners_of(const MeshState& mesh, std::size_t cell) {
  simplex::Corners<dim> corners;
  for (int k = 0; k <= dim; ++k) {
    const std::size_t vertex = mesh.cells[(dim + 1) * cell + k];
    corners[k] = Vector<dim>::of([&](int axis) { return mesh.coordinates[dim * vertex + axis]; });
  }
  return corners;
}

/// A facet on the axis is known by having no area, so round-off must not lift it.
void make_axisymmetric(MeshState& mesh) {
  mesh.axisymmetric = true;
  double largest = 0;
  for (std::size_t k = 1; k < mesh.coordinates.size(); k += 2) largest = std::max(largest, mesh.coordinates[k]);
  for (std::size_t k = 1; k < mesh.coordinates.size(); k += 2) {
    if (mesh.coordinates[k] < axis_tolerance * largest) mesh.coordinates[k] = 0;
  }
}

/// What the first inflow of liquid lets in at the start, at one of its vertices.
template <int dim>
std::optional<PerSpecies> entering_liquid(const Case& input, const MeshState& mesh) {
  const PcSaft eos(input.mixture);
  for (const Case::Boundary& boundary : input.boundaries) {
    if (boundary.type != BoundaryType::inflow || (!boundary.phase && !boundary.inflow.is_fixed())) continue;
    const auto id = std::ranges::find(mesh.boundary_names, boundary.name) - mesh.boundary_names.begin();
    const auto facet = std::ranges::find(mesh.boundary_ids, id) - mesh.boundary_ids.begin();
    if (facet == std::ssize(mesh.boundary_ids) || boundary.phase == CellPhase::vapor) continue;
    const std::size_t vertex = mesh.boundary_facets[dim * facet];
    const auto place = Vector<dim>::of([&](int axis) { return mesh.coordinates[dim * vertex + axis]; });
    const PerSpecies density = StateMaker(boundary.inflow, eos, StateMaker::Role::inflow)
                                   .density(boundary.phase ? std::optional(FluidPhase::liquid) : std::nullopt,
                                            Site::at(place, 0, boundary.inflow.uses_time()));
    if (phase_of(eos, density) == FluidPhase::liquid) return density;
  }
  return std::nullopt;
}

/// Of all the liquid, mixed; or else of what is to come in. Zero if there is neither.
template <int dim>
double real_tension(const Case& input, const MeshState& mesh, std::span<const PerSpecies> densities) {
  PerSpecies mass{};
  double volume = 0;
  for (std::size_t cell = 0; cell < densities.size(); ++cell) {
    if (static_cast<CellPhase>(mesh.phases[cell]) != CellPhase::liquid) continue;
    const double own = Metric{mesh.axisymmetric}.volume<dim>(corners_of<dim>(mesh, cell));
    volume += own;
    for (const auto a : each_species) mass[a] += own * densities[cell][a];
  }
  const auto density = volume > 0 ? PerSpecies{mass[0] / volume, mass[1] / volume} : entering_liquid<dim>(input, mesh);
  return density ? Transport(input.mixture, input.transport).surface_tension(*density) : 0;
}

/// All but the mesh.
template <int dim>
FlowState filled(const Case& input, const FittedMesh& fitted) {
  const PcSaft eos(input.mixture);
  std::vector<StateMaker> makers;
  makers.reserve(input.regions.size());
  for (const Case::Region& region : input.regions) makers.emplace_back(region.state, eos, StateMaker::Role::region);
  const auto cells = static_cast<Index>(fitted.cell_regions.size());
  const auto site = [&](Index cell) {
    return Site::at(Metric{input.axisymmetric}.centroid(corners_of<dim>(fitted.mesh, cell)), 0, false);
  };

  std::vector<PerSpecies> densities(cells);
  bool any_hydrostatic = false;
  for (Index cell = 0; cell < cells; ++cell) {
    const Index region = fitted.cell_regions[cell];
    if (input.regions[region].state.is_hydrostatic()) {
      any_hydrostatic = true;
    } else {
      densities[cell] = makers[region].density(fluid_phase(input.regions[region].place.phase), site(cell));
    }
  }
  FlowState flow;
  if (any_hydrostatic) settle_hydrostatic_regions<dim>(input, fitted, makers, input.scheme.surface_tension, densities);
  if (input.scheme.real.surface_tension) {
    // The tension needs the liquid's composition, and the liquid's pressure needs the tension.
    const double tension = real_tension<dim>(input, fitted.mesh, densities);
    if (any_hydrostatic) settle_hydrostatic_regions<dim>(input, fitted, makers, tension, densities);
    flow.real_tension = tension;
  }

  Fields<dim> fields(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    const FluidState<3> state{densities[cell], makers[fitted.cell_regions[cell]].velocity(site(cell))};
    fields.set(cell, Conserved<dim>::from(resized<dim>(state)));
  }
  flow.fields.assign(std::make_move_iterator(fields.arrays().begin()), std::make_move_iterator(fields.arrays().end()));
  return flow;
}

std::vector<BoundaryPatch> patches_of(const Case& input) {
  std::vector<BoundaryPatch> patches;
  for (const Case::Boundary& boundary : input.boundaries) {
    if (!boundary.patch) continue;
    const auto& [side, inside, where] = *boundary.patch;
    const auto id = std::ranges::find(input.boundaries, side, &Case::Boundary::name) - input.boundaries.begin();
    const auto level = [formula = inside, dimension = input.dimension](const Vector<3>& place) {
      return formula.at({.dimension = dimension, .place = place});
    };
    patches.push_back({boundary.name, static_cast<Index>(id), level, where});
  }
  return patches;
}

}  // namespace

InitialState initial_state(const Case& input) {
  const std::vector<PhaseRegion> places = phase_regions(input);
  const FitOptions options{input.refinement, patches_of(input), input.topology.changes};
  FittedMesh fitted = input.mesh_file.empty()
                          ? fit_interface(box_domain(input.dimension, input.box, input.cell_size), places, options)
                          : fit_interface(input.mesh, places, options);

  if (input.axisymmetric) make_axisymmetric(fitted.mesh);

  constexpr std::array fillers{filled<1>, filled<2>, filled<3>};
  InitialState start{.flow = fillers[input.dimension - 1](input, fitted),
                     .unused_regions = {},
                     .mesh_notices = std::move(fitted.notices)};
  start.flow.mesh = std::move(fitted.mesh);
  if (input.topology.changes) start.flow.wear.call_for_upkeep();
  std::vector<bool> used(input.regions.size());
  for (const Index region : fitted.cell_regions) used[region] = true;
  for (std::size_t region = 0; region < used.size(); ++region) {
    if (!used[region]) start.unused_regions.push_back(region);
  }
  return start;
}

}  // namespace hmm
