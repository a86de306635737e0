#include "hmm/solver/scheme/implicit/moment.hpp"

#include "hmm/solver/base/growth.hpp"

namespace hmm::implicit {
namespace {

/// The pressure is extrapolated over at most this many of the last step's lengths.
constexpr double longest_lead = 2;
/// Near the spinodal, the bulk modulus and Fick's diffusivity keep this share of an ideal gas's.
constexpr double least_stiffness = 0.05;

}  // namespace

template <int dim>
void Moment<dim>::take(const StepStart<dim>& start, std::span<const double> pressures, double last_dt) {
  start_ = &start;
  time = {.dt = start.dt,
          .kick = (last_dt + start.dt) / 2,
          .lead = last_dt > 0 ? 1 + std::min(start.dt / last_dt, longest_lead) : 2};
  faces.follow(mesh(), start.moving.zone());
  const Index count = mesh().cell_count();
  resize_gently(cells, count);
  resize_gently(shears, count);
  for_each_index(count, [&](Index cell) { take_cell(cell, pressures[cell]); });
  for_each_index(count, [&](Index cell) { fit_gradients(cell); });
  const FacetRange boundary = mesh().boundary_facets();
  openings_.resize(boundary.size());
  for_each_index(static_cast<Index>(boundary.size()), [&](Index k) { openings_[k] = opening_at(boundary[k]); });

  mixes = can_mix();
  if (!mixes && !exchanges()) return;
  resize_gently(blends, count);
  for_each_index(count, [&](Index cell) {
    take_blend(cell);
    fit_blend(cell);
  });
}

template <int dim>
void Moment<dim>::take_cell(Index cell, double pressure) {
  const LocalState<dim>& state = start_->cells[cell];
  const Response<>& response = start_->cells.response(cell);
  const Masses density{state.primitives.density()};
  const double total = density[0] + density[1];
  const double modulus = response.regular > 0 ? response.bulk_modulus : state.impedance * state.impedance / total;
  const double compliance = 1 / std::max(modulus, least_stiffness * dot(density, Masses{start_->fluid.specific_rt()}));
  const double viscosity = viscosity_of(mesh(), start_->cells, settings, cell);
  cells[cell] = {.density = density,
                 .total = total,
                 .pressure = pressure,
                 .excess = (state.primitives.pressure() - pressure) * compliance,
                 .compliance = compliance,
                 .viscous_number = diffusion_number<dim>(viscosity / total, time.kick, mesh().widths()[cell]),
                 .pressure_gradient = {}};
  Shear<dim>& shear = shears[cell];
  shear = {.centroid = mesh().centroids()[cell],
           .velocity = state.primitives.velocity(),
           .slopes = {},
           .viscosity = viscosity};
  if constexpr (dim == 2) {
    if (mesh().axisymmetric()) shear.hoop_strain = shear.velocity[1] / shear.centroid[1];
  }
}

template <int dim>
void Moment<dim>::fit_gradients(Index cell) {
  const Vector<dim> velocity = shears[cell].velocity;
  const double pressure = cells[cell].pressure;
  std::array<Vector<dim>, dim> slopes{};
  Vector<dim> gradient{};
  for (const auto& [weight, other] : faces.stencil(cell)) {
    const Vector<dim> difference = shears[other].velocity - velocity;
    for (int axis = 0; axis < dim; ++axis) slopes[axis] += weight[axis] * difference;
    gradient += (cells[other].pressure - pressure) * weight;
  }
  shears[cell].slopes = slopes;
  cells[cell].pressure_gradient = gradient;
}

/// Friction balances the force that `separating_stress` describes. Where the species move together otherwise,
///
///   J = -tau (stiffness grad blend + rho_0 Y_1 (v_0 - v_1) grad p)
template <int dim>
void Moment<dim>::take_blend(Index cell) {
  const Cell<dim>& own = cells[cell];
  const Response<>& response = start_->cells.response(cell);
  const PerSpecies& rt = start_->fluid.specific_rt();
  const Masses fraction = own.density * (1 / own.total);
  const Masses volumes = partial_volumes(own.density, response);
  const double length = norm(volumes);
  const Masses swap = Masses{volumes[1], -volumes[0]} * (1 / length);
  const double weight = own.total * length;
  const double reduced_density = own.density[0] * fraction[1];
  const double ideal = (fraction[1] * rt[0] + fraction[0] * rt[1]) / weight;
  const double real = fraction[1] * rt[0] * swap[0] - fraction[0] * rt[1] * swap[1] +
                      reduced_density * dot(Masses{response.mu_difference}, swap);
  const double stiffness = response.regular > 0 ? std::max(real, least_stiffness * ideal) : ideal;
  const double frictions = time.dt / response.relaxation_time;
  blends[cell] = {.volumes = volumes,
                  .swap = swap,
                  .gauge = weight * Masses{fraction[1], -fraction[0]},
                  .weight = weight,
                  .diffusivity = weight * response.relaxation_time * stiffness,
                  .memory = frictions < 36 ? std::exp(-std::max(frictions, 1e-12)) : 0,
                  .sorting = reduced_density * (volumes[0] - volumes[1]) / stiffness,
                  .diffusion = reduced_density * start_->cells[cell].primitives.slip(),
                  .gradient = {},
                  .lowest = 0,
                  .highest = 0};
}

template <int dim>
void Moment<dim>::fit_blend(Index cell) {
  Blend<dim> own = blends[cell];
  for (const auto& [weight, other] : faces.stencil(cell)) {
    const double difference = dot(own.gauge, cells[other].density);
    own.gradient += difference * weight;
    own.lowest = std::min(own.lowest, difference);
    own.highest = std::max(own.highest, difference);
  }
  blends[cell] = own;
}

template <int dim>
Opening<dim> Moment<dim>::opening_at(Index facet) const {
  const auto beyond = start_->boundaries.beyond(mesh(), facet);
  if (!beyond) return {};
  const Index inner = faces.cells(facet).first;
  const Cell<dim>& cell = cells[inner];
  const Vector<dim>& normal = faces[facet].normal;
  const double inner_speed = dot(shears[inner].velocity, normal);
  Opening<dim> opening{beyond->pressure, dot(beyond->velocity, normal), 1, beyond};
  if (beyond->is_guest) {
    if (inner_speed <= 0 && cell.pressure <= beyond->pressure) return {};
    opening.beyond->density = cell.density_at(beyond->pressure - cell.pressure).components;
    opening.beyond->velocity = shears[inner].velocity;
  } else if (opening.speed <= -beyond->sound_speed) {
    opening.give = 0;
  } else if (inner_speed > 0 && inner_speed * inner_speed * cell.total * cell.compliance > 1) {
    opening.pressure = resting_pressure(facet);
  } else if (beyond->type != BoundaryType::pressure) {
    // The impedance of the wave that takes the outside to the cell's pressure, as if it were a shock in an ideal gas.
    const double plain = (beyond->density[0] + beyond->density[1]) * beyond->sound_speed;
    const double compression = 1 + (cell.pressure - beyond->pressure) / (plain * beyond->sound_speed);
    opening.give = 1 / (1 + plain * std::sqrt(std::max(compression, 0.01)) * time.kick / inertia(facet));
  }
  return opening;
}

template <int dim>
bool Moment<dim>::can_mix() const {
  std::array<std::array<bool, species_count>, 2> present{};
  const auto note = [&](Index cell, const PerSpecies& density) {
    auto& own = present[exchanges() ? 0 : static_cast<int>(mesh().phases()[cell])];
    for (const auto a : each_species) own[a] = own[a] || density[a] > 0;
    return own[0] && own[1];
  };
  for (Index cell = 0; cell < mesh().cell_count(); ++cell) {
    if (note(cell, cells[cell].density.components)) return true;
  }
  return std::ranges::any_of(mesh().boundary_facets(), [&](Index facet) {
    return opening(facet).beyond && note(faces.cells(facet).first, opening(facet).beyond->density);
  });
}

template <int dim>
double Moment<dim>::last_flux(Index facet) const {
  if (!settings.phase_change) return 0;
  const auto [liquid, vapor] = faces.cells(facet);
  const double expansion = 1 / cells[vapor].total - 1 / cells[liquid].total;
  const double jump = dot(velocity_at(faces.vapor_side(facet)) - velocity_at(facet), faces[facet].normal);
  // Near a critical point, or where a vapor is crushed, the velocities tell nothing.
  return expansion * cells[vapor].total > 0.2 ? jump / expansion : 0;
}

template class Moment<1>;
template class Moment<2>;
template class Moment<3>;

}  // namespace hmm::implicit
