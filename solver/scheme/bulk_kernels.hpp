#pragma once

// The vectorised passes over the cells. They only fetch and store; the formulas are in fluid.hpp, gradient_fit.hpp,
// reconstruction.hpp, flux.hpp and cell_update.hpp.
//
// A step is bound by memory unless it stores little. So each cell measures its sides from its vertices and takes all
// its own fluxes, although its neighbors take the same ones again. No cell writes to another, so threads need no order.

#include <span>

#include "hmm/solver/mesh/motion_plan.hpp"
#include "hmm/solver/scheme/cell_update.hpp"

namespace hmm {

/// A cell at the start of a step.
template <int dim, class Real = double>
struct CellState {
  LocalState<dim, Real> local;
  Vector<dim, Real> centroid;
};

/// Pads a record so that it touches no more cache lines than it must.
template <class Record>
struct alignas(32) Aligned : Record {};

/// What a cell shows all its neighbors alike.
template <int dim, class Real = double>
struct Center {
  Composition<Real> composition;
  Real impedance;
  Real slip_upwind_speed;
  Vector<dim, Real> centroid;

  [[nodiscard]] static Center of(const LocalState<dim, Real>& state, const Vector<dim, Real>& centroid) {
    return {{state.primitives.density(), state.mu_difference}, state.impedance, state.slip_upwind_speed, centroid};
  }

  [[nodiscard]] LocalState<dim, Real> with(const Primitives<dim, Real>& primitives) const {
    return {primitives, composition.mu_difference, impedance, slip_upwind_speed};
  }
};

/// A cell halfway through a step of second order.
template <int dim>
struct Profile {
  Center<dim> center;
  std::array<Primitives<dim>, dim + 1> sides;

  [[nodiscard]] static Profile flat(const LocalState<dim>& state, const Vector<dim>& centroid) {
    Profile profile{.center = Center<dim>::of(state, centroid), .sides = {}};
    profile.sides.fill(state.primitives);
    return profile;
  }

  [[nodiscard]] LocalState<dim> mean() const {
    Primitives<dim> sum{};
    for (const Primitives<dim>& side : sides) sum.values += side.values;
    return center.with({sum.values / (dim + 1)});
  }
};

/// What crosses the stored facets in one step, along their normals. The two sides of an interface facet share its
/// momentum differently among the species, so each has a flux of its own.
template <int dim>
struct FacetFluxes {
  std::span<const Flux<dim>> liquid;
  std::span<const Flux<dim>> vapor;
  std::span<const Flux<dim>> boundary;  ///< from the first boundary facet on
};

/// From the conserved fields to the cells' states.
template <int dim>
struct EvaluationPass {
  const Mesh<dim>& mesh;
  const PcSaft& eos;
  const Fluid& fluid;
  const Fields<dim>& fields;
  std::span<Aligned<CellState<dim>>> states;  ///< written
  std::span<Response<>> responses;            ///< written; empty at first order

  struct Report {
    double stable_step = 0;
    Index spinodal_cells = 0;  ///< inside or beyond it
  };

  [[nodiscard]] Report over(Index begin, Index end) const;
};

/// From the cells' states to their profiles halfway through the step.
template <int dim>
struct ReconstructionPass {
  const Mesh<dim>& mesh;
  const Fluid& fluid;
  std::span<const Aligned<CellState<dim>>> states;
  std::span<const Response<>> responses;
  double dt;
  std::span<Profile<dim>> profiles;  ///< written

  /// About the centroids halfway through the planned motion.
  void over(Index begin, Index end, const MovingZone& zone, const MotionPlan<dim>& plan) const;
  /// About the present centroids.
  void in_place(std::span<const Index> cells) const;
};

/// From the states, or at second order the profiles, to the fields after the step.
template <int dim>
struct UpdatePass {
  const Mesh<dim>& mesh;
  const MovingZone& zone;
  const MotionPlan<dim>& plan;
  const Fluid& fluid;
  const Fields<dim>& fields;
  std::span<const Aligned<CellState<dim>>> states;
  std::span<const Profile<dim>> profiles;  ///< empty at first order
  FacetFluxes<dim> fluxes;
  double dt;
  double least_damping;  ///< as in `add_bulk_flux`
  Fields<dim>& next;     ///< written

  struct Report {
    Index slip_limited_cells = 0;
    bool physical = true;
  };

  [[nodiscard]] Report over(Index begin, Index end) const;
};

}  // namespace hmm
