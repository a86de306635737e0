#include "hmm/solver/scheme/implicit/projection.hpp"

#include "hmm/solver/base/growth.hpp"

namespace hmm::implicit {
namespace {

/// Each step takes out this share of the gap between the two phases' normal velocities.
constexpr double gap_damping = 0.5;
/// The rise stands in for a viscous stress too (Timmermans, Minev and van de Vosse 1996). Without that, the pressure
/// of a creeping flow would lag by many steps. More than 2/3 of the viscosity overshoots under a free surface.
constexpr double viscous_rise = 0.5;
/// The rises drive the faces this much harder than the cells. Flat cells answer a pressure more strongly than their
/// faces do, by up to `dim` times, and would overshoot.
template <int dim>
constexpr double overdrive = 1 + 0.25 * (dim - 1);
/// As in Accuracy. What a solve leaves of a cell's volume is made up for in the next step.
constexpr double pressure_reduction = 0.05;
constexpr double tolerated_volume = 1e-4;

}  // namespace

template <int dim>
Flow& Projection<dim>::solve(const Moment<dim>& now, Kick<dim>& kick, std::span<const Evaporation> evaporation) {
  const Mesh<dim>& mesh = now.mesh();
  const Index cells = mesh.cell_count();
  for (auto* values : {&flow_.passing, &conductances_, &added_, &face_rises_})
    resize_gently(*values, now.faces.count());
  for (auto* values : {&flow_.rises, &flow_.pressures}) resize_gently(*values, cells);
  for (auto* values : {&capacities_, &lacks_, &rises_}) resize_gently(*values, cells);
  resize_gently(carriers_, cells);
  flow_.fluxes.resize(mesh.interface_facet_count());
  const auto evaporation_at = [&](Index facet) { return evaporation.empty() ? Evaporation{} : evaporation[facet]; };

  for_each_index(cells, [&](Index cell) { find_carriers(now, kick, cell); });
  now.faces.for_each_bulk_face([&](Index face) { across_bulk(now, face); });
  for_each_index(mesh.facet_count(), [&](Index facet) {
    if (facet >= mesh.interface_facet_count()) return across_boundary(now, kick, facet);
    across_interface(now, kick, facet, evaporation_at(facet));
  });
  for_each_index(cells, [&](Index cell) { gather(now, cell); });
  for (Index face = mesh.interface_facet_count(); face < now.faces.rim_count(); ++face) {
    capacities_[now.faces.cells(face).first][0] += conductances_[face];
  }

  matrix_.set(now.faces.levels(), capacities_, conductances_);
  flow_.convergence = krylov_.conjugate_gradients(
      matrix_.system(), rises_, lacks_,
      {.scales = mesh.volumes(), .negligible = 1e-16, .reduction = pressure_reduction, .tolerated = tolerated_volume});
  if (!flow_.convergence.reached) return flow_;

  now.faces.for_each_bulk_face([&](Index face) {
    const auto [inner, outer] = now.faces.cells(face);
    flow_.passing[face] += added_[face] = conductances_[face] * (rises_[inner][0] - rises_[outer][0]);
    face_rises_[face] = now.faces[face].between(rises_[inner][0], rises_[outer][0]);
  });
  for_each_index(mesh.facet_count(), [&](Index facet) {
    if (facet >= mesh.interface_facet_count()) return answer_at_boundary(now, facet);
    answer_at_interface(now, facet, evaporation_at(facet));
  });
  const double reference = face_rises_[mesh.interface_facet_count()];
  for (const Index facet : mesh.boundary_facets()) {
    const Face<dim>& own = now.faces[facet];
    kick.lost_momentum += now.time.kick * (face_rises_[facet] - reference) * own.area * own.normal;
  }
  flow_.compression = largest_(cells, [&](Index begin, Index end) {
                        Largest<1> most;
                        for (Index cell = begin; cell < end; ++cell) most.take(0, answer_in_cell(now, kick, cell));
                        return most;
                      }).values[0];
  return flow_;
}

/// A face takes its cells' velocities with its own pressure gradient in place of theirs (Rhie and Chow), as far as
/// viscosity lets that act. What passes it in the step comes from half a step upstream.
template <int dim>
void Projection<dim>::find_carriers(const Moment<dim>& now, const Kick<dim>& kick, Index cell) {
  const Shear<dim>& shear = now.shears[cell];
  const double time = now.time.kick / (1 + now.cells[cell].viscous_number);
  Vector<dim> velocity = shear.velocity + kick.gains[cell] - time * kick.accelerations[cell];
  if (now.settings.order == 2) velocity -= 0.5 * now.time.dt * shear.along(shear.velocity);
  if (now.mixes) velocity += now.blends[cell].drift();
  carriers_[cell] = {velocity, time};
}

template <int dim>
void Projection<dim>::across_bulk(const Moment<dim>& now, Index face) {
  const auto [i, j] = now.faces.cells(face);
  const Face<dim>& own = now.faces[face];
  const Cell<dim>& inner = now.cells[i];
  const Cell<dim>& outer = now.cells[j];
  const Vector<dim> skew = own.skew();
  const Vector<dim> velocity = own.between(carriers_[i].velocity, carriers_[j].velocity) +
                               0.5 * (now.shears[i].along(skew) + now.shears[j].along(skew));
  const double lightness = 2 / (inner.total + outer.total);
  const double acceleration = -lightness * own.slope(outer.pressure - inner.pressure,
                                                     0.5 * (inner.pressure_gradient + outer.pressure_gradient));
  const double area_time = own.area * now.time.dt;
  flow_.passing[face] =
      area_time * (dot(velocity, own.normal) + own.between(carriers_[i].time, carriers_[j].time) * acceleration);
  conductances_[face] = overdrive<dim> * area_time * now.time.kick * lightness * own.reach;
}

template <int dim>
double Projection<dim>::carried_to(const Moment<dim>& now, Index face) const {
  const Index cell = now.faces.cells(face).first;
  return dot(carriers_[cell].velocity + now.shears[cell].along(now.faces[face].offset), now.faces[face].normal);
}

/// The two half cells move as one mass, and what evaporates drives the vapor on ahead of it.
template <int dim>
void Projection<dim>::across_interface(const Moment<dim>& now, const Kick<dim>& kick, Index facet,
                                       const Evaporation& evaporation) {
  const Index back = now.faces.vapor_side(facet);
  const auto [liquid, vapor] = now.faces.cells(facet);
  const Face<dim>& own = now.faces[facet];
  const double sluggishness = now.sluggishness(facet) + now.sluggishness(back);
  const double excess = now.pressure_behind(facet) - kick.jumps[facet] - now.pressure_behind(back);
  const double of_liquid = carried_to(now, facet);
  double of_vapor = -carried_to(now, back);
  Masses expansion{};
  if (now.exchanges()) {
    const Vector<dim> lead =
        now.velocity_at(back) + now.blends[vapor].drift() - now.velocity_at(facet) - now.blends[liquid].drift();
    of_vapor -= dot(lead, own.normal);
    expansion = now.blends[vapor].volumes - now.blends[liquid].volumes;
  }
  const double area_time = own.area * now.time.dt;
  flow_.passing[facet] =
      area_time *
      (of_liquid + (now.sluggishness(back) * (of_vapor - of_liquid) + now.time.kick * excess) / sluggishness);
  flow_.passing[back] = -flow_.passing[facet] - area_time * dot(expansion, evaporation.flux);
  conductances_[facet] = overdrive<dim> * area_time * now.time.kick / (now.inertia(facet) + now.inertia(back));
  conductances_[back] = std::max(-area_time * now.time.lead * dot(expansion, evaporation.by_pressure), 0.0);
}

template <int dim>
void Projection<dim>::across_boundary(const Moment<dim>& now, const Kick<dim>& kick, Index facet) {
  const Index cell = now.faces.cells(facet).first;
  const Face<dim>& own = now.faces[facet];
  const Opening<dim>& opening = now.opening(facet);
  const double drift = now.mixes ? dot(now.blends[cell].drift(), own.normal) : 0;
  const double lightness = 1 / now.inertia(facet);
  const double pressure = kick.pressures[facet];
  const double pushed = carried_to(now, facet) - drift +
                        lightness * (carriers_[cell].time * (now.pressure_behind(facet) - pressure) +
                                     now.time.kick * (pressure - opening.pressure));
  const double speed = opening.speed + opening.give * (pushed - opening.speed);
  const double area_time = own.area * now.time.dt;
  flow_.passing[facet] = area_time * speed;
  conductances_[facet] =
      area_time * now.time.kick * lightness * opening.give / (opening.give / overdrive<dim> + 1 - opening.give);
  // The velocities at the boundary are those of the mass, and diffusion adds to the volume.
  if (opening.beyond && opening.beyond->type == BoundaryType::inflow) flow_.passing[facet] += area_time * drift;
}

template <int dim>
void Projection<dim>::gather(const Moment<dim>& now, Index cell) {
  const Cell<dim>& own = now.cells[cell];
  const double volume = now.mesh().volumes()[cell];
  double lack = volume * own.excess;
  now.faces.for_each_side(cell, [&](Index face, double sign) {
    const double leaving = sign * flow_.passing[face];
    lack -= leaving;
    if (face < now.faces.rim_count()) return;
    // Fluid that comes from a higher pressure takes more room here.
    const auto [inner, outer] = now.faces.cells(face);
    lack -= std::min(leaving, 0.0) * (now.cells[inner + outer - cell].pressure - own.pressure) * own.compliance;
  });
  lacks_[cell] = {lack};
  capacities_[cell] = {volume * now.time.lead * own.compliance};
}

template <int dim>
void Projection<dim>::answer_at_interface(const Moment<dim>& now, Index facet, const Evaporation& evaporation) {
  const Index back = now.faces.vapor_side(facet);
  const auto [liquid, vapor] = now.faces.cells(facet);
  const double inner = rises_[liquid][0];
  const double outer = rises_[vapor][0];
  added_[facet] = conductances_[facet] * (inner - outer);
  added_[back] = -added_[facet];
  flow_.passing[facet] += added_[facet];
  flow_.passing[back] += added_[back] + conductances_[back] * outer;
  const Masses& flux = flow_.fluxes[facet] =
      evaporation.flux + (conductances_[back] > 0 ? now.time.lead * outer : 0) * evaporation.by_pressure;

  double gap = dot(now.velocity_at(facet) - now.velocity_at(back), now.faces[facet].normal);
  if (now.exchanges()) {
    const double density = now.cells[vapor].total;
    const double richer = (now.blends[vapor].swap[0] + now.blends[vapor].swap[1]) *
                          dot(now.blends[vapor].gradient, now.faces[back].offset);
    gap += (flux[0] + flux[1]) * (1 / std::max(density + richer, 0.5 * density) - 1 / now.cells[liquid].total);
  }
  const double vapor_share = now.inertia(back) / (now.inertia(facet) + now.inertia(back));
  face_rises_[facet] = face_rises_[back] =
      outer + vapor_share * (inner - outer + gap_damping * now.inertia(facet) * gap / now.time.kick);
}

template <int dim>
void Projection<dim>::answer_at_boundary(const Moment<dim>& now, Index facet) {
  const double rise = rises_[now.faces.cells(facet).first][0];
  flow_.passing[facet] += added_[facet] = conductances_[facet] * rise;
  face_rises_[facet] = (1 - now.opening(facet).give) * rise;
}

template <int dim>
double Projection<dim>::answer_in_cell(const Moment<dim>& now, Kick<dim>& kick, Index cell) {
  const Cell<dim>& own = now.cells[cell];
  const double rise = flow_.rises[cell] = rises_[cell][0];
  const double per_volume = 1 / now.mesh().volumes()[cell];
  kick.gains[cell] += (now.time.kick * per_volume / own.total) * push_on<dim>(now.faces, cell, rise, face_rises_);
  const double viscosity = now.shears[cell].viscosity;
  const double stress = viscous_rise * viscosity / (now.time.dt + viscosity * capacities_[cell][0] * per_volume);
  flow_.pressures[cell] = own.pressure + rise + stress * per_volume * now.faces.outflow(cell, added_);
  return std::abs(now.time.lead * rise * own.compliance - own.excess);
}

template class Projection<1>;
template class Projection<2>;
template class Projection<3>;

}  // namespace hmm::implicit
