#pragma once

#include <string>
#include <vector>

#include "hmm/solver/scheme/totals.hpp"

namespace hmm {

/// A run's integral quantities over time, as a table whose first column is the time.
struct History {
  struct Entry {
    std::string column;
    double value;
  };

  std::vector<std::string> columns;
  std::vector<double> values;  ///< row by row

  /// Columns that the table lacks, as in a run that an earlier release began, are left out.
  void append(const std::vector<Entry>& row);
  [[nodiscard]] bool ends_at(double time) const { return !values.empty() && *(values.end() - columns.size()) == time; }
  [[nodiscard]] std::string csv() const;
};

template <int dim>
std::vector<History::Entry> history_row(const Simulation<dim>& simulation);

}  // namespace hmm
