#include "hmm/solver/scheme/implicit/forces.hpp"

#include "hmm/solver/base/growth.hpp"
#include "hmm/solver/scheme/viscous_stress.hpp"

namespace hmm::implicit {
namespace {

/// Each step evens out this share of the jump between two cells' linear profiles of velocity. Nothing else would damp
/// eddies of a cell's size in a fluid that is nearly at rest.
constexpr double jump_damping = 0.1;
/// The explicit part of the stress, from the transposed gradient and from skewed cells, can exceed the implicit one.
constexpr double stiffest_share = 1.2;
/// As in Accuracy. What a solve leaves is a small part of one step's change, and does not add up.
constexpr double viscous_reduction = 0.15;
constexpr double viscous_share = 0.1;
/// Each step takes out this share of the velocity with which a half cell runs into a wall. All of it would overshoot in
/// flat cells.
constexpr double wall_damping = 0.5;

/// Times the kick.
template <int dim>
double implicit_time(const Moment<dim>& now, double viscous_number) {
  return now.time.kick * implicit_share(viscous_number, stiffest_share);
}

/// By how it stretches along the interface, as in `interface_traction`.
template <int dim>
double normal_stress(const Shear<dim>& side, const Vector<dim>& normal) {
  return -2 * side.viscosity * (side.divergence() - dot(side.along(normal), normal));
}

}  // namespace

template <int dim>
Vector<dim> Forces<dim>::Anchor::impulse(const Vector<dim>& gain) const {
  return along * gain + (across * dot(normal, gain)) * normal;
}

template <int dim>
Vector<dim> Forces<dim>::Anchor::diagonal() const {
  const auto sizes = Vector<dim>::of([&](int axis) { return std::abs(normal[axis]); });
  const double sum = std::accumulate(sizes.components.begin(), sizes.components.end(), 0.0);
  return Vector<dim>::of([&](int axis) { return along + across * sum * sizes[axis]; });
}

template <int dim>
Kick<dim>& Forces<dim>::kick(const Moment<dim>& now, std::span<const double> laplace_jumps) {
  const Mesh<dim>& mesh = now.mesh();
  resize_gently(kick_.pressures, now.faces.count());
  resize_gently(frictions_, now.faces.count());
  resize_gently(conductances_, now.faces.count());
  for (auto* values : {&kick_.gains, &kick_.accelerations, &capacities_, &impulses_}) {
    resize_gently(*values, mesh.cell_count());
  }
  resize_gently(masses_, mesh.cell_count());
  kick_.jumps.resize(mesh.interface_facet_count());
  kick_.recoils.resize(mesh.interface_facet_count());
  anchors_.resize(mesh.boundary_facets().size());

  now.faces.for_each_bulk_face([&](Index face) { across_bulk(now, face); });
  for_each_index(mesh.facet_count(), [&](Index facet) {
    if (facet >= mesh.interface_facet_count()) return across_boundary(now, facet);
    across_interface(now, facet, laplace_jumps.empty() ? 0 : laplace_jumps[facet]);
  });
  const double mass = sums_(mesh.cell_count(), [&](Index begin, Index end) {
    for (Index cell = begin; cell < end; ++cell) gather(now, cell);
    return std::accumulate(masses_.begin() + begin, masses_.begin() + end, 0.0);
  });
  kick_.lost_momentum = -now.time.kick * mass * now.gravity;
  book_boundary(now, laplace_jumps);
  kick_.convergence = {};
  if (now.settings.viscous()) spread_by_viscosity(now);
  // What the solve has left over completes the balance of fluxes, so an inexact one conserves momentum too.
  for_each_index(mesh.cell_count(), [&](Index cell) { kick_.gains[cell] += impulses_[cell] * (1 / masses_[cell]); });
  return kick_;
}

template <int dim>
void Forces<dim>::across_bulk(const Moment<dim>& now, Index face) {
  const auto [i, j] = now.faces.cells(face);
  const Face<dim>& own = now.faces[face];
  const Cell<dim>& inner = now.cells[i];
  const Cell<dim>& outer = now.cells[j];
  kick_.pressures[face] = own.between(inner.pressure, outer.pressure) +
                          0.5 * dot(inner.pressure_gradient + outer.pressure_gradient, own.skew());

  const Shear<dim>& near = now.shears[i];
  const Shear<dim>& far = now.shears[j];
  const Vector<dim> jump = far.velocity - near.velocity + far.along(own.offset - own.distance) - near.along(own.offset);
  const auto volumes = now.mesh().volumes();
  const double lighter = std::min(inner.total * volumes[i], outer.total * volumes[j]);
  Vector<dim> friction = (jump_damping / (dim + 1) * lighter / now.time.kick) * jump;
  if (now.settings.viscous()) {
    friction += own.area * bulk_traction(near, far, own.normal);
    conductances_[face] = implicit_time(now, std::max(inner.viscous_number, outer.viscous_number)) * 0.5 *
                          (near.viscosity + far.viscosity) * own.area * own.reach;
  }
  frictions_[face] = friction;
}

/// The two half cells gain the same velocity, which gives the pressure between them.
template <int dim>
void Forces<dim>::across_interface(const Moment<dim>& now, Index facet, double laplace_jump) {
  const Index back = now.faces.vapor_side(facet);
  const auto [liquid, vapor] = now.faces.cells(facet);
  const Face<dim>& own = now.faces[facet];
  const double flux = now.last_flux(facet);
  const double lasting = laplace_jump + flux * flux * (1 / now.cells[vapor].total - 1 / now.cells[liquid].total);
  kick_.jumps[facet] = lasting;
  frictions_[facet] = {};
  if (now.settings.viscous()) {
    const Shear<dim>& near = now.shears[liquid];
    const Shear<dim>& far = now.shears[vapor];
    // Both phases get the vapor's stress, so the jump of the stresses cancels from the forces.
    kick_.jumps[facet] += (normal_stress(near, own.normal) - normal_stress(far, own.normal));
    frictions_[facet] = own.area * interface_traction(near, far, now.mesh().facet_centroids()[facet], own.normal);
    const double resistance = 1 / (own.reach * near.viscosity) + 1 / (now.faces[back].reach * far.viscosity);
    const double number = std::max(now.cells[liquid].viscous_number, now.cells[vapor].viscous_number);
    conductances_[facet] = implicit_time(now, number) * own.area / resistance;
  }
  frictions_[back] = -frictions_[facet];
  const double vapor_share = now.sluggishness(back) / (now.sluggishness(facet) + now.sluggishness(back));
  const double resting = now.resting_pressure(back);
  kick_.pressures[back] = resting + vapor_share * (now.resting_pressure(facet) - kick_.jumps[facet] - resting);
  kick_.pressures[facet] = kick_.pressures[back] + lasting;
  // As that sum has rounded it. Over hours, the last bit of a pressure is a momentum.
  kick_.recoils[facet] = kick_.pressures[facet] - kick_.pressures[back] - laplace_jump;
}

template <int dim>
void Forces<dim>::across_boundary(const Moment<dim>& now, Index facet) {
  const Mesh<dim>& mesh = now.mesh();
  const Face<dim>& own = now.faces[facet];
  const Index cell = now.faces.cells(facet).first;
  const Opening<dim>& opening = now.opening(facet);
  const double excess_speed = dot(now.velocity_at(facet), own.normal) - opening.speed;
  const double resting = now.resting_pressure(facet);
  const double stopping = (1 - opening.give) * now.inertia(facet) * excess_speed / now.time.kick;
  const double relief = stopping + opening.give * (opening.pressure - resting);
  kick_.pressures[facet] = resting + (wall_damping + (1 - wall_damping) * opening.give) * relief;

  frictions_[facet] = {};
  Anchor& anchor = anchors_[facet - mesh.interface_facet_count()] = {cell, own.normal};
  if (!now.settings.viscous()) return;
  const Shear<dim>& shear = now.shears[cell];
  const Walls<dim>& walls = now.start().boundaries.walls();
  const Wall<dim>* wall = walls.at(mesh, facet);
  if (wall == nullptr) {
    frictions_[facet] = own.area * open_traction(shear, own.normal);
    return;
  }
  frictions_[facet] = own.area * wall_traction(shear, mesh.facet_centroids()[facet], own.normal,
                                               walls.velocity(mesh, facet, *wall), wall->slip_length);
  const double strength = implicit_time(now, now.cells[cell].viscous_number) * shear.viscosity * own.area;
  anchor.along = strength / (1 / own.reach + wall->slip_length);
  anchor.across = 4.0 / 3 * strength * own.reach - anchor.along;
}

template <int dim>
void Forces<dim>::gather(const Moment<dim>& now, Index cell) {
  const Mesh<dim>& mesh = now.mesh();
  const Cell<dim>& own = now.cells[cell];
  const double mass = masses_[cell] = own.total * mesh.volumes()[cell];
  Vector<dim> push = push_on<dim>(now.faces, cell, own.pressure, kick_.pressures);
  Vector<dim> friction = now.faces.outflow(cell, frictions_);
  capacities_[cell].components.fill(mass);
  if constexpr (dim == 2) {
    if (mesh.axisymmetric()) {
      // The section bears the pressure at its own centroid, and not at the ring's.
      const Shear<2>& shear = now.shears[cell];
      const Vector<2> middle = simplex::mean(simplex::gather(mesh.vertices(), mesh.cell_vertices()[cell]));
      const double section = mesh.volumes()[cell] / middle[1];
      push[1] += section * dot(own.pressure_gradient, middle - shear.centroid);
      friction[1] -= section * hoop_stress(shear);
      capacities_[cell][1] +=
          implicit_time(now, own.viscous_number) * 2 * shear.viscosity * section / shear.centroid[1];
    }
  }
  kick_.accelerations[cell] = push * (1 / mass);
  kick_.gains[cell] = {};
  impulses_[cell] = now.time.kick * (push + friction + mass * now.gravity);
}

template <int dim>
void Forces<dim>::book_boundary(const Moment<dim>& now, std::span<const double> laplace_jumps) {
  const Mesh<dim>& mesh = now.mesh();
  Vector<dim> force{};
  // Any one pressure adds up to nothing around the domain, and leaving it out spares its round-off.
  const double reference = kick_.pressures[mesh.interface_facet_count()];
  for (const Index facet : mesh.boundary_facets()) {
    const Face<dim>& own = now.faces[facet];
    force += (kick_.pressures[facet] - reference) * own.area * own.normal - frictions_[facet];
  }
  const InterfaceGraph<dim>& graph = now.start().moving.interface().graph();
  for (Index facet = 0; facet < std::ssize(laplace_jumps); ++facet) {
    if (graph.closed[graph.part_of(facet)]) continue;
    force += laplace_jumps[facet] * now.faces[facet].area * now.faces[facet].normal;
  }
  kick_.lost_momentum += now.time.kick * force;
}

template <int dim>
void Forces<dim>::spread_by_viscosity(const Moment<dim>& now) {
  for (const Anchor& anchor : anchors_) capacities_[anchor.cell] += anchor.diagonal();
  matrix_.set(now.faces.levels(), capacities_, conductances_);
  LinearSystem<dim> system = matrix_.system();
  const auto is_oblique = [](const Anchor& anchor) {
    return anchor.across > 0 && std::ranges::count(anchor.normal.components, 0.0) < dim - 1;
  };
  if (std::ranges::any_of(anchors_, is_oblique)) {
    system.multiply = [this](std::span<const Vector<dim>> gains, std::span<Vector<dim>> product) {
      matrix_.multiply(gains, product);
      for (const Anchor& anchor : anchors_) {
        const Vector<dim>& gain = gains[anchor.cell];
        const Vector<dim> diagonal = anchor.diagonal();
        product[anchor.cell] += anchor.impulse(gain) - Vector<dim>::of([&](int k) { return diagonal[k] * gain[k]; });
      }
    };
  }
  kick_.convergence = krylov_.conjugate_gradients(
      system, kick_.gains, impulses_,
      {.scales = masses_, .negligible = 1e-30, .reduction = viscous_reduction, .share = viscous_share});
  for (const Anchor& anchor : anchors_) kick_.lost_momentum += anchor.impulse(kick_.gains[anchor.cell]);
}

template class Forces<1>;
template class Forces<2>;
template class Forces<3>;

}  // namespace hmm::implicit
