#pragma once

// The vectorised passes over the mesh, each compiled for every SIMD target. They only fetch and store; the formulas are
// in fluid.hpp, gradient_fit.hpp, reconstruction.hpp, flux.hpp and cell_update.hpp. Their arrays by cell are `padded`.

#include <span>

#include "hmm/solver/mesh/motion_plan.hpp"
#include "hmm/solver/scheme/cell_update.hpp"
#include "hmm/solver/scheme/tiling.hpp"

namespace hmm {

class LocalProperties;
template <int dim>
class Walls;

/// What a cell has gained so far. It is padded to whole registers, since each facet adds to it.
template <int dim, class Real = double>
struct Gain {
  Flux<dim, Real> flux;
  std::array<Real, (2 + 3 * dim + 3) / 4 * 4 - (2 + 3 * dim)> padding{};
};

template <class Real>
struct Gain<2, Real> {
  Flux<2, Real> flux;
};

/// What crosses the stored facets in one step, along their normals. The two sides of an interface facet share its
/// momentum differently among the species, so each has a flux of its own.
template <int dim>
struct FacetFluxes {
  std::span<const Flux<dim>> liquid;
  std::span<const Flux<dim>> vapor;
  std::span<const Flux<dim>> boundary;  ///< from the first boundary facet on
};

/// From the vertices to a tile's area normals, gradient weights and side offsets.
template <int dim>
struct MeasuringPass {
  const Mesh<dim>& mesh;
  std::span<const typename Tiling<dim>::Neighbors> neighbors;
  std::span<Interleaved<GradientWeights<dim>>> weights;  ///< written
  std::span<Interleaved<SideOffsets<dim>>> offsets;      ///< written; empty without profiles

  template <SimdTarget target>
  void over(On<target>, Tile<dim>& tile) const;
};

/// From the conserved fields to the cells' states.
template <int dim>
struct EvaluationPass {
  const Mesh<dim>& mesh;
  const PcSaft& eos;
  const Fluid& fluid;
  const Fields<dim>& fields;
  std::span<LocalState<dim>> states;             ///< written
  std::span<Interleaved<Response<>>> responses;  ///< written; empty without profiles
  std::span<Response<>> plain_responses;         ///< written; empty unless steps are implicit
  const LocalProperties* properties;             ///< null if both of the next two are empty
  std::span<double> viscosities;                 ///< written; empty if constant
  std::span<double> diffusivities;               ///< likewise

  struct Report {
    double stable_step = 0;
    Index spinodal_cells = 0;  ///< inside or beyond it
    Index clamped_cells = 0;   ///< denser than the viscosity's fit reaches
  };

  template <SimdTarget target>
  [[nodiscard]] Report over(On<target>, Index begin, Index end) const;
};

/// What the passes of one step read.
template <int dim>
struct BulkStep {
  const Mesh<dim>& mesh;
  const MovingZone& zone;
  const Tiling<dim>& tiling;
  const Fluid& fluid;
  std::span<const LocalState<dim>> states;
  std::span<const Interleaved<Response<>>> responses;
  std::span<const double> viscosities;    ///< empty if constant
  std::span<const double> diffusivities;  ///< likewise
  double dt;
  double least_damping;  ///< as in `bulk_flux`
  double shear_damping;  ///< likewise
  bool second_order;
  bool has_gravity;
  Vector<dim> gravity;
  const Walls<dim>* walls;  ///< null if the limiter need not know them

  /// The states that the sides of `count` cells show; at second order halfway through a step in which they stay in
  /// place.
  template <SimdTarget target>
  void predict_sides(On<target>, const Link* sides, Index count, LocalState<dim>* states_there) const;
};

/// What is left of the profiles, once each tile has crossed its inner facets.
template <int dim>
struct Halfway {
  std::span<Gain<dim>> gains;
  std::span<Composition<>> compositions;
  std::span<Vector<dim>> centroids;  ///< of the cells that move
  std::span<LocalState<dim>> rim;
};

/// A thread's room for one tile.
template <int dim>
union TileRoom {
  std::array<LocalState<dim>, TileSide::per_cell * tile_size> sides;  ///< with profiles
  std::array<Gain<dim>, tile_size> gains;                             ///< without
};

/// From the cells' states to their profiles halfway through the step, and across the inner facets.
template <int dim>
struct ReconstructionPass {
  BulkStep<dim> step;
  const MotionPlan<dim>& plan;
  std::span<const std::uint8_t> flat;  ///< marks the cells that fall back to first order; may be empty
  Halfway<dim> halfway;                ///< written

  /// Returns how many profiles `flat` has changed.
  template <SimdTarget target>
  [[nodiscard]] Index over(On<target>, const Tile<dim>& tile, TileRoom<dim>& room) const;
};

/// Across the facets that remain, and on to the fields after the step.
template <int dim>
struct UpdatePass {
  BulkStep<dim> step;
  const MotionPlan<dim>& plan;
  const Fields<dim>& fields;
  Halfway<dim> halfway;  ///< empty without profiles. Its gains are used up
  FacetFluxes<dim> fluxes;
  Fields<dim>& next;  ///< written

  struct Report {
    Index slip_limited_cells = 0;
    bool physical = true;
  };

  template <SimdTarget target>
  [[nodiscard]] Report over(On<target>, const Tile<dim>& tile, TileRoom<dim>& room) const;
};

}  // namespace hmm
