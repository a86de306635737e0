#include "hmm/solver/scheme/implicit/exchange.hpp"

namespace hmm::implicit {
namespace {

enum Variation : std::uint8_t { unvaried, compressed, of_liquid, of_vapor, variations };

/// Of a density, for the model's slopes.
constexpr double nudge_share = 1e-5;
/// The liquid is taken to the vapor's pressure linearly, by at most this share of its density. The model does the rest.
constexpr double farthest_stretch = 0.01;
/// A half cell's resistance stays below this, in s/m, so that the fluxes keep their digits.
constexpr double largest_resistance = 1e8;
/// Beyond this Peclet number of a half cell, next to nothing diffuses against the stream.
constexpr double largest_peclet = 9;
/// A vapor that streams away brings fewer molecules back, which speeds up the stream. This bounds that feedback.
constexpr double strongest_feedback = 0.8;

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
  const auto set = [&](Variation variation, const Masses& liquid_density, const Masses& vapor_density) {
    const std::size_t row = variation * laws_.size() + facet;
    problems_[row] = {.liquid = {liquid_density.components}, .vapor = {vapor_density.components, speed}};
    jumps_[row] = laplace_jump;
  };
  set(unvaried, liquid, vapor);
  set(compressed, liquid * (1 + nudge_share * now.cells[l].compliance / now.cells[v].compliance),
      vapor * (1 + nudge_share));
  set(of_liquid, liquid + inner.nudge * now.blends[l].swap, vapor);
  set(of_vapor, liquid, vapor + outer.nudge * now.blends[v].swap);
}

/// With the blends b at the facet, the vapor's pressure p and its speed u over the liquid's, the model gives
///
///   j = j_0 + B (b_liquid - b_0) + C (b_vapor - b_0) + D ((p - p_0) - rho c (u - u_0))
///
/// since a Riemann problem sees only the wave that comes in. Here u = (j_0 + j_1) (1/rho_vapor - 1/rho_liquid), and
///
///   b = its cell's change + resting - resistance gauge . (what leaves that cell)
template <int dim>
ExchangeLaw Exchange<dim>::law_of(const Moment<dim>& now, Index facet) const {
  const auto [l, v] = now.faces.cells(facet);
  const auto& [inner, outer] = sides_[facet];
  const Cell<dim>& vapor = now.cells[v];
  const Masses flux{answers_[facet].solution.mass_flux};
  const auto slope = [&](Variation variation, double nudge) {
    if (variation != compressed && !now.mixes) return Masses{};
    return (Masses{answers_[variation * laws_.size() + facet].solution.mass_flux} - flux) / nudge;
  };
  const Masses by_liquid = slope(of_liquid, inner.nudge);
  const Masses by_vapor = slope(of_vapor, outer.nudge);
  Masses by_pressure = slope(compressed, nudge_share / vapor.compliance);
  // Far from equilibrium a network may ask for more evaporation from a denser vapor.
  for (int a = 0; a < int{species_count}; ++a) {
    by_pressure[a] = std::min(by_pressure[a], -1e-6 * vapor.density[a] * std::sqrt(vapor.compliance / vapor.total));
  }
  const double expansion = 1 / vapor.total - 1 / now.cells[l].total;
  Masses by_speed = -std::sqrt(vapor.total / vapor.compliance) * by_pressure;
  by_speed *= strongest_feedback / std::max((by_speed[0] + by_speed[1]) * expansion, strongest_feedback);

  std::array<Masses, species_count> columns;
  for (int a = 0; a < int{species_count}; ++a) {
    columns[a] = inner.resistance * now.blends[l].gauge[a] * by_liquid -
                 outer.resistance * now.blends[v].gauge[a] * by_vapor - expansion * by_speed;
    columns[a][a] += 1;
  }
  const auto inverse = simplex::inverse<species_count>(columns);
  const auto solved = [&](const Masses& right_side) { return simplex::times<species_count>(inverse, right_side); };
  return {solved(flux + (inner.resting - inner.blend) * by_liquid + (outer.resting - outer.blend) * by_vapor -
                 problems_[facet].vapor.velocity * by_speed),
          solved(by_liquid), solved(by_vapor), solved(by_pressure)};
}

template class Exchange<1>;
template class Exchange<2>;
template class Exchange<3>;

}  // namespace hmm::implicit
