#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "hmm/core/pcsaft.hpp"
#include "hmm/solver/scheme/explicit_step.hpp"
#include "hmm/solver/scheme/tally.hpp"

namespace hmm {

struct StepReport {
  std::optional<Stop> stop;
  /// The interface's problems if the step was taken, or else none. Valid until the next step.
  std::span<const RiemannProblem> problems{};
  PerSpecies evaporated{};              ///< the masses that crossed from liquid to vapor
  double interface_area = 0;            ///< before the step
  std::vector<TopologyEvent> events{};  ///< after it
};

/// The moving-mesh finite-volume method. The interface is made of mesh facets, so no cell holds both phases.
/// A step depends on mesh and fields alone: not on `thread_count`, nor on any call of a constant member.
template <int dim>
class Simulation {
public:
  /// `boundaries` has an entry for each of the mesh's boundary names. The mixture is that of `model`, which must
  /// outlive this. Throws StateError if a cell is outside the physical range, or an open boundary has no valid state
  /// for the phase beside it.
  Simulation(MovingMesh<dim> mesh, Fields<dim> fields, std::span<const BoundaryCondition<dim>> boundaries,
             const SchemeSettings& settings, InterfaceSolver& model, const Tally& tally = {});

  /// The limit for the next step: the CFL condition's, or the capillary one.
  [[nodiscard]] double stable_step() const { return stable_step_; }

  /// Takes one step to `time`, or none if it would leave the physical range or crush a cell.
  [[nodiscard]] StepReport advance_to(double time);

  /// The same with a given displacement of each vertex of the moving zone, for a mesh without an interface.
  [[nodiscard]] StepReport advance_to(double time, std::span<const Vector<dim>> displacements);

  /// Makes an inspection that is due before the first step, as one is for a new run with changes of topology. It may
  /// change `stable_step`.
  [[nodiscard]] StepReport settle();

  /// Notes that the caller has made a step shorter than its case asks for.
  void count_shortened_step() { ++tally_.shortened_steps; }

  /// Frees what only a step needs, for a caller that is about to need memory itself.
  void release_memory() { bulk_.release_memory(); }

  /// Asks the model about the present state.
  [[nodiscard]] InterfaceWaves present_waves() const;

  [[nodiscard]] const MovingMesh<dim>& moving_mesh() const { return moving_; }
  [[nodiscard]] const Mesh<dim>& mesh() const { return moving_.mesh(); }
  [[nodiscard]] const Fields<dim>& fields() const { return fields_; }
  [[nodiscard]] double pressure(Index cell) const { return cells_[cell].primitives.pressure(); }
  [[nodiscard]] const Boundaries<dim>& boundaries() const { return boundaries_; }
  [[nodiscard]] const PcSaft& eos() const { return eos_; }
  [[nodiscard]] const SchemeSettings& settings() const { return settings_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// What wetting has added to the surfaces' energy.
  [[nodiscard]] double wall_energy() const { return riemann_.wall_energy(mesh()); }
  /// How many cells are inside the spinodal now, or beyond it in the other phase.
  [[nodiscard]] Index spinodal_cells() const { return cells_.spinodal_cells(); }

private:
  template <class Planner>
  StepReport step(double time, const Planner& plan_motion);

  void book(double time, const InterfaceWaves& waves, const InterfaceFluxes<dim>& fluxes,
            const CellUpdate<dim>& update);
  void book_outflow(const PerSpecies& mass, const Vector<dim>& momentum);
  /// Sets the report's stop and events.
  void inspect_mesh(StepReport& report);
  [[nodiscard]] EventPhysics<dim> event_physics() const;
  void evaluate();
  [[nodiscard]] std::string describe(Index cell, const Conserved<dim>& state) const;

  // The state.
  MovingMesh<dim> moving_;
  Fields<dim> fields_;
  Tally tally_;

  // The problem.
  SchemeSettings settings_;
  PcSaft eos_;
  Fluid fluid_;
  std::shared_ptr<const LocalProperties> properties_;  ///< null unless they follow the state
  Boundaries<dim> boundaries_;

  // What follows from those two.
  CellStates<dim> cells_;
  double stable_step_ = 0;

  // The stages of a step. They keep memory from one step to the next, and nothing else.
  ExplicitStep<dim> bulk_;
  InterfaceRiemannSolver<dim> riemann_;
  InterfaceCrossing<dim> crossing_;
};

}  // namespace hmm
