#include "hmm/solver/scheme/boundaries.hpp"

#include <fmt/format.h>

#include <limits>

#include "hmm/core/error.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/scheme/local_properties.hpp"
#include "hmm/solver/scheme/open_flux.hpp"

namespace hmm {

template <int dim>
Boundaries<dim>::Boundaries(std::span<const BoundaryCondition<dim>> conditions, const PcSaft& eos, const Fluid& fluid,
                            const LocalProperties* real_diffusivity, bool takes_guests)
    : eos_(eos), fluid_(fluid), real_diffusivity_(real_diffusivity), takes_guests_(takes_guests), walls_(conditions) {
  sides_.reserve(conditions.size());
  for (const BoundaryCondition<dim>& condition : conditions) {
    sides_.push_back(side_of(condition));
    change_in_time_ = change_in_time_ || condition.changes_in_time || condition.wall.changes_in_time;
  }
}

template <int dim>
auto Boundaries<dim>::side_of(const BoundaryCondition<dim>& condition) const -> Side {
  Side side{.type = condition.type, .by_phase = {}, .inflow = condition.inflow};
  if (condition.inflow_at || condition.held_at) {
    side.varying = condition;
    side.varying->start = {};
  }
  if (condition.inflow_at) {
    // `look_ahead` replaces these.
    for (const CellPhase phase : {CellPhase::liquid, CellPhase::vapor}) {
      if (condition.lets_in.value_or(phase) == phase) side.by_phase[static_cast<int>(phase)].outsides.emplace_back();
    }
  } else if (condition.type == BoundaryType::inflow) {
    const bool liquid = phase_of(eos_, condition.inflow.density) == FluidPhase::liquid;
    const CellPhase phase = liquid ? CellPhase::liquid : CellPhase::vapor;
    side.by_phase[static_cast<int>(phase)].outsides.push_back(entering(condition.inflow, phase));
  }
  if (!condition.continues_start()) return side;

  for (const auto& [centroid, phase, start] : condition.start) {
    Outside outside;
    if (condition.type == BoundaryType::pressure && !condition.held_at) {
      const HeldState state{condition.held.pressure, condition.held.density(eos_, phase, start.density)};
      outside = held(state, start.velocity(), start.slip(), phase);
    } else {
      outside = outside_of(start, phase);
    }
    outside.place = centroid;
    side.by_phase[static_cast<int>(phase)].outsides.push_back(outside);
  }
  for (Part& part : side.by_phase) {
    std::vector<Outside>& outsides = part.outsides;
    const auto is_like_first = [&](const Outside& other) { return other.state.values == outsides[0].state.values; };
    if (!outsides.empty() && std::ranges::all_of(outsides, is_like_first)) outsides = std::vector{outsides[0]};
    std::ranges::stable_sort(outsides, {}, [](const Outside& outside) { return rank(outside.place); });
  }
  return side;
}

template <int dim>
auto Boundaries<dim>::outside_of(const Conserved<dim>& state, CellPhase phase) const -> Outside {
  const EosState eos = eos_.state(state.density);
  const auto& hessian = eos.hessian_residual;
  const Thermodynamics<> values{
      eos.pressure, eos.mu_residual[0] - eos.mu_residual[1], {hessian[0][0], hessian[0][1], hessian[1][1]}};
  const bool liquid = phase == CellPhase::liquid;
  const double diffusivity = real_diffusivity_ != nullptr ? real_diffusivity_->at(state.density, liquid).diffusivity
                                                          : fluid_.diffusivity<double>(liquid);
  // No neighbor is near, since the slip is not upwinded across the boundary.
  const auto result = fluid_.evaluate(state, values, liquid, HUGE_VAL, diffusivity);
  const double slow = fluid_.evaluate(state, values, liquid, 0.0, diffusivity).state.slip_upwind_speed;
  const double sound = sound_speed(eos_, state.density);
  const double thermal_speed = std::sqrt(std::ranges::min(eos_.specific_rt()));
  return {.place = {},
          .state = result.state.primitives,
          .sound_speed = sound,
          .volume_contrast = result.response.pressure_contrast / (sound * sound),
          .signal_speed = result.signal_speed,
          .slip_range = state.reduced_density() > 0 ? thermal_speed * result.response.relaxation_time : 0,
          .slow_speed = slow,
          .slow_range = slow * result.response.relaxation_time,
          .friction_rate = 1 / result.response.relaxation_time};
}

template <int dim>
auto Boundaries<dim>::entering(const FluidState<dim>& state, CellPhase phase) const -> Outside {
  Outside outside = outside_of(Conserved<dim>::from(state), phase);
  outside.friction_rate = 0;
  return outside;
}

template <int dim>
auto Boundaries<dim>::held(const HeldState& state, const Vector<dim>& velocity, const Vector<dim>& slip,
                           CellPhase phase) const -> Outside {
  Conserved<dim> conserved{state.density, (state.density[0] + state.density[1]) * velocity};
  conserved.diffusion = conserved.reduced_density() * slip;
  Outside outside = outside_of(conserved, phase);
  outside.state.values[Primitives<dim>::pressure_index] = state.pressure;
  return outside;
}

template <int dim>
std::optional<Stop> Boundaries<dim>::look_ahead(const Mesh<dim>& mesh, double time) {
  if (auto stop = walls_.move(mesh, time)) return stop;
  if (std::ranges::none_of(sides_, [](const Side& side) { return side.varying.has_value(); })) return std::nullopt;
  varying_outsides_.resize(facets_.size());
  for (const Index facet : mesh.boundary_facets()) {
    const auto& condition = sides_[mesh.boundary_id(facet)].varying;
    const Index k = facet - mesh.interface_facet_count();
    Outside& own = varying_outsides_[k];
    // `find_outsides` points the facets that have moved elsewhere.
    if (!condition || (facets_[k].outside == &own && !condition->changes_in_time)) continue;
    const Vector<dim>& place = mesh.facet_centroids()[facet];
    const CellPhase phase = host_of(mesh, facet);
    try {
      if (condition->inflow_at) {
        own = entering(condition->inflow_at(place, time, phase), phase);
      } else {
        const Primitives<dim>& start = nearest(part_of(mesh, facet).outsides, place).state;
        own = held(condition->held_at(place, time, phase, start.density()), start.velocity(), start.slip(), phase);
      }
    } catch (const InputError& error) {
      return Stop{Stop::Kind::unphysical_state, error.what()};
    }
    facets_[k].outside = &own;
  }
  return std::nullopt;
}

/// The coordinate along a direction to which hardly any boundary is normal. No two ranks differ by more than the
/// places' distance.
template <int dim>
double Boundaries<dim>::rank(const Vector<dim>& place) {
  return dot(place, resized<dim>(Vector<3>{0.73, 0.55, 0.39}));
}

template <int dim>
auto Boundaries<dim>::nearest(std::span<const Outside> outsides, const Vector<dim>& place) -> const Outside& {
  const double own_rank = rank(place);
  const Outside* best = outsides.data();
  double distance = norm(best->place - place);
  const auto is_in_reach = [&](const Outside& other) {
    if (const double found = norm(other.place - place); found < distance) {
      best = &other;
      distance = found;
    }
    return std::abs(rank(other.place) - own_rank) < distance;
  };
  const auto middle = std::ranges::partition_point(outsides, [&](auto& other) { return rank(other.place) < own_rank; });
  for (auto next = middle; next != outsides.end() && is_in_reach(*next);) ++next;
  for (auto next = middle; next != outsides.begin() && is_in_reach(*(next - 1));) --next;
  return *best;
}

template <int dim>
CellPhase Boundaries<dim>::host_of(const Mesh<dim>& mesh, Index facet) const {
  const CellPhase own = mesh.inner_phase(facet);
  const bool is_guest =
      takes_guests_ && sides_[mesh.boundary_id(facet)].by_phase[static_cast<int>(own)].outsides.empty();
  return is_guest ? opposite(own) : own;
}

template <int dim>
auto Boundaries<dim>::part_of(const Mesh<dim>& mesh, Index facet) -> Part& {
  return sides_[mesh.boundary_id(facet)].by_phase[static_cast<int>(host_of(mesh, facet))];
}

template <int dim>
Conserved<dim> Boundaries<dim>::inflow(Index boundary_id, const Vector<dim>& place, double time) const {
  const Side& side = sides_[boundary_id];
  const auto& varying = side.varying;
  return Conserved<dim>::from(varying && varying->lets_in ? varying->inflow_at(place, time, *varying->lets_in)
                                                          : side.inflow);
}

template <int dim>
std::optional<Stop> Boundaries<dim>::follow(const Mesh<dim>& mesh, const MovingZone& zone, const Fields<dim>& fields,
                                            bool renumbered, double time) {
  if (auto stop = find_outsides(mesh, zone, renumbered)) return stop;
  if (auto stop = look_ahead(mesh, time)) return stop;
  if (std::ranges::count(sides_, BoundaryType::pressure, &Side::type) > 0) measure_backflow(mesh, fields);
  return std::nullopt;
}

template <int dim>
std::optional<Stop> Boundaries<dim>::find_outsides(const Mesh<dim>& mesh, const MovingZone& zone, bool renumbered) {
  const Index first = mesh.interface_facet_count();
  const std::span<const Index> moved(std::ranges::lower_bound(zone.facets, first), zone.facets.end());
  facets_.resize(mesh.boundary_facets().size());
  const auto count = static_cast<Index>(renumbered ? facets_.size() : moved.size());
  Index stranded = mesh.facet_count();
#pragma omp parallel for reduction(min : stranded) if (count > Index{worth_threads})
  for (Index i = 0; i < count; ++i) {
    const Index facet = renumbered ? first + i : moved[i];
    Facet& own = facets_[facet - first] = {};
    const BoundaryType type = sides_[mesh.boundary_id(facet)].type;
    if (type == BoundaryType::wall) continue;
    Part& part = part_of(mesh, facet);
    if (part.outsides.empty()) {
      stranded = std::min(stranded, facet);
      continue;
    }
    own.outside = &nearest(part.outsides, mesh.facet_centroids()[facet]);
    own.is_guest = host_of(mesh, facet) != mesh.inner_phase(facet);
    if (type == BoundaryType::pressure && !own.is_guest) own.held_part = &part;
  }
  if (stranded == mesh.facet_count()) return std::nullopt;
  return Stop{
      Stop::Kind::boundary,
      fmt::format("the {} touches the boundary \"{}\" near ({:.6g}) m, outside which there is none",
                  name(fluid_phase(mesh.inner_phase(stranded))), mesh.boundary_names()[mesh.boundary_id(stranded)],
                  fmt::join(mesh.facet_centroids()[stranded].components, ", "))};
}

template <int dim>
void Boundaries<dim>::measure_backflow(const Mesh<dim>& mesh, const Fields<dim>& fields) {
  const FacetRange facets = mesh.boundary_facets();
  for_each_index(static_cast<Index>(facets.size()), [&](Index i) {
    Facet& own = facets_[i];
    if (own.held_part == nullptr) return;
    const Conserved<dim> inner = fields[mesh.facet_cells()[facets[i]].inner];
    const Vector<dim>& normal = mesh.normals()[facets[i]];
    own.added_speed = dot(inner.velocity() - own.outside->state.velocity(), normal);
    own.entering_mass = std::max(-dot(inner.momentum, normal), 0.0);
  });
  for (Side& side : sides_) {
    for (Part& part : side.by_phase) part.area = part.added_outflow = 0;
  }
  for (const Index facet : facets) {
    const Facet& own = facets_[facet - mesh.interface_facet_count()];
    if (own.held_part == nullptr) continue;
    own.held_part->area += mesh.areas()[facet];
    own.held_part->added_outflow += mesh.areas()[facet] * own.added_speed;
  }
}

/// Fluid that enters at a held pressure with the speed u + u' brings the energy rho |u| u'^2 / 2 to a disturbance, per
/// area and time, and jets grow on it. The pressure rho |u| u' / 2 takes just that away. Here u' is counted from the
/// boundary's mean, so an even inflow meets the given pressure.
template <int dim>
double Boundaries<dim>::Facet::pressure_shift() const {
  return 0.5 * entering_mass * (added_speed - held_part->added_outflow / held_part->area);
}

template <int dim>
double Boundaries<dim>::stable_step(const Mesh<dim>& mesh) const {
  double step = std::numeric_limits<double>::infinity();
#pragma omp parallel for reduction(min : step) if (facets_.size() > worth_threads)
  for (Index facet = mesh.interface_facet_count(); facet < mesh.facet_count(); ++facet) {
    if (const Facet& own = facets_[facet - mesh.interface_facet_count()]; own.outside != nullptr && !own.is_guest) {
      step = std::min(step, mesh.widths()[mesh.facet_cells()[facet].inner] / own.outside->signal_speed);
    }
  }
  return step;
}

template <int dim>
double Boundaries<dim>::slip_range() const {
  double range = 0;
  for (const Facet& facet : facets_) {
    if (facet.outside != nullptr) range = std::max(range, facet.outside->slip_range);
  }
  return range;
}

template <int dim>
std::optional<OuterState<dim>> Boundaries<dim>::beyond(const Mesh<dim>& mesh, Index facet) const {
  const Facet& own = facets_[facet - mesh.interface_facet_count()];
  if (own.outside == nullptr) return std::nullopt;
  const Primitives<dim>& state = own.outside->state;
  return OuterState<dim>{.type = sides_[mesh.boundary_id(facet)].type,
                         .is_guest = own.is_guest,
                         .density = state.density(),
                         .pressure = state.pressure() + (own.held_part != nullptr ? own.pressure_shift() : 0),
                         .velocity = state.velocity(),
                         .sound_speed = own.outside->sound_speed};
}

template <int dim>
auto Boundaries<dim>::crossing(const Mesh<dim>& mesh, Index facet, const LocalState<dim>& inner,
                               const Vector<dim>& normal, double time) const -> Crossing {
  const BoundaryType type = sides_[mesh.boundary_id(facet)].type;
  if (type == BoundaryType::wall) return {wall_flux(inner, normal), false};

  const Facet& own = facets_[facet - mesh.interface_facet_count()];
  const Outside& outside = *own.outside;
  if (own.is_guest) return {guest_flux(inner, outside.state.pressure(), normal), false};
  const Primitives<dim>& start = outside.state;
  const double slip_left = start.slip() == Vector<dim>{} ? 0 : std::exp(-outside.friction_rate * time);
  const auto outer =
      Primitives<dim>::from(start.density(), start.pressure(), start.velocity(), slip_left * start.slip());
  Reservoir reservoir;
  if (type == BoundaryType::inflow) {
    // Diffusion through half a cell, in series with the wave.
    const double depth = dot(mesh.facet_centroids()[facet] - mesh.centroids()[mesh.facet_cells()[facet].inner], normal);
    reservoir = {outside.slow_speed / (1 + depth / outside.slow_range), outside.slow_speed};
  }
  const Drift drift = drift_through(inner, outer, outside.volume_contrast, normal, reservoir);
  // In a sound wave with the diffusive flux J, p - p_0 = rho c (u - u_0) + (dp/drho_0 - dp/drho_1) J / (2 c).
  const PerSpecies density = inner.primitives.density();
  const double displacement = outside.volume_contrast * drift.passing / (density[0] + density[1]);
  const double outer_speed = dot(outer.velocity(), normal) - displacement / 2;
  // A pressure alone does not determine a stream that enters faster than sound.
  const bool held = type == BoundaryType::pressure && outer_speed > -outside.sound_speed;
  const NormalState beyond{outer.density(), outer.pressure() + (held ? own.pressure_shift() : 0), outer_speed,
                           outside.sound_speed};
  const NormalState inside = along_normal(inner, normal);
  const FacetFlow flow = held ? flow_at_held_pressure(inside, beyond) : flow_into_open_space(eos_, inside, beyond);
  return {open_flux(inner, outer, flow, drift, normal), flow.beyond_spinodal};
}

template class Boundaries<1>;
template class Boundaries<2>;
template class Boundaries<3>;

}  // namespace hmm
