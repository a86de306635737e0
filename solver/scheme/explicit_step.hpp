#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hmm/solver/scheme/gravity.hpp"
#include "hmm/solver/scheme/interface_fluxes.hpp"
#include "hmm/solver/scheme/settings.hpp"
#include "hmm/solver/scheme/step.hpp"
#include "hmm/solver/scheme/viscous_step.hpp"

namespace hmm {

/// The bulk's part in an explicit step of first or second order. A result points into memory that is kept for the next
/// call of the same function. The tiling is kept too, and follows from the mesh, so no result depends on earlier calls.
template <int dim>
class ExplicitStep {
public:
  ExplicitStep(const SchemeSettings& settings, bool axisymmetric);

  /// The CFL condition's limit, with the viscosity's.
  [[nodiscard]] double stable_step(const Mesh<dim>& mesh, const Fields<dim>& fields, const CellStates<dim>& cells,
                                   const Boundaries<dim>& boundaries) const;

  /// What the interface sees during the step. At second order, that is half a step ahead.
  [[nodiscard]] InterfaceSides<dim> interface_sides(const StepStart<dim>& start);

  /// Takes all other fluxes and applies them. Around cells that would leave the physical range, it falls back to first
  /// order.
  [[nodiscard]] CellUpdate<dim> update(const StepStart<dim>& start, const MotionPlan<dim>& plan,
                                       const InterfaceFluxes<dim>& interface);

  /// Call after each repair of the mesh. `changed_cells` have new corners, neighbors or numbers; with `renumbered`, all
  /// may.
  void remeshed(std::span<const Index> changed_cells, bool renumbered);

  /// Frees the large arrays until the next step.
  void release_memory();

private:
  struct TileReport {
    typename UpdatePass<dim>::Report update;
    Index flattened_cells = 0;
  };

  [[nodiscard]] BulkStep<dim> bulk_step(const StepStart<dim>& start);
  [[nodiscard]] Halfway<dim> make_room(const StepStart<dim>& start);
  /// Returns how many facets saw a state beyond the spinodal.
  [[nodiscard]] Index cross_boundary(const StepStart<dim>& start, const MotionPlan<dim>& plan);
  /// Calls `work(target, tile, room, report)`, on threads.
  void for_each_tile(const auto& work);

  bool second_order_;
  bool with_profiles_;
  double least_damping_;
  Tiling<dim> tiling_;
  std::optional<ViscousStep<dim>> viscous_;
  Vector<dim> gravity_;
  GravityStep<dim> weight_;

  // As in Halfway.
  ScratchArray<Gain<dim>> gains_;
  ScratchArray<Composition<>> compositions_;
  ScratchArray<Vector<dim>> centroids_;
  ScratchArray<LocalState<dim>> rim_;

  ScratchArray<TileRoom<dim>> rooms_;  ///< per thread
  std::vector<TileReport> reports_;
  std::vector<FacetSides<dim>> sides_;
  std::vector<Flux<dim>> boundary_fluxes_;
  std::vector<Flux<dim>> boundary_sums_;
  Fields<dim> next_;
};

}  // namespace hmm
