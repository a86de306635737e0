#pragma once

// Riemann problems as an N x 7 array of an HDF5 file, as data sets and records of visited states hold them.

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hmm/core/io/hdf5_file.hpp"
#include "hmm/core/riemann.hpp"

namespace hmm {

void write_problems(Hdf5Writer& file, const std::string& array, std::span<const RiemannProblem> problems);

/// Refuses numbers that are not finite, and negative densities.
std::vector<RiemannProblem> read_problems(const Hdf5Reader& file, const std::string& array, std::size_t rows);

/// Sets an array's attributes `columns` and `units`. In a name, {0} and {1} stand for the species.
void label_columns(Hdf5Writer& file, const std::string& array, const Mixture& mixture,
                   const std::vector<std::pair<std::string, std::string>>& names_and_units);

void label_problems(Hdf5Writer& file, const std::string& array, const Mixture& mixture);

/// SHA-256 of the problems' numbers.
std::string content_hash(std::span<const RiemannProblem> problems);

}  // namespace hmm
