#include "hmm/solver/case/case_state.hpp"

#include <fmt/format.h>

#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {
namespace {

constexpr double max_speed = 1e5;  // m/s

}  // namespace

Vector<3> read_vector(const TomlValue& value, int dimension, double min, double max) {
  const std::vector<double> components = value.reals(dimension);
  Vector<3> vector{};
  for (int axis = 0; axis < dimension; ++axis) {
    if (components[axis] < min || components[axis] > max) {
      value.fail(fmt::format("must have components from {:g} to {:g}, got {:g}", min, max, components[axis]));
    }
    vector[axis] = components[axis];
  }
  return vector;
}

FluidState<3> read_state(const TomlValue& table, int dimension, const PcSaft& eos) {
  const std::vector names{eos.mixture().species[0].name, eos.mixture().species[1].name};
  const TomlValue density = table["density"].table(names);
  const TomlValue velocity = table["velocity"].is_table() ? table["velocity"].table(names) : table["velocity"];
  FluidState<3> state;
  for (const auto a : each_species) {
    state.density[a] = density[names[a]].non_negative();
    if (!velocity) continue;
    state.velocity[a] =
        read_vector(velocity.is_table() ? velocity[names[a]] : velocity, dimension, -max_speed, max_speed);
  }
  if (state.density[0] + state.density[1] < 1e-12) density.fail("is a vacuum: the sum must be at least 1e-12 kg/m^3");
  if (!eos.in_range(state.density)) density.fail("is beyond close packing; the unit is kg/m^3");
  if (phase_of(eos, state.density) == FluidPhase::unstable) {
    density.fail("is unstable: it lies inside the spinodal, and is neither liquid nor vapor (see hmm-probe eos)");
  }
  if (const double limit = Fluid::max_slip(eos.specific_rt()); norm(state.velocity[0] - state.velocity[1]) > limit) {
    velocity.fail(fmt::format("must not differ between the species by more than {:.0f} m/s", std::floor(limit)));
  }
  return state;
}

std::string vector_text(const Vector<3>& vector, int dimension) {
  std::vector<std::string> components(dimension);
  for (int axis = 0; axis < dimension; ++axis) components[axis] = toml_real(vector[axis]);
  return fmt::format("[{}]", fmt::join(components, ", "));
}

std::string state_text(const FluidState<3>& state, int dimension, const Mixture& mixture, std::string_view separator) {
  const auto per_species = [&](const std::string& first, const std::string& second) {
    return fmt::format("{{ {} = {}, {} = {} }}", mixture.species[0].name, first, mixture.species[1].name, second);
  };
  return fmt::format("density = {}{}velocity = {}",
                     per_species(toml_real(state.density[0]), toml_real(state.density[1])), separator,
                     per_species(vector_text(state.velocity[0], dimension), vector_text(state.velocity[1], dimension)));
}

}  // namespace hmm
