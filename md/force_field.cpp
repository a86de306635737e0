#include "hmm/md/force_field.hpp"

#include <algorithm>
#include <cmath>

#include "hmm/core/thermo/mixture_scales.hpp"
#include "hmm/md/reduced_units.hpp"

namespace hmm::md {

double PairPotential::energy(double distance) const {
  const double attraction = std::pow(sigma / distance, 6);
  return 4 * epsilon * attraction * (attraction - 1);
}

double PairPotential::force_over_distance(double distance) const {
  const double attraction = std::pow(sigma / distance, 6);
  return 24 * epsilon * attraction * (2 * attraction - 1) / (distance * distance);
}

ForceField::ForceField(const Mixture& mixture, double cutoff_in_sigma) : length_scale(Scales(mixture).length) {
  for (const auto a : each_species) {
    mass[a] = mixture.species[a].molar_mass / avogadro / unit::mass;
    for (const auto b : each_species) {
      const auto [sigma, epsilon] = pair_parameters(mixture, a, b);
      pair[a][b] = {.sigma = sigma, .epsilon = epsilon, .cutoff = cutoff_in_sigma * sigma};
    }
  }
}

double ForceField::largest_sigma() const { return std::max({pair[0][0].sigma, pair[0][1].sigma, pair[1][1].sigma}); }

double ForceField::largest_epsilon() const {
  return std::max({pair[0][0].epsilon, pair[0][1].epsilon, pair[1][1].epsilon});
}

double ForceField::largest_cutoff() const {
  return std::max({pair[0][0].cutoff, pair[0][1].cutoff, pair[1][1].cutoff});
}

double ForceField::collision_time(std::size_t a, std::size_t b) const {
  const double inertia = a == b ? mass[a] : 2 / (1 / mass[a] + 1 / mass[b]);
  return pair[a][b].sigma * std::sqrt(inertia / pair[a][b].epsilon);
}

double ForceField::collision_time() const {
  return std::min({collision_time(0, 0), collision_time(0, 1), collision_time(1, 1)});
}

}  // namespace hmm::md
