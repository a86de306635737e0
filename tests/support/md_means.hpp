#pragma once

// Means over many MD runs, which the scripts in tests/validation measured.

#include <array>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "hmm/core/riemann.hpp"

namespace hmm::test {

/// One row of a table, by the names of its columns.
struct TableRow {
  std::map<std::string, std::string> cells;

  [[nodiscard]] double number(const std::string& column) const { return std::stod(cells.at(column)); }
  [[nodiscard]] PerSpecies pair(const std::string& stem) const { return {number(stem + "_0"), number(stem + "_1")}; }
};

inline std::vector<TableRow> validation_table(const std::string& file) {
  std::ifstream stream(HMM_SOURCE_DIR "/tests/validation/" + file);
  std::string header;
  if (!std::getline(stream, header)) throw std::runtime_error("cannot read " + file);
  std::vector<TableRow> rows;
  for (std::string line; std::getline(stream, line);) {
    TableRow& row = rows.emplace_back();
    std::istringstream columns(header), cells(line);
    for (std::string column; std::getline(columns, column, ',');) std::getline(cells, row.cells[column], ',');
  }
  return rows;
}

/// The paper's examples in 1D.
inline constexpr std::array measured_problems{"shock", "vapor-wave"};

struct MdMean {
  RiemannProblem problem;
  double speed, liquid_velocity;  ///< m/s, each with a standard error of about 1 or less
  double liquid_moles;            ///< mol/m^3
};

/// `source` is "lammps", which has no tail correction, or "with-tail" for our own MD as it makes data sets.
inline MdMean md_mean(const std::string& problem, const std::string& source) {
  for (const TableRow& row : validation_table("lammps/means.csv")) {
    if (row.cells.at("problem") != problem || row.cells.at("source") != source) continue;
    return {.problem = {.liquid = {.density = row.pair("liquid")},
                        .vapor = {.density = row.pair("vapor"), .velocity = row.number("vapor_velocity")}},
            .speed = row.number("speed"),
            .liquid_velocity = row.number("liquid_velocity"),
            .liquid_moles = row.number("liquid_moles")};
  }
  throw std::runtime_error("no means of " + problem + " from " + source);
}

}  // namespace hmm::test
