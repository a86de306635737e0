#include "hmm/core/formats/problem_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "hmm/core/io/sha256.hpp"

namespace hmm {
namespace {

constexpr std::size_t width = std::tuple_size_v<RiemannProblem::Row>;

std::vector<double> flattened(std::span<const RiemannProblem> problems) {
  std::vector<double> values;
  values.reserve(problems.size() * width);
  for (const RiemannProblem& problem : problems) std::ranges::copy(problem.row(), std::back_inserter(values));
  return values;
}

}  // namespace

void write_problems(Hdf5Writer& file, const std::string& array, std::span<const RiemannProblem> problems) {
  file.array(array, {problems.size(), width}, flattened(problems));
}

std::vector<RiemannProblem> read_problems(const Hdf5Reader& file, const std::string& array, std::size_t rows) {
  const std::vector<double> values = file.reals(array, {rows, width}).values;
  std::vector<RiemannProblem> problems(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    RiemannProblem::Row row{};
    std::copy_n(&values[i * width], width, row.begin());
    if (!std::ranges::all_of(row, [](double x) { return std::isfinite(x); })) {
      file.fail(fmt::format("row {} of /{} is not finite", i, array));
    }
    problems[i] = RiemannProblem::from_row(row);
    for (const auto& density : {problems[i].liquid.density, problems[i].vapor.density}) {
      if (std::ranges::min(density) < 0) file.fail(fmt::format("row {} of /{} has a negative density", i, array));
    }
  }
  return problems;
}

void label_columns(Hdf5Writer& file, const std::string& array, const Mixture& mixture,
                   const std::vector<std::pair<std::string, std::string>>& names_and_units) {
  std::vector<std::string> names;
  std::vector<std::string> units;
  for (const auto& [name, unit] : names_and_units) {
    names.push_back(fmt::format(fmt::runtime(name), mixture.species[0].name, mixture.species[1].name));
    units.push_back(unit);
  }
  file.texts("columns", names, array);
  file.texts("units", units, array);
}

void label_problems(Hdf5Writer& file, const std::string& array, const Mixture& mixture) {
  label_columns(file, array, mixture,
                {{"liquid_rho_{0}", "kg/m^3"},
                 {"liquid_rho_{1}", "kg/m^3"},
                 {"liquid_slip", "m/s"},
                 {"vapor_rho_{0}", "kg/m^3"},
                 {"vapor_rho_{1}", "kg/m^3"},
                 {"vapor_velocity", "m/s"},
                 {"vapor_slip", "m/s"}});
}

std::string content_hash(std::span<const RiemannProblem> problems) {
  const std::vector<double> values = flattened(problems);
  return sha256({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)});
}

}  // namespace hmm
