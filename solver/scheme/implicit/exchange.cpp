#include "hmm/solver/scheme/implicit/exchange.hpp"

namespace hmm::implicit {
namespace {

enum Variation : std::uint8_t { unvaried, by_a_wave, of_liquid, of_vapor, variations };

/// Of a density, for the model's slopes.
constexpr double nudge_share = 1e-5;
/// The liquid is taken to the vapor's pressure linearly, by at most this share of its density. The model does the rest.
constexpr double farthest_stretch = 0.01;
/// A half cell's resistance stays below this, in s/m, so that the fluxes keep their digits.
constexpr double largest_resistance = 1e8;
/// Beyond this Peclet number of a half cell, next to nothing diffuses against the stream.
constexpr double largest_peclet = 9;
/// The momentum of a vapor that streams in raises the load, which condenses more of it. This bounds that feedback.
constexpr double strongest_feedback = 0.8;
/// A wave that comes in raises the load by about its own pressure, and at least by this share of it.
constexpr double least_reflection = 0.2;

/// Scharfetter and Gummel's factor on diffusion beside a stream, z / (e^z - 1).
double bernoulli(double peclet) { return std::abs(peclet) < 1e-6 ? 1 : peclet / std::expm1(peclet); }

}  // namespace

template <int dim>
std::span<ExchangeLaw> Exchange<dim>::laws(const Moment<dim>& now, std::span<const double> laplace_jumps) {
  const Index count = now.exchanges() ? now.mesh().interface_facet_count() : 0;
  laws_.resize(count);
  if (count == 0) return laws_;
  sides_.resize(count);
  problems_.resize(variations * count);
  jumps_.resize(variations * count);
  answers_.resize(variations * count);
  for_each_index(count, [&](Index facet) { pose(now, facet, laplace_jumps.empty() ? 0 : laplace_jumps[facet]); });
  const auto asked = static_cast<std::size_t>(now.mixes ? variations : of_liquid) * count;
  model_->solve(std::span(problems_).first(asked), std::span(jumps_).first(asked), std::span(answers_).first(asked));
  for_each_index(count, [&](Index facet) { laws_[facet] = law_of(now, facet); });
  return laws_;
}

/// `outflow` is the mass flux out of the cell.
template <int dim>
auto Exchange<dim>::side_of(const Moment<dim>& now, Index face, const Masses& density, double outflow) -> Side {
  const Face<dim>& own = now.faces[face];
  const Cell<dim>& cell = now.cells[now.faces.cells(face).first];
  const Blend<dim>& blend = now.blends[now.faces.cells(face).first];
  const double conductance = blend.diffusivity * own.reach;
  const double peclet = std::min(outflow / (cell.total * conductance), largest_peclet);
  const double along = std::clamp(dot(blend.gradient, own.tangential(own.offset)), blend.lowest, blend.highest);
  // The nudge adds the scarcer species, so no density turns negative.
  const int scarce = density[0] * blend.volumes[0] < density[1] * blend.volumes[1] ? 0 : 1;
  return {.blend = within_reach(dot(blend.gradient, own.offset), density, blend.swap),
          .nudge = std::copysign(nudge_share * cell.total, blend.swap[scarce]),
          .resting = along - blend.sorting * dot(cell.pressure_gradient, own.normal) / own.reach,
          .resistance = std::min(1 / (conductance * bernoulli(peclet)), largest_resistance)};
}

/// Both phases are taken at the pressures that they have at the facet, so the problem holds no wave of sound.
template <int dim>
void Exchange<dim>::pose(const Moment<dim>& now, Index facet, double laplace_jump) {
  const Index back = now.faces.vapor_side(facet);
  const auto [l, v] = now.faces.cells(facet);
  const double pressure = now.resting_pressure(back);
  const double flux = now.last_flux(facet);
  const double reach = farthest_stretch / now.cells[l].compliance;
  Masses liquid = now.cells[l].density_at(std::clamp(pressure + laplace_jump - now.cells[l].pressure, -reach, reach));
  Masses vapor = now.cells[v].density_at(pressure - now.cells[v].pressure);
  const auto& [inner, outer] = sides_[facet] = {side_of(now, facet, liquid, flux), side_of(now, back, vapor, -flux)};
  liquid += inner.blend * now.blends[l].swap;
  vapor += outer.blend * now.blends[v].swap;

  const double speed = flux * (1 / now.cells[v].total - 1 / now.cells[l].total);
  const auto set = [&](Variation variation, const Masses& liquid_density, const Masses& vapor_density,
                       double push = 0) {
    const std::size_t row = variation * laws_.size() + facet;
    problems_[row] = {.liquid = {liquid_density.components}, .vapor = {vapor_density.components, speed - push}};
    jumps_[row] = laplace_jump;
  };
  set(unvaried, liquid, vapor);
  set(by_a_wave, liquid * (1 + nudge_share * now.cells[l].compliance / now.cells[v].compliance),
      vapor * (1 + nudge_share), nudge_share / std::sqrt(now.cells[v].total * now.cells[v].compliance));
  set(of_liquid, liquid + inner.nudge * now.blends[l].swap, vapor);
  set(of_vapor, liquid, vapor + outer.nudge * now.blends[v].swap);
}

/// The model's load need not be the momentum flux of the vapor that it is asked about. In explicit steps, the first
/// cell then sends in a wave until it is. Here that wave is eliminated, which leaves the fluxes j at a given load. With
/// the blends b at the facet and the vapor's pressure p,
///
///   j = j_0 + B (b_liquid - b_0) + C (b_vapor - b_0) + D (p + (sum of j)^2 / rho_vapor - load_0)
///   b = its cell's change + resting - resistance gauge . (what leaves that cell)
template <int dim>
ExchangeLaw Exchange<dim>::law_of(const Moment<dim>& now, Index facet) const {
  const auto [l, v] = now.faces.cells(facet);
  const auto& [inner, outer] = sides_[facet];
  const Cell<dim>& vapor = now.cells[v];
  const InterfaceAnswer& answer = answers_[facet];
  const Masses flux{answer.solution.mass_flux};
  const auto varied = [&](Variation variation) -> auto& { return answers_[variation * laws_.size() + facet]; };
  const double load_rise =
      std::max(varied(by_a_wave).load - answer.load, least_reflection * nudge_share / vapor.compliance);
  Masses by_load = (Masses{varied(by_a_wave).solution.mass_flux} - flux) / load_rise;
  // Far from equilibrium a network may ask for more evaporation from a denser vapor.
  for (int a = 0; a < int{species_count}; ++a) {
    by_load[a] = std::min(by_load[a], -1e-6 * vapor.density[a] * std::sqrt(vapor.compliance / vapor.total));
  }
  const auto slope = [&](Variation variation, double nudge) {
    if (!now.mixes) return Masses{};
    const InterfaceAnswer& other = varied(variation);
    return (Masses{other.solution.mass_flux} - flux - (other.load - answer.load) * by_load) / nudge;
  };
  const Masses by_liquid = slope(of_liquid, inner.nudge);
  const Masses by_vapor = slope(of_vapor, outer.nudge);
  const double last_flux = now.last_flux(facet);
  const double load = now.resting_pressure(now.faces.vapor_side(facet)) + last_flux * last_flux / vapor.total;
  Masses by_flux = 2 * last_flux / vapor.total * by_load;
  by_flux *= strongest_feedback / std::max(by_flux[0] + by_flux[1], strongest_feedback);

  std::array<Masses, species_count> columns;
  for (int a = 0; a < int{species_count}; ++a) {
    columns[a] = inner.resistance * now.blends[l].gauge[a] * by_liquid -
                 outer.resistance * now.blends[v].gauge[a] * by_vapor - by_flux;
    columns[a][a] += 1;
  }
  const auto inverse = simplex::inverse<species_count>(columns);
  const auto solved = [&](const Masses& right_side) { return simplex::times<species_count>(inverse, right_side); };
  return {solved(flux + (inner.resting - inner.blend) * by_liquid + (outer.resting - outer.blend) * by_vapor +
                 (load - answer.load) * by_load - last_flux * by_flux),
          solved(by_liquid), solved(by_vapor), solved(by_load)};
}

template class Exchange<1>;
template class Exchange<2>;
template class Exchange<3>;

}  // namespace hmm::implicit
