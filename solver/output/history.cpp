#include "hmm/solver/output/history.hpp"

#include <fmt/format.h>

#include "hmm/core/error.hpp"
#include "hmm/core/phase_equilibrium.hpp"

namespace hmm {

void History::append(const std::vector<Entry>& row) {
  if (columns.empty()) {
    for (const Entry& entry : row) columns.push_back(entry.column);
  }
  for (const std::string& column : columns) {
    const auto entry = std::ranges::find(row, column, &Entry::column);
    if (entry == row.end()) throw InputError("the checkpoint's history has the unknown column \"{}\"", column);
    values.push_back(entry->value);
  }
}

std::string History::csv() const {
  std::string text = fmt::format("{}\n", fmt::join(columns, ","));
  for (auto row = values.begin(); row != values.end(); row += columns.size()) {
    text += fmt::format("{}\n", fmt::join(row, row + columns.size(), ","));
  }
  return text;
}

template <int dim>
std::vector<History::Entry> history_row(const Simulation<dim>& simulation) {
  const Totals all = totals(simulation);
  const Totals::Phase& liquid = all.liquid;
  const Mixture& mixture = simulation.eos().mixture();
  const auto mean = [](double integral, double weight) { return weight > 0 ? integral / weight : 0; };

  std::vector<History::Entry> row{{"time", simulation.tally().time},
                                  {"free_energy", all.free_energy},
                                  {"liquid_volume", liquid.volume},
                                  {"interface_area", all.interface_area}};
  if (simulation.settings().surface_tension > 0) row.push_back({"surface_energy", all.surface_energy});
  const auto add_per_species = [&](const std::string& prefix, const PerSpecies& values) {
    for (const auto a : each_species) row.push_back({prefix + mixture.species[a].name, values[a]});
  };
  const auto add_mean_vector = [&](const std::string& prefix, const Vector<3>& integral, double weight) {
    for (int axis = 0; axis < dim; ++axis) row.push_back({prefix + "_" + "xyz"[axis], mean(integral[axis], weight)});
  };
  add_per_species("liquid_mass_", liquid.mass);
  add_per_species("vapor_mass_", all.vapor.mass);
  add_per_species("liquid_rho_", {mean(liquid.mass[0], liquid.volume), mean(liquid.mass[1], liquid.volume)});
  for (const auto a : each_species) {
    add_mean_vector("liquid_velocity_" + mixture.species[a].name, liquid.momentum[a], liquid.mass[a]);
  }
  row.push_back({"liquid_mole_fraction", liquid.volume > 0 ? mole_fraction(mixture, liquid.mass) : 0});
  row.push_back({"liquid_pressure", mean(liquid.pressure, liquid.volume)});
  row.push_back({"vapor_pressure", mean(all.vapor.pressure, all.vapor.volume)});
  add_mean_vector("liquid_centroid", liquid.position, liquid.volume);
  row.push_back({"cells", static_cast<double>(simulation.mesh().cell_count())});
  row.push_back({"worst_cell_quality", simulation.mesh().worst_quality()});
  row.push_back({"stable_step", simulation.stable_step()});
  return row;
}

template std::vector<History::Entry> history_row(const Simulation<1>&);
template std::vector<History::Entry> history_row(const Simulation<2>&);
template std::vector<History::Entry> history_row(const Simulation<3>&);

}  // namespace hmm
