#pragma once

// LAMMPS (the program lmp) and GROMACS (gmx) on a periodic liquid of ours.

#include <optional>
#include <string>

#include "hmm/md/configuration.hpp"
#include "hmm/md/force_field.hpp"

namespace hmm::md::test {

/// How far a peer's pair list reaches beyond the cutoff, in angstrom, and for how many steps it is kept unchecked.
struct ListSettings {
  double skin;
  int life;
};

/// Runs `commands`, with a cutoff for all pairs or else the field's. They print the result as "result X".
double lammps(const ForceField& field, const Configuration& liquid, std::optional<double> cutoff,
              const std::string& commands);

// Seconds of the bare loop on one thread: steps of 0.01 without thermostat, tail or output.
double lammps_seconds(const ForceField& field, const Configuration& liquid, const ListSettings& list, int steps);
double gromacs_seconds(const ForceField& field, const Configuration& liquid, const ListSettings& list, int steps);

/// As `gmx --version` names them.
std::string gromacs_instructions();

}  // namespace hmm::md::test
