#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "hmm/core/pcsaft.hpp"
#include "hmm/solver/scheme/explicit_step.hpp"
#include "hmm/solver/scheme/interface_waves.hpp"
#include "hmm/solver/scheme/tally.hpp"

namespace hmm {

template <int dim>
class ImplicitStep;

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
  /// for the phase beside it. Implicit steps go on from `pressures`, which by default are the equation of state's.
  Simulation(MovingMesh<dim> mesh, Fields<dim> fields, std::span<const BoundaryCondition<dim>> boundaries,
             const SchemeSettings& settings, InterfaceSolver& model, const Tally& tally = {},
             std::vector<double> pressures = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  /// The limit for the next step: the CFL condition's, or the capillary one.
  [[nodiscard]] double stable_step() const { return stable_step_; }

  /// The limits that an explicit step and an implicit one would have now, whichever kind this takes.
  [[nodiscard]] double explicit_limit() const;
  [[nodiscard]] double implicit_limit() const;
  /// The least time in which sound crosses a cell.
  [[nodiscard]] double crossing_time() const { return cells_.crossing_time(); }

  /// Takes one step to `time`, or none if it would leave the physical range, crush a cell or fail to be solved.
  [[nodiscard]] StepReport advance_to(double time);

  /// The same by an explicit step, whatever the settings say. It must be within `explicit_limit`.
  [[nodiscard]] StepReport advance_explicitly_to(double time);

  /// The same with a given displacement of each vertex of the moving zone, for a mesh without an interface.
  [[nodiscard]] StepReport advance_to(double time, std::span<const Vector<dim>> displacements);

  /// Makes an inspection that is due before the first step, as one is for a new run with changes of topology. It may
  /// change `stable_step`.
  [[nodiscard]] StepReport settle();

  /// Notes that the caller has made a step shorter than its case asks for.
  void count_shortened_step() { ++tally_.shortened_steps; }
  /// Notes that the caller tries a refused implicit step again.
  void count_retried_step() { ++tally_.retried_steps; }

  /// Frees what only a step needs, for a caller that is about to need memory itself.
  void release_memory() { bulk_.release_memory(); }

  /// Asks the model about the present state.
  [[nodiscard]] InterfaceWaves present_waves() const;

  [[nodiscard]] const MovingMesh<dim>& moving_mesh() const { return moving_; }
  [[nodiscard]] const Mesh<dim>& mesh() const { return moving_.mesh(); }
  [[nodiscard]] const Fields<dim>& fields() const { return fields_; }
  [[nodiscard]] double pressure(Index cell) const {
    return implicit_ ? pressures_[cell] : cells_[cell].primitives.pressure();
  }
  /// Those that the last implicit step has solved for; else empty.
  [[nodiscard]] const std::vector<double>& solved_pressures() const { return pressures_; }
  [[nodiscard]] const Boundaries<dim>& boundaries() const { return boundaries_; }
  [[nodiscard]] const PcSaft& eos() const { return eos_; }
  [[nodiscard]] const SchemeSettings& settings() const { return settings_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// What wetting has added to the surfaces' energy.
  [[nodiscard]] double wall_energy() const { return riemann_.wall_energy(mesh()); }
  /// How many cells are inside the spinodal now, or beyond it in the other phase.
  [[nodiscard]] Index spinodal_cells() const { return cells_.spinodal_cells(); }

private:
  /// `plan_motion(speeds, velocities)` is given those of the interface's facets and of the liquid there.
  template <class Planner>
  StepReport step(double time, bool is_implicit, const Planner& plan_motion);
  template <class Planner>
  StepReport explicit_step(double time, const Planner& plan_motion);
  template <class Planner>
  StepReport implicit_step(double time, const Planner& plan_motion);

  [[nodiscard]] auto planner(double time);
  [[nodiscard]] StepStart<dim> start_of_step(double dt) const {
    return {moving_, fields_, cells_, fluid_, boundaries_, tally_.time, dt};
  }
  /// Empty if the update can be taken.
  [[nodiscard]] std::optional<Stop> refusal(const CellUpdate<dim>& update) const;
  /// Makes the step, and completes its report.
  void commit(double time, const MotionPlan<dim>& plan, std::span<const InterfaceAnswer> answers,
              const CellUpdate<dim>& update, StepReport& report, Stopwatch& watch);
  void book(double time, std::span<const InterfaceAnswer> answers, const CellUpdate<dim>& update);
  void book_outflow(const PerSpecies& mass, const Vector<dim>& momentum);
  /// Sets the report's stop and events.
  void inspect_mesh(StepReport& report);
  [[nodiscard]] EventPhysics<dim> event_physics() const;
  void evaluate();
  void take_pressures_from_states();
  [[nodiscard]] std::string describe(Index cell, const Conserved<dim>& state) const;

  // The state.
  MovingMesh<dim> moving_;
  Fields<dim> fields_;
  std::vector<double> pressures_;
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
  std::unique_ptr<ImplicitStep<dim>> implicit_;  ///< null if steps are explicit
};

}  // namespace hmm
