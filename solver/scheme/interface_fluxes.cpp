#include "hmm/solver/scheme/interface_fluxes.hpp"

#include "hmm/solver/base/threads.hpp"

namespace hmm {
namespace {

template <int dim>
Vector<dim> species_velocity(const Primitives<dim>& state, std::size_t a) {
  const PerSpecies fraction = mass_fractions(state.density());
  return state.velocity() + (a == 0 ? fraction[1] : -fraction[0]) * state.slip();
}

/// How far the diffusive flux of a cell is above the one that the interface asks of it:
///
///   (rho_0 rho_1 / rho) (v_0 - v_1) . n - (Y_1 j_0 - Y_0 j_1)
template <int dim>
double excess_diffusion(const Primitives<dim>& state, const Vector<dim>& normal, const PerSpecies& mass_flux) {
  const PerSpecies fraction = mass_fractions(state.density());
  return state.density()[0] * fraction[1] * dot(state.slip(), normal) -
         (fraction[1] * mass_flux[0] - fraction[0] * mass_flux[1]);
}

/// Per area and time, for the cell on one `side`, out of which the normal points if `outward` is 1. With the mass
/// fluxes j_a, the speed s, that cell's normal velocities w_a, and the tangential velocities t_a of the phase that the
/// species leaves:
///
///   momentum_a = j_a (t_a + w_a n),   pressure = load + sum of j_a (s - w_a) n
///
/// So mass joins its species at that one's own normal velocity and the rest acts as pressure, and an interface in
/// equilibrium drives no slip.
template <int dim>
Flux<dim> flux_at(const LocalState<dim>& side, double outward, const FacetSides<dim>& sides, const Vector<dim>& normal,
                  const PerSpecies& mass_flux, double speed, const Vector<dim>& load) {
  Flux<dim> flux{.mass = mass_flux, .pressure = load};
  for (const auto a : each_species) {
    const Vector<dim> source = species_velocity((mass_flux[a] > 0 ? sides.liquid : sides.vapor).primitives, a);
    const double own_speed = dot(species_velocity(side.primitives, a), normal);
    flux.momentum[a] = mass_flux[a] * (source + (own_speed - dot(source, normal)) * normal);
    flux.pressure += mass_flux[a] * (speed - own_speed) * normal;
  }
  flux.add_exchange(outward * side.slip_upwind_speed * excess_diffusion(side.primitives, normal, mass_flux) * normal);
  return flux;
}

/// Vertices cannot give every facet the speed that it asks for. A facet that is held back presses on the liquid like a
/// wall; without that, a zigzag of speeds would go undamped:
///
///   held back = rho c (speed x area x dt - swept volume)
///
/// The facets around each vertex bear the reaction, along their own normals: ripples press for long, and a shear would
/// wind up lasting eddies. Sets each facet's normal impulse from both, and each vertex's reaction per area.
template <int dim>
void constrain(const Mesh<dim>& mesh, const Interface<dim>& interface, const InterfaceSides<dim>& sides,
               std::span<const double> speeds, const MotionPlan<dim>& plan, double dt, std::vector<double>& impulses,
               std::vector<double>& reactions) {
  const InterfaceGraph<dim>& graph = interface.graph();
  impulses.resize(mesh.interface_facet_count());
  reactions.assign(graph.vertices.size(), 0);
  for (const Index facet : mesh.interface_facets()) {
    const double mean_area = dot(plan.mean_area_normals[facet], mesh.normals()[facet]);
    const double held_back =
        sides.facets[facet].liquid.impedance * (speeds[facet] * mean_area * dt - plan.swept_volumes[facet]);
    impulses[facet] = held_back;
    for (int corner = 0; corner < dim; ++corner) {
      const Index k = graph.facets[facet][corner];
      reactions[k] += interface.share(mesh, facet, corner) * held_back / (dim * interface.vertex_areas()[k]);
    }
  }
  for (const Index facet : mesh.interface_facets()) {
    for (int corner = 0; corner < dim; ++corner) {
      const double area = interface.share(mesh, facet, corner) * mesh.areas()[facet] / dim;
      impulses[facet] -= area * reactions[graph.facets[facet][corner]];
    }
  }
}

}  // namespace

template <int dim>
const InterfaceFluxes<dim>& InterfaceCrossing<dim>::fluxes(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                           const InterfaceSides<dim>& sides,
                                                           const InterfaceWaves& waves, const MotionPlan<dim>& plan,
                                                           double dt) {
  fluxes_.liquid.resize(mesh.interface_facet_count());
  fluxes_.vapor.resize(mesh.interface_facet_count());
  fluxes_.boundary_impulse = {};
  for_each_index(mesh.interface_facet_count(), [&](Index facet) {
    const FacetSides<dim>& both = sides.facets[facet];
    const InterfaceAnswer& answer = waves.answers[facet];
    const double area = mesh.areas()[facet];
    const auto flux_for = [&](const LocalState<dim>& side, double outward) {
      return flux_at(side, outward, both, mesh.normals()[facet], answer.solution.mass_flux, waves.speeds[facet],
                     (answer.load / area) * plan.mean_area_normals[facet])
          .scaled(area * dt);
    };
    fluxes_.liquid[facet] = flux_for(both.liquid, 1);
    fluxes_.vapor[facet] = flux_for(both.vapor, -1);
  });
  if constexpr (dim == 1) return fluxes_;

  // The interface's own forces on the liquid: the constraint, and the Laplace jump.
  const InterfaceGraph<dim>& graph = interface.graph();
  constrain<dim>(mesh, interface, sides, waves.speeds, plan, dt, constraints_, reactions_);
  net_impulses_.assign(graph.closed.size(), {});
  for (const Index facet : mesh.interface_facets()) {
    const double jump = waves.laplace_jumps.empty() ? 0 : waves.laplace_jumps[facet];
    const Vector<dim> laplace = dt * jump * plan.mean_area_normals[facet];
    const Vector<dim> constraint = constraints_[facet] * mesh.normals()[facet];
    fluxes_.liquid[facet].pressure += laplace + constraint;

    const Index part = graph.part_of(facet);
    net_impulses_[part] += constraint;
    (graph.closed[part] ? net_impulses_[part] : fluxes_.boundary_impulse) += laplace;
  }
  // Neighbors' normals differ, and all turn during the step. That leaves a trace of a net force.
  for (const Index facet : mesh.interface_facets()) {
    const Index part = graph.part_of(facet);
    fluxes_.liquid[facet].pressure -=
        (mesh.areas()[facet] / interface.part_area(part)) * mesh.metric().of_whole_body(net_impulses_[part]);
  }
  return fluxes_;
}

template class InterfaceCrossing<1>;
template class InterfaceCrossing<2>;
template class InterfaceCrossing<3>;

}  // namespace hmm
