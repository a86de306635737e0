#pragma once

#include "hmm/solver/linear/multigrid.hpp"
#include "hmm/solver/scheme/implicit/exchange.hpp"

namespace hmm::implicit {

/// What the pressure's system needs of one facet's exchange: the mass fluxes, and their slope with the vapor's
/// pressure.
struct Evaporation {
  Masses flux;
  Masses by_pressure;
};

/// Diffusion in both phases and the exchange between them, as one implicit system for the change of each cell's blend.
template <int dim>
class Diffusion {
public:
  /// Takes what the state at the start would send through each face.
  void prepare(const Moment<dim>& now);

  /// After a solve, the blend that diffuses through a face in the step, in kg. The interface has none.
  [[nodiscard]] double passing(const Moment<dim>& now, Index face) const {
    const auto [inner, outer] = now.faces.cells(face);
    return passing_[face] + conductances_[face] * (changes_[inner][0] - (outer < 0 ? 0 : changes_[outer][0]));
  }
  /// A cell's change by diffusion alone, roughly. `gain` is the blend that comes through the interface.
  [[nodiscard]] double rough_change(const Moment<dim>& now, Index cell, double gain) const;

  /// `gain(cell)` is the blend that the flow brings to a cell.
  Convergence solve(const Moment<dim>& now, std::span<const double> volumes, std::span<const ExchangeLaw> laws,
                    const auto& gain) {
    for_each_index(now.mesh().cell_count(), [&](Index cell) {
      gains_[cell] = {gain(cell) - now.faces.outflow(cell, passing_)};
      capacities_[cell] = {volumes[cell]};
    });
    return solve_for_gains(now, volumes, laws);
  }

  /// After a solve with this law.
  [[nodiscard]] Masses flux(const Moment<dim>& now, Index facet, const ExchangeLaw& law) const {
    const auto [liquid, vapor] = now.faces.cells(facet);
    return law.at(changes_[liquid][0], changes_[vapor][0]);
  }
  /// How that flux would follow the pressure, given that it changes the blends on both sides.
  [[nodiscard]] Masses slope(const Moment<dim>& now, Index facet, const ExchangeLaw& law) const;

private:
  /// What a facet adds to the matrix: the blend that each of its cells loses for each one's change.
  struct Block {
    Index liquid, vapor;
    double liquid_by_liquid, liquid_by_vapor, vapor_by_liquid, vapor_by_vapor;
    double liquid_diagonal = 0;  ///< of the whole matrix
    double in_capacity = 0;      ///< the part of `vapor_by_vapor` that `capacities_` has
  };

  [[nodiscard]] static Block block_of(const Moment<dim>& now, Index facet, const ExchangeLaw& law);
  [[nodiscard]] double conductance_around(const Moment<dim>& now, Index cell) const;
  void across_bulk(const Moment<dim>& now, Index face);
  void across_boundary(const Moment<dim>& now, Index facet);
  void add_exchange(const Moment<dim>& now, std::span<const ExchangeLaw> laws);
  Convergence solve_for_gains(const Moment<dim>& now, std::span<const double> volumes,
                              std::span<const ExchangeLaw> laws);

  std::vector<double> passing_;  ///< per face, by the state at the start
  std::vector<double> conductances_;
  std::vector<Block> blocks_;
  std::vector<Vector<1>> capacities_, gains_, changes_, shifted_;
  Multigrid<1> matrix_;
  Krylov<1> krylov_;
};

}  // namespace hmm::implicit
