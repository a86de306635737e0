#include "hmm/solver/scheme/interface_waves.hpp"

#include <limits>
#include <numbers>

namespace hmm {
namespace {

template <int dim>
PhaseState along_normal(const Primitives<dim>& state, const Vector<dim>& normal, double frame_speed) {
  return {.density = state.density(),
          .velocity = dot(state.velocity(), normal) - frame_speed,
          .slip = dot(state.slip(), normal)};
}

/// An interface that no mass crosses is a contact of the acoustic solver. In the liquid's frame, with the impedances Z:
///
///   speed = (Z_vapor u_vapor + p_liquid - jump - p_vapor) / (Z_liquid + Z_vapor)
///   load  = p_vapor + Z_vapor (speed - u_vapor)
template <int dim>
InterfaceAnswer contact(const FacetSides<dim>& sides, const RiemannProblem& problem, double laplace_jump) {
  const auto& [liquid, vapor] = sides;
  const double excess = liquid.primitives.pressure() - laplace_jump - vapor.primitives.pressure();
  const double speed = (vapor.impedance * problem.vapor.velocity + excess) / (liquid.impedance + vapor.impedance);
  const auto carried = [&](const PerSpecies& density) {
    return WaveState{density, {speed * density[0], speed * density[1]}};
  };
  return {.solution = {carried(problem.liquid.density), carried(problem.vapor.density), speed},
          .load = vapor.primitives.pressure() + vapor.impedance * (speed - problem.vapor.velocity)};
}

}  // namespace

template <int dim>
InterfaceRiemannSolver<dim>::InterfaceRiemannSolver(InterfaceSolver& model, const SchemeSettings& settings,
                                                    std::span<const BoundaryCondition<dim>> boundaries)
    : model_(&model), phase_change_(settings.phase_change) {
  if (dim == 1 || settings.surface_tension <= 0) return;
  std::vector<double> cosines;
  for (const BoundaryCondition<dim>& boundary : boundaries) cosines.push_back(boundary.wall.contact_cosine);
  if (std::ranges::count(cosines, 0.0) == std::ssize(cosines)) cosines.clear();
  surface_.emplace(settings.surface_tension, std::move(cosines));
}

template <int dim>
const InterfaceWaves& InterfaceRiemannSolver<dim>::solve(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                         const InterfaceSides<dim>& sides) {
  const Index count = mesh.interface_facet_count();
  waves_.problems.resize(count);
  waves_.laplace_jumps.clear();
  waves_.answers.resize(count);
  waves_.speeds.resize(count);
  waves_.failure.reset();
  if (count == 0) return waves_;

  liquid_velocities_.resize(count);
  for (const Index facet : mesh.interface_facets()) {
    const auto& [liquid, vapor] = sides.facets[facet];
    const Vector<dim>& normal = mesh.normals()[facet];
    liquid_velocities_[facet] = liquid.primitives.velocity();
    const double frame_speed = waves_.speeds[facet] = dot(liquid_velocities_[facet], normal);
    waves_.problems[facet] = {.liquid = along_normal(liquid.primitives, normal, frame_speed),
                              .vapor = along_normal(vapor.primitives, normal, frame_speed)};
  }
  if (surface_) {
    const auto jumps = surface_->jumps(mesh, interface, liquid_velocities_, sides.ahead);
    waves_.laplace_jumps.assign(jumps.begin(), jumps.end());
  }
  try {
    if (phase_change_) {
      model_->solve(waves_.problems, waves_.laplace_jumps, waves_.answers);
    } else {
      for (const Index facet : mesh.interface_facets()) {
        const double jump = surface_ ? waves_.laplace_jumps[facet] : 0;
        waves_.answers[facet] = contact(sides.facets[facet], waves_.problems[facet], jump);
      }
    }
    for (const Index facet : mesh.interface_facets()) waves_.speeds[facet] += waves_.answers[facet].solution.speed;
  } catch (const StateError& error) {
    waves_.failure = Stop{Stop::Kind::unphysical_state, error.what()};
  }
  return waves_;
}

template <int dim>
std::span<const double> InterfaceRiemannSolver<dim>::laplace_jumps(const Mesh<dim>& mesh,
                                                                   const Interface<dim>& interface) {
  if (!surface_) return {};
  liquid_velocities_.assign(mesh.interface_facet_count(), {});
  return surface_->jumps(mesh, interface, liquid_velocities_, 0);
}

/// dt = sqrt((rho_liquid + rho_vapor) w^3 / (4 pi sigma)), with w the facet's width
template <int dim>
double InterfaceRiemannSolver<dim>::stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields) const {
  if (!surface_) return std::numeric_limits<double>::infinity();
  double least_inertia = std::numeric_limits<double>::infinity();
  for (const Index facet : mesh.interface_facets()) {
    const PerSpecies liquid = fields[mesh.facet_cells()[facet].inner].density;
    const PerSpecies vapor = fields[mesh.facet_cells()[facet].outer].density;
    const double width = facet_width(mesh, facet);
    least_inertia = std::min(least_inertia, (liquid[0] + liquid[1] + vapor[0] + vapor[1]) * width * width * width);
  }
  return std::sqrt(least_inertia / (4 * std::numbers::pi * surface_->tension()));
}

template class InterfaceRiemannSolver<1>;
template class InterfaceRiemannSolver<2>;
template class InterfaceRiemannSolver<3>;

}  // namespace hmm
