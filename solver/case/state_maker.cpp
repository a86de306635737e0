#include "hmm/solver/case/state_maker.hpp"

#include "hmm/core/error.hpp"
#include "hmm/core/thermo/state_at_pressure.hpp"
#include "hmm/solver/scheme/fluid.hpp"

namespace hmm {

PerSpecies StateMaker::density(std::optional<FluidPhase> phase, const Site& site) {
  Given given{};
  std::size_t count = 0;
  state_.for_each_density_key([&](const Quantity& quantity) { given[count++] = quantity.at(site); });
  if (last_ && last_->phase == phase && last_->given == given) return last_->density;
  try {
    const PerSpecies found = solve(phase, given);
    check(found, phase, site);
    last_ = {phase, given, found};
    return found;
  } catch (const StateError& error) {
    throw InputError("{} gives no state{}: {}", state_.densities_where, site.text(), error.what());
  }
}

PerSpecies StateMaker::solve(std::optional<FluidPhase> phase, const Given& given) {
  if (std::holds_alternative<CaseState::ByDensity>(state_.densities)) return {given[0], given[1]};
  if (std::holds_alternative<CaseState::ByPressure>(state_.densities)) {
    return density_at_pressure(eos_, phase.value(), given[1], given[0]);
  }
  if (std::holds_alternative<CaseState::Saturated>(state_.densities)) {
    const Coexistence& point = saturated(phase.value(), given[0]);
    return phase == FluidPhase::liquid ? point.liquid_density : point.vapor_density;
  }
  const PerSpecies& vapor = saturated(FluidPhase::liquid, given[0]).vapor_density;
  return {given[1] * vapor[0], given[2] * vapor[1]};
}

const Coexistence& StateMaker::saturated(FluidPhase phase, double fraction) {
  if (!last_saturation_ || last_saturation_->phase != phase || last_saturation_->fraction != fraction) {
    last_saturation_ = {phase, fraction, saturation(eos_, phase, fraction)};
  }
  return last_saturation_->point;
}

void StateMaker::check(const PerSpecies& density, std::optional<FluidPhase> phase, const Site& site) const {
  const std::string& where = state_.densities_where;
  if (density[0] + density[1] < 1e-12) {
    throw InputError("{} is a vacuum{}: the densities' sum must be at least 1e-12 kg/m^3", where, site.text());
  }
  if (!eos_.in_range(density)) {
    const bool by_density = std::holds_alternative<CaseState::ByDensity>(state_.densities);
    throw InputError("{} is beyond close packing{}{}", where, site.text(), by_density ? "; the unit is kg/m^3" : "");
  }
  const FluidPhase found = phase_of(eos_, density);
  if (found == FluidPhase::unstable) {
    throw InputError(
        "{} is unstable{}: it lies inside the spinodal, and is neither liquid nor vapor (see hmm-probe eos)", where,
        site.text());
  }
  if (!phase || found == *phase) return;
  if (role_ == Role::region) {
    throw InputError("{} is a {} state{}, but the region's phase is {}", where, name(found), site.text(), name(*phase));
  }
  throw InputError(
      "{} lets in a {} state{}, but the phase next to it is {}. For a jet, give it phase = \"{}\" and set "
      "physics.topology = \"change\"",
      where, name(found), site.text(), name(*phase), name(found));
}

PerSpeciesOf<Vector<3>> StateMaker::velocity(const Site& site) const {
  PerSpeciesOf<Vector<3>> velocity{};
  for (const auto a : each_species) {
    velocity[a] = Vector<3>::of([&](int axis) { return state_.velocity[a][axis].at(site); });
  }
  if (const double limit = Fluid::max_slip(eos_.specific_rt()); norm(velocity[0] - velocity[1]) > limit) {
    throw InputError("{} must not differ between the species by more than {:.0f} m/s{}{}", state_.velocity_where,
                     std::floor(limit), site.dimension > 0 ? ", as it does" : "", site.text());
  }
  return velocity;
}

}  // namespace hmm
