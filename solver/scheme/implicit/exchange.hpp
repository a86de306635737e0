#pragma once

#include "hmm/solver/scheme/implicit/moment.hpp"
#include "hmm/solver/surrogate/interface_solver.hpp"

namespace hmm::implicit {

/// The mass fluxes through one facet of the interface, linear in what a step changes in its two cells.
struct ExchangeLaw {
  Masses flux;
  Masses by_liquid;    ///< with its blend
  Masses by_vapor;     ///< likewise
  Masses by_pressure;  ///< with the vapor's

  [[nodiscard]] Masses at(double liquid, double vapor) const { return flux + liquid * by_liquid + vapor * by_vapor; }

  /// The law if the pressure at the facet takes any value that makes `volumes` . flux equal `speed`.
  [[nodiscard]] ExchangeLaw at_speed(const Masses& volumes, double speed) const {
    const Masses share = by_pressure * (1 / dot(volumes, by_pressure));
    return {flux + (speed - dot(volumes, flux)) * share,
            by_liquid - dot(volumes, by_liquid) * share,
            by_vapor - dot(volumes, by_vapor) * share,
            {}};
  }
};

/// Linearises the interface model, and puts the diffusion through the two half cells in series with it.
template <int dim>
class Exchange {
public:
  /// `model` must outlive this.
  explicit Exchange(InterfaceSolver& model) : model_(&model) {}

  /// One for each facet, until the next call. Throws StateError as the model does.
  [[nodiscard]] std::span<ExchangeLaw> laws(const Moment<dim>& now, std::span<const double> laplace_jumps);

  /// About which the last call has linearised.
  [[nodiscard]] std::span<const RiemannProblem> problems() const { return std::span(problems_).first(laws_.size()); }
  [[nodiscard]] std::span<const InterfaceAnswer> answers() const { return std::span(answers_).first(laws_.size()); }

private:
  /// One phase at a facet. Blends are counted from its cell's.
  struct Side {
    double blend;       ///< at the facet, as the model is asked
    double nudge;       ///< by which it is varied
    double resting;     ///< at the facet, if nothing diffuses through it
    double resistance;  ///< of the half cell, s/m
  };

  [[nodiscard]] static Side side_of(const Moment<dim>& now, Index face, const Masses& density, double outflow);
  void pose(const Moment<dim>& now, Index facet, double laplace_jump);
  [[nodiscard]] ExchangeLaw law_of(const Moment<dim>& now, Index facet) const;

  InterfaceSolver* model_;
  std::vector<std::array<Side, 2>> sides_;
  // The facets' own problems, and then each variation of them all.
  std::vector<RiemannProblem> problems_;
  std::vector<double> jumps_;
  std::vector<InterfaceAnswer> answers_;
  std::vector<ExchangeLaw> laws_;
};

}  // namespace hmm::implicit
