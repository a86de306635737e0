#include "hmm/solver/scheme/implicit_step.hpp"

#include <fmt/format.h>

#include "hmm/solver/scheme/implicit/limits.hpp"
#include "hmm/solver/scheme/tally.hpp"

namespace hmm {
namespace {

using implicit::ExchangeLaw;
using implicit::Masses;

// A step beyond these is refused.
constexpr double largest_courant = 1.6;
constexpr double largest_compression = 0.3;

template <int dim>
ImplicitUpdate<dim> refusal(std::string message) {
  return {Stop{Stop::Kind::unphysical_state, std::move(message)}};
}

template <int dim>
ImplicitUpdate<dim> unsolved(std::string_view unknown, const Convergence& convergence) {
  return refusal<dim>(fmt::format("the solve for {} failed after {} iterations", unknown, convergence.iterations));
}

}  // namespace

/// Forces -> evaporation -> pressure -> the mesh's motion -> advection and diffusion.
template <int dim>
ImplicitUpdate<dim> ImplicitStep<dim>::update(const StepStart<dim>& start, const Past& past,
                                              const Planner& plan_motion) {
  now_.take(start, past.pressures, past.dt);
  const Mesh<dim>& mesh = now_.mesh();
  implicit::Kick<dim>& kick = forces_.kick(now_, past.laplace_jumps);
  if (!kick.convergence.reached) return unsolved<dim>("viscosity", kick.convergence);

  std::span<ExchangeLaw> laws;
  double model_seconds = 0;
  try {
    Stopwatch watch;
    laws = exchange_.laws(now_, past.laplace_jumps);
    watch.lap(model_seconds);
  } catch (const StateError& error) {
    return refusal<dim>(error.what());
  }
  if (now_.mixes) diffusion_.prepare(now_);
  const Convergence foreseen = foresee_evaporation(laws, plan_motion);
  if (!foreseen.reached) return unsolved<dim>("the exchange", foreseen);

  implicit::Flow& flow = projection_.solve(now_, kick, evaporation_);
  if (!flow.convergence.reached) return unsolved<dim>("the pressure", flow.convergence);
  if (!(flow.compression < largest_compression)) {
    return refusal<dim>(fmt::format("one step would change a density by {:.3g}%", 100 * flow.compression));
  }

  take_speeds(kick, flow);
  const MotionPlan<dim>& plan =
      plan_motion(sliding_.facet_speeds(mesh, start.moving.interface(), speeds_, velocities_, start.dt), velocities_);
  if (plan.failure) return {plan.failure};
  const Convergence slid = sliding_.solve(mesh, plan, speeds_, start.dt);
  if (!slid.reached) return unsolved<dim>("the flow along the interface", slid);

  const typename implicit::Advection<dim>::Given given{now_, kick,     flow,
                                                       plan, sliding_, now_.mixes ? &diffusion_ : nullptr};
  advection_.carry_masses(given);
  const Convergence diffused = diffuse(laws, plan, flow.fluxes);
  if (!diffused.reached) return unsolved<dim>("diffusion", diffused);
  next_.resize_like(start.fields);
  const implicit::Carried carried = advection_.finish(given, flow.fluxes, next_);
  if (!(carried.courant < largest_courant)) {
    return refusal<dim>(fmt::format("the flow would empty a cell {:.3g} times in one step", carried.courant));
  }

  outflow_ = advection_.outflow(mesh);
  ImplicitUpdate<dim> result{
      .plan = &plan,
      .cells = CellUpdate<dim>{.fields = next_, .boundary_fluxes = {&outflow_, 1}, .lost_momentum = kick.lost_momentum},
      .pressures = &flow.pressures,
      .problems = exchange_.problems(),
      .answers = exchange_.answers(),
      .accurate_step = implicit::accurate_step(
          start.dt, {carried.courant, flow.compression, carried.blend_change, plan.farthest_move, plan.largest_loss}),
      .model_seconds = model_seconds,
      .iterations = flow.convergence.iterations};
  mending_.mend(now_, plan.volumes, *result.cells);
  for (const Index facet : mesh.interface_facets()) {
    for (const auto a : each_species) {
      result.evaporated[a] += mesh.areas()[facet] * start.dt * flow.fluxes[facet].components[a];
    }
  }
  return result;
}

template <int dim>
void ImplicitStep<dim>::take_speeds(const implicit::Kick<dim>& kick, const implicit::Flow& flow) {
  const Mesh<dim>& mesh = now_.mesh();
  speeds_.resize(mesh.interface_facet_count());
  velocities_.resize(mesh.interface_facet_count());
  for (const Index facet : mesh.interface_facets()) {
    const Index liquid = mesh.facet_cells()[facet].inner;
    speeds_[facet] = flow.passing[facet] / (mesh.areas()[facet] * now_.time.dt);
    if (now_.exchanges()) speeds_[facet] -= dot(now_.blends[liquid].volumes, flow.fluxes[facet]);
    velocities_[facet] = now_.velocity_at(facet) + kick.gains[liquid];
  }
}

template <int dim>
void ImplicitStep<dim>::estimate_speeds() {
  const Mesh<dim>& mesh = now_.mesh();
  speeds_.resize(mesh.interface_facet_count());
  velocities_.resize(mesh.interface_facet_count());
  for (const Index facet : mesh.interface_facets()) {
    velocities_[facet] = now_.velocity_at(facet);
    speeds_[facet] = dot(velocities_[facet], mesh.normals()[facet]) -
                     now_.last_flux(facet) / now_.cells[mesh.facet_cells()[facet].inner].total;
  }
}

/// Diffusion feeds the exchange, and in a steady layer it only makes up for the stream. So the stream is estimated too.
template <int dim>
Convergence ImplicitStep<dim>::foresee_evaporation(std::span<const ExchangeLaw> laws, const Planner& plan_motion) {
  evaporation_.clear();
  if (laws.empty() || !now_.mixes) {
    for (const ExchangeLaw& law : laws) evaporation_.push_back({law.flux, law.by_pressure});
    return {};
  }
  const Mesh<dim>& mesh = now_.mesh();
  const double dt = now_.time.dt;
  estimate_speeds();
  const MotionPlan<dim>& plan = plan_motion(speeds_, velocities_);
  // A cell's gradient also tells of the stream through the interface, which the exchange counts itself.
  brought_.assign(mesh.cell_count(), 0);
  for (const Index facet : mesh.interface_facets()) {
    const double mass = mesh.areas()[facet] * dt * now_.last_flux(facet);
    for (const auto& [face, leaving] : {std::pair(facet, mass), std::pair(now_.faces.vapor_side(facet), -mass)}) {
      const Index cell = now_.faces.cells(face).first;
      brought_[cell] += leaving / now_.cells[cell].total * dot(now_.blends[cell].gradient, now_.faces[face].offset);
    }
  }
  const Convergence convergence = diffusion_.solve(now_, mesh.volumes(), laws, [&](Index cell) {
    const implicit::Blend<dim>& blend = now_.blends[cell];
    const Vector<dim> stream = dt * (now_.shears[cell].velocity + blend.drift()) - displacement_of(now_, plan, cell);
    return brought_[cell] - mesh.volumes()[cell] * dot(stream, blend.gradient);
  });
  for (const Index facet : mesh.interface_facets()) {
    evaporation_.push_back({diffusion_.flux(now_, facet, laws[facet]), diffusion_.slope(now_, facet, laws[facet])});
  }
  return convergence;
}

template <int dim>
Convergence ImplicitStep<dim>::diffuse(std::span<ExchangeLaw> laws, const MotionPlan<dim>& plan,
                                       std::span<Masses> fluxes) {
  if (!now_.mixes) return {};
  for (Index facet = 0; facet < std::ssize(laws); ++facet) {
    const auto [liquid, vapor] = now_.faces.cells(facet);
    const Masses expansion = now_.blends[vapor].volumes - now_.blends[liquid].volumes;
    laws[facet] = laws[facet].at_speed(expansion, dot(expansion, fluxes[facet]));
  }
  const Convergence convergence = diffusion_.solve(
      now_, plan.volumes, laws, [&](Index cell) { return dot(now_.blends[cell].gauge, advection_.gain(now_, cell)); });
  for (Index facet = 0; facet < std::ssize(laws); ++facet) fluxes[facet] = diffusion_.flux(now_, facet, laws[facet]);
  return convergence;
}

template <int dim>
InterfaceWaves ImplicitStep<dim>::waves(const StepStart<dim>& start, const Past& past) {
  now_.take(start, past.pressures, past.dt);
  InterfaceWaves found;
  std::span<const ExchangeLaw> laws;
  try {
    laws = exchange_.laws(now_, past.laplace_jumps);
  } catch (const StateError& error) {
    found.failure = Stop{Stop::Kind::unphysical_state, error.what()};
  }
  estimate_speeds();
  found.speeds = speeds_;
  found.laplace_jumps.assign(past.laplace_jumps.begin(), past.laplace_jumps.end());
  found.problems.resize(speeds_.size());
  found.answers.resize(speeds_.size());
  for (const Index facet : now_.mesh().interface_facets()) {
    found.answers[facet].load = now_.resting_pressure(now_.faces.vapor_side(facet));
    if (laws.empty()) continue;
    found.problems[facet] = exchange_.problems()[facet];
    found.answers[facet] = exchange_.answers()[facet];
    found.answers[facet].solution.mass_flux = laws[facet].flux.components;
  }
  return found;
}

template class ImplicitStep<1>;
template class ImplicitStep<2>;
template class ImplicitStep<3>;

}  // namespace hmm
