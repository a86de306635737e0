#pragma once

#include <array>
#include <cstddef>
#include <string>

namespace hmm {

inline constexpr std::size_t species_count = 2;
inline constexpr std::array<std::size_t, species_count> each_species{0, 1};

/// One value for each species.
template <class T>
using PerSpeciesOf = std::array<T, species_count>;
using PerSpecies = PerSpeciesOf<double>;

struct LennardJonesParameters {
  double sigma_angstrom = 0;
  double epsilon_kelvin = 0;
  bool operator==(const LennardJonesParameters&) const = default;
};

struct PcSaftParameters {
  double segments = 1;
  double sigma_angstrom = 0;
  double epsilon_kelvin = 0;
  bool operator==(const PcSaftParameters&) const = default;
};

struct Species {
  std::string name;
  double molar_mass = 0;  ///< kg/mol
  LennardJonesParameters lennard_jones;
  PcSaftParameters pcsaft;
  bool operator==(const Species&) const = default;
};

/// Two species at one temperature, for both scales.
struct Mixture {
  PerSpeciesOf<Species> species;
  double temperature = 0;  ///< K
  double eta = 1;          ///< scales the Lorentz rule for the unlike Lennard-Jones sigma
  double xi = 1;           ///< scales the Berthelot rule for the unlike Lennard-Jones epsilon
  double k_ij = 0;         ///< PC-SAFT's binary interaction parameter
  bool operator==(const Mixture&) const = default;
};

/// The built-in mixture: argon and methane at 110 K.
Mixture argon_methane();

}  // namespace hmm
