#include "hmm/solver/scheme/implicit/mending.hpp"

#include "hmm/solver/scheme/cell_update.hpp"

namespace hmm::implicit {
namespace {

// As shares of a cell's whole density.
constexpr double deepest_dip = 0.01;
constexpr double faintest_trace = 1e-4;
constexpr double unnoticed = 1e-9;

}  // namespace

template <int dim>
void Mending<dim>::mend(const Moment<dim>& now, std::span<const double> volumes, CellUpdate<dim>& update) {
  const Mesh<dim>& mesh = now.mesh();
  const Fluid& fluid = now.start().fluid;
  Fields<dim>& next = update.fields;
  const auto place_of = [&](Index cell, std::size_t a) {
    return 2 * static_cast<int>(species_count * static_cast<std::size_t>(mesh.phases()[cell]) + a);
  };
  const Stock stock = stocks_(now.mixes ? mesh.cell_count() : 0, [&](Index begin, Index end) {
    Stock sum{};
    for (const auto a : each_species) {
      for (Index cell = begin; cell < end; ++cell) {
        const double mass = next.density(a)[cell] * volumes[cell];
        sum[place_of(cell, a) + (mass < 0 ? 1 : 0)] += std::abs(mass);
      }
    }
    return sum;
  });
  Stock lost{};
  for (int k = 0; k < 4 * int{species_count}; k += 2) lost[k] = stock[k + 1] > 0 ? stock[k + 1] / stock[k] : 0;

  const Findings found = findings_(mesh.cell_count(), [&](Index begin, Index end) {
    Findings own;
    for (Index cell = begin; cell < end; ++cell) {
      Conserved<dim> state = next[cell];
      bool sound = true;
      if (now.mixes) {
        const double total = state.density[0] + state.density[1];
        const double dip = -std::min(state.density[0], state.density[1]);
        own.clipped_cells += dip > unnoticed * total;
        sound = dip < deepest_dip * total;
        for (const auto a : each_species) {
          double& density = state.density[a];
          const double share = lost[place_of(cell, a)];
          // A phase that has none of a species cannot pay for more than round-off.
          sound = sound && (share <= 1 || std::abs(density) < 1e-18 * total);
          density = density < vanishing_density ? 0 : density - std::min(share, 1.0) * density;
        }
        // A trace's slip is noise, and has no say in any flux.
        own.slip_limited_cells += limit_slip(state, fluid.max_slip()) && -dip > faintest_trace * total;
        if (sound) next.set(cell, state);
      }
      if (!own.unphysical_cell && !(sound && fluid.physical(state))) own.unphysical_cell = cell;
    }
    return own;
  });
  update.clipped_cells = found.clipped_cells;
  update.slip_limited_cells = found.slip_limited_cells;
  update.unphysical_cell = found.unphysical_cell;
}

template class Mending<1>;
template class Mending<2>;
template class Mending<3>;

}  // namespace hmm::implicit
