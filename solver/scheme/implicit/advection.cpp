#include "hmm/solver/scheme/implicit/advection.hpp"

#include "hmm/solver/base/growth.hpp"

namespace hmm::implicit {

template <int dim>
void Advection<dim>::carry_masses(const Given& given) {
  const Moment<dim>& now = given.now;
  const Mesh<dim>& mesh = now.mesh();
  resize_gently(sources_, mesh.cell_count());
  resize_gently(slid_, mesh.cell_count());
  resize_gently(masses_, now.faces.count());
  resize_gently(momenta_, now.faces.count());
  resize_gently(blends_, now.mixes ? now.faces.count() : 0);
  std::fill_n(masses_.begin(), now.faces.rim_count(), Masses{});
  now.faces.sweep(mesh, given.plan, volumes_);

  for_each_index(mesh.cell_count(), [&](Index cell) { find_source(given, cell); });
  now.faces.for_each_bulk_face([&](Index face) { across_bulk(given, face); });
  for (const Index facet : mesh.boundary_facets()) across_boundary(given, facet);
  slide(given);
}

/// The density is the one at the pressure of half a step later, so what an inexact solve has left stays in its cell.
template <int dim>
void Advection<dim>::find_source(const Given& given, Index cell) {
  const Moment<dim>& now = given.now;
  const Vector<dim> velocity = now.shears[cell].velocity + given.kick.gains[cell];
  slid_[cell] = {};
  Source& own =
      sources_[cell] = {.density = now.cells[cell].density_at(0.5 * (1 + now.time.lead) * given.flow.rises[cell]),
                        .velocity = velocity,
                        .shift = 0.5 * (displacement_of(now, given.plan, cell) - now.time.dt * velocity)};
  if (!now.mixes || now.settings.order == 1) return;

  const Blend<dim>& blend = now.blends[cell];
  own.shift -= 0.5 * now.time.dt * blend.drift();
  double lowest = blend.lowest;
  double highest = blend.highest;
  double gain = 0;
  if (now.mesh().has_facet(cell)) {
    now.faces.for_each_side(cell, [&](Index face, double /*sign*/) {
      if (face >= now.faces.rim_count()) return;
      // The profile goes on toward the rim, as far as either species lasts.
      double beyond = 2 * dot(blend.gradient, now.faces[face].offset);
      beyond = within_reach(beyond, own.density, blend.swap);
      lowest = std::min(lowest, beyond);
      highest = std::max(highest, beyond);
      const Index facet = face < now.faces.vapor_side(0) ? face : face - now.faces.vapor_side(0);
      if (facet >= now.mesh().interface_facet_count()) return;
      const double area_time = now.faces[face].area * now.time.dt;
      gain += (facet == face ? -area_time : area_time) * dot(blend.gauge, given.flow.fluxes[facet]);
    });
  }
  own.blend_range = std::min(highest, -lowest);
  own.blend_change = 0.5 * given.diffusion->rough_change(now, cell, gain);
}

template <int dim>
Masses Advection<dim>::density_at(const Moment<dim>& now, Index cell, const Vector<dim>& offset) const {
  const Source& own = sources_[cell];
  if (!now.mixes) return own.density;
  const Blend<dim>& blend = now.blends[cell];
  const double change = own.blend_change + dot(blend.gradient, offset + own.shift);
  return own.density + std::clamp(change, -own.blend_range, own.blend_range) * blend.swap;
}

template <int dim>
Vector<dim> Advection<dim>::velocity_at(const Moment<dim>& now, Index cell, const Vector<dim>& offset) const {
  const Source& own = sources_[cell];
  return now.settings.order == 1 ? own.velocity : own.velocity + now.shears[cell].along(offset + own.shift);
}

template <int dim>
void Advection<dim>::across_bulk(const Given& given, Index face) {
  const Moment<dim>& now = given.now;
  const auto [inner, outer] = now.faces.cells(face);
  const Face<dim>& own = now.faces[face];
  const double volume = volumes_[face] = given.flow.passing[face] - volumes_[face];
  const double backward = volume < 0 ? 1 : 0;
  masses_[face] = volume * density_at(now, volume < 0 ? outer : inner, own.offset - backward * own.distance);
}

template <int dim>
void Advection<dim>::across_boundary(const Given& given, Index facet) {
  const Moment<dim>& now = given.now;
  const auto& beyond = now.opening(facet).beyond;
  if (!beyond) return;
  const Index cell = now.faces.cells(facet).first;
  const double volume = volumes_[facet] = given.flow.passing[facet];
  if (volume >= 0) {
    masses_[facet] = volume * density_at(now, cell, now.faces[facet].offset);
  } else {
    // What enters takes the pressure inside, unless it is faster than the sound that would tell it.
    const Masses density{beyond->density};
    const double rise = now.resting_pressure(facet) + given.flow.rises[cell] - beyond->pressure;
    const double modulus = (density[0] + density[1]) * beyond->sound_speed * beyond->sound_speed;
    const double compression = now.opening(facet).give > 0 ? std::max(1 + rise / modulus, 0.01) : 1;
    masses_[facet] = volume * compression * density;
  }
}

template <int dim>
void Advection<dim>::slide(const Given& given) {
  const auto move = [&](Index from, Index to, double volume) {
    const Masses masses = volume * sources_[from].density;
    const Vector<dim> momentum = (masses[0] + masses[1]) * sources_[from].velocity;
    slid_[from] = {slid_[from].masses - masses, slid_[from].momentum - momentum};
    slid_[to] = {slid_[to].masses + masses, slid_[to].momentum + momentum};
  };
  given.sliding.for_each_slide([&](Index from, Index to, double volume) {
    const Edge first = given.now.faces.cells(from);
    const Edge second = given.now.faces.cells(to);
    move(first.first, second.first, volume);
    move(second.second, first.second, volume);
  });
}

template <int dim>
Carried Advection<dim>::finish(const Given& given, std::span<const Masses> fluxes, Fields<dim>& next) {
  const Mesh<dim>& mesh = given.now.mesh();
  given.now.faces.for_each_bulk_face([&](Index face) { finish_bulk(given, face); });
  for_each_index(mesh.facet_count(), [&](Index facet) {
    if (facet >= mesh.interface_facet_count()) return finish_boundary(given, facet);
    finish_interface(given, facet, fluxes[facet]);
  });
  const auto [courant, blend_change] = largest_(mesh.cell_count(), [&](Index begin, Index end) {
                                         Largest<2> most;
                                         for (Index cell = begin; cell < end; ++cell) update(given, cell, next, most);
                                         return most;
                                       }).values;
  return {courant, blend_change};
}

template <int dim>
void Advection<dim>::finish_bulk(const Given& given, Index face) {
  const Moment<dim>& now = given.now;
  const auto [inner, outer] = now.faces.cells(face);
  const Face<dim>& own = now.faces[face];
  if (now.mixes) {
    blends_[face] = given.diffusion->passing(now, face);
    masses_[face] += 0.5 * blends_[face] * (now.blends[inner].swap + now.blends[outer].swap);
  }
  const double mass = masses_[face][0] + masses_[face][1];
  const double backward = mass < 0 ? 1 : 0;
  momenta_[face] = mass * velocity_at(now, mass < 0 ? outer : inner, own.offset - backward * own.distance);
}

/// Mass crosses at the vapor's normal velocity, and keeps the tangential one of the phase that it leaves. Of the
/// recoil, the liquid has had what the last step's flux would give as a pressure.
template <int dim>
void Advection<dim>::finish_interface(const Given& given, Index facet, const Masses& flux) {
  const Moment<dim>& now = given.now;
  const Index back = now.faces.vapor_side(facet);
  const auto [liquid, vapor] = now.faces.cells(facet);
  const Face<dim>& own = now.faces[facet];
  const double total = flux[0] + flux[1];
  const Vector<dim> inner = now.velocity_at(facet) + given.kick.gains[liquid];
  const Vector<dim> outer = now.velocity_at(back) + given.kick.gains[vapor];
  const double speed = dot(inner, own.normal) + total * (1 / now.cells[vapor].total - 1 / now.cells[liquid].total);
  const double area_time = own.area * now.time.dt;
  masses_[facet] = area_time * flux;
  masses_[back] = -masses_[facet];
  momenta_[back] = -area_time * total * (own.tangential(total > 0 ? inner : outer) + speed * own.normal);
  momenta_[facet] = -momenta_[back] - own.area * now.time.kick * given.kick.recoils[facet] * own.normal;
  if (!now.mixes) return;
  for (const auto& [face, cell] : {std::pair(facet, liquid), std::pair(back, vapor)}) {
    // What is counted against the cell's blend holds what the stream brings from the facet's.
    const Blend<dim>& blend = now.blends[cell];
    const double at_facet = std::clamp(dot(blend.gradient, now.faces[face].offset), -blend.highest, -blend.lowest);
    blends_[face] = dot(blend.gauge, masses_[face]) - dot(blend.volumes, masses_[face]) * at_facet;
  }
}

template <int dim>
void Advection<dim>::finish_boundary(const Given& given, Index facet) {
  const Moment<dim>& now = given.now;
  const Index cell = now.faces.cells(facet).first;
  const Face<dim>& own = now.faces[facet];
  if (now.mixes) {
    blends_[facet] = given.diffusion->passing(now, facet);
    masses_[facet] += blends_[facet] * now.blends[cell].swap;
  }
  const double mass = masses_[facet][0] + masses_[facet][1];
  const auto& beyond = now.opening(facet).beyond;
  if (mass >= 0 || !beyond) {
    momenta_[facet] = mass * velocity_at(now, cell, own.offset);
  } else {
    const double speed = volumes_[facet] / (own.area * now.time.dt);
    momenta_[facet] = mass * (own.tangential(beyond->velocity) + speed * own.normal);
  }
}

/// As in `updated`, a cell to which nothing happens gathers no round-off.
template <int dim>
void Advection<dim>::update(const Given& given, Index cell, Fields<dim>& next, Largest<2>& most) const {
  const Moment<dim>& now = given.now;
  const Conserved<dim> old = now.start().fields[cell];
  const double volume = now.mesh().volumes()[cell];
  const double per_volume = 1 / given.plan.volumes[cell];
  const double growth = given.plan.volumes[cell] - volume;
  const auto after = [&](const auto& value, const auto& gained) {
    return value + per_volume * (gained - growth * value);
  };
  Conserved<dim> state{.density = after(Masses{old.density}, gain(now, cell)).components,
                       .momentum = after(old.momentum + now.cells[cell].total * given.kick.gains[cell],
                                         slid_[cell].momentum - now.faces.outflow(cell, momenta_))};
  double leaving = 0;
  now.faces.for_each_side(cell, [&](Index face, double sign) { leaving += std::max(sign * volumes_[face], 0.0); });
  most.take(0, leaving / volume);
  if (now.mixes) {
    // The mean of a flux over a cell is the sum of what leaves times where.
    Vector<dim> moment{};
    now.faces.for_each_side(cell, [&](Index face, double sign) {
      const Face<dim>& own = now.faces[face];
      moment += blends_[face] * (sign * own.offset + 0.5 * (1 - sign) * own.distance);
    });
    const Blend<dim>& blend = now.blends[cell];
    state.diffusion = moment * (1 / (volume * now.time.dt * blend.weight));
    const double change = std::min(std::abs(now.faces.outflow(cell, blends_)) * per_volume,
                                   std::abs(dot(blend.gauge, Masses{state.density})));
    most.take(1, change / now.cells[cell].total);
  }
  next.set(cell, state);
}

template <int dim>
Flux<dim> Advection<dim>::outflow(const Mesh<dim>& mesh) const {
  Flux<dim> sum;
  for (const Index facet : mesh.boundary_facets()) {
    sum.add(1, {.mass = masses_[facet].components, .pressure = momenta_[facet]});
  }
  return sum;
}

template class Advection<1>;
template class Advection<2>;
template class Advection<3>;

}  // namespace hmm::implicit
