#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "hmm/core/mixture.hpp"
#include "hmm/core/simd/real.hpp"
#include "hmm/solver/base/index.hpp"
#include "hmm/solver/base/vector.hpp"

namespace hmm {

/// The fluid at one place, as users give and read it.
template <int dim>
struct FluidState {
  PerSpecies density{};                  ///< kg/m^3
  PerSpeciesOf<Vector<dim>> velocity{};  ///< m/s
};

template <int to, int from>
[[nodiscard]] FluidState<to> resized(const FluidState<from>& state) {
  return {state.density, {resized<to>(state.velocity[0]), resized<to>(state.velocity[1])}};
}

template <class Real>
[[nodiscard]] PerSpeciesOf<Real> mass_fractions(const PerSpeciesOf<Real>& density) {
  const Real inverse = 1 / (density[0] + density[1]);
  return {density[0] * inverse, density[1] * inverse};
}

/// Below this many kg/m^3 a species is absent: further down, doubles lose the digits that keep a density positive.
inline constexpr double vanishing_density = 1e-200;

/// One scalar among the conserved fields.
struct FieldId {
  int index;
  std::string_view quantity;
  char component;

  /// As checkpoints spell it: "momentum_x".
  [[nodiscard]] std::string name() const { return std::string(quantity) + '_' + component; }
};

/// What a cell holds per volume. The two species' momenta are kept as their sum, which is conserved, and the diffusive
/// flux rho_0 (v_0 - u) = -rho_1 (v_1 - u), on which alone friction acts. Here u is the barycentric velocity.
template <int dim, class Real = double>
struct Conserved {
  PerSpeciesOf<Real> density{};
  Vector<dim, Real> momentum{};
  Vector<dim, Real> diffusion{};

  /// The list of the conserved fields: calls `visit(id, scalar)` for each scalar of `state`. Storage, the kernels'
  /// loads and stores, set-up, remeshing and checkpoints all follow from it.
  [[gnu::always_inline]] static void for_each_field(auto& state, const auto& visit) {
    int index = 0;
    const auto list = [&](std::string_view quantity, auto& values, std::string_view components) {
      constexpr int size = sizeof(values) / sizeof(Real);
#pragma GCC unroll 3
      for (int k = 0; k < size; ++k) visit(FieldId{index++, quantity, components[k]}, values[k]);
    };
    list("density", state.density, "01");
    list("momentum", state.momentum, "xyz");
    list("diffusion", state.diffusion, "xyz");
  }

  [[nodiscard]] static Conserved from(const FluidState<dim>& state) {
    const auto& [rho, v] = state;
    return {rho, rho[0] * v[0] + rho[1] * v[1], rho[0] * mass_fractions(rho)[1] * (v[0] - v[1])};
  }

  /// rho_0 rho_1 / rho, the inertia of the slip.
  [[nodiscard]] Real reduced_density() const { return density[0] * mass_fractions(density)[1]; }

  [[nodiscard]] Vector<dim, Real> velocity() const { return momentum * (1 / (density[0] + density[1])); }

  /// v_0 - v_1. An absent species moves with the other.
  [[nodiscard]] Vector<dim, Real> slip() const {
    const Real reduced = reduced_density();
    return diffusion * either(reduced > vanishing_density, 1 / reduced, 0.0);
  }

  [[nodiscard]] FluidState<dim> fluid_state() const {
    const PerSpecies fraction = mass_fractions(density);
    return {density, {velocity() + fraction[1] * slip(), velocity() - fraction[0] * slip()}};
  }
};

/// The Conserved of all cells, one array for each component.
template <int dim>
class Fields {
public:
  static constexpr int count = sizeof(Conserved<dim>) / sizeof(double);

  /// In the order of `arrays`.
  [[nodiscard]] static std::vector<std::string> names() {
    std::vector<std::string> all;
    const Conserved<dim> any;
    Conserved<dim>::for_each_field(any, [&](const FieldId& field, double) { all.push_back(field.name()); });
    return all;
  }

  explicit Fields(Index cells = 0) { resize(cells); }

  void resize(Index cells) {
    for (auto& array : arrays_) array.resize(cells);
  }

  /// With the same spare room, for fields that trade places. Left to itself, a vector would double.
  void resize_like(const Fields& other) {
    for (int i = 0; i < count; ++i) {
      arrays_[i].reserve(other.arrays_[i].capacity());
      arrays_[i].resize(other.arrays_[i].size());
    }
  }

  [[nodiscard]] Conserved<dim> operator[](Index cell) const {
    Conserved<dim> value;
    Conserved<dim>::for_each_field(value, [&](const FieldId& field, double& x) { x = arrays_[field.index][cell]; });
    return value;
  }

  void set(Index cell, const Conserved<dim>& value) {
    Conserved<dim>::for_each_field(value, [&](const FieldId& field, double x) { arrays_[field.index][cell] = x; });
  }

  /// The densities come first in the list.
  [[nodiscard]] const std::vector<double>& density(std::size_t species) const { return arrays_[species]; }
  /// The momentum follows them.
  [[nodiscard]] std::vector<double>& momentum(int axis) { return arrays_[species_count + axis]; }

  [[nodiscard]] const std::array<std::vector<double>, count>& arrays() const { return arrays_; }
  [[nodiscard]] std::array<std::vector<double>, count>& arrays() { return arrays_; }

private:
  std::array<std::vector<double>, count> arrays_;
};

}  // namespace hmm
