#pragma once

namespace hmm {

// Exact in the SI since 2019.
inline constexpr double boltzmann = 1.380649e-23;             // J/K
inline constexpr double avogadro = 6.02214076e23;             // 1/mol
inline constexpr double gas_constant = boltzmann * avogadro;  // J/(mol K)
inline constexpr double angstrom = 1e-10;                     // m

}  // namespace hmm
