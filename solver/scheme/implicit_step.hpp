#pragma once

#include <functional>

#include "hmm/solver/scheme/implicit/advection.hpp"
#include "hmm/solver/scheme/implicit/mending.hpp"
#include "hmm/solver/scheme/interface_waves.hpp"

namespace hmm {

/// What an implicit step would do. It points into memory that is kept for the next one.
template <int dim>
struct ImplicitUpdate {
  std::optional<Stop> failure{};  ///< if set, nothing else is, and a shorter step may succeed
  const MotionPlan<dim>* plan = nullptr;
  std::optional<CellUpdate<dim>> cells{};
  std::vector<double>* pressures = nullptr;  ///< the caller may swap them for its own
  std::span<const RiemannProblem> problems{};
  std::span<const InterfaceAnswer> answers{};
  PerSpecies evaporated{};
  double accurate_step = 0;  ///< in which the fastest of this step's changes would be as large as it should
  double model_seconds = 0;
  int iterations = 0;  ///< of the solve for the pressure
};

/// A step that sound, viscosity, diffusion and the exchange at the interface do not limit; docs/implicit.md has the
/// method. No result depends on earlier calls.
template <int dim>
class ImplicitStep {
public:
  /// Plans the mesh's motion from the normal speeds of the interface's facets, and the liquid's velocities there.
  using Planner = std::function<const MotionPlan<dim>&(std::span<const double>, std::span<const Vector<dim>>)>;

  /// What a step needs beyond a StepStart.
  struct Past {
    std::span<const double> pressures;      ///< per cell, of the last step
    double dt;                              ///< of the last step; 0 before the first
    std::span<const double> laplace_jumps;  ///< at the start; empty without tension
  };

  /// `model` must outlive this.
  ImplicitStep(const SchemeSettings& settings, InterfaceSolver& model) : now_(settings), exchange_(model) {}

  [[nodiscard]] ImplicitUpdate<dim> update(const StepStart<dim>& start, const Past& past, const Planner& plan_motion);

  /// The interface's speeds, fluxes and loads at the start of a step.
  [[nodiscard]] InterfaceWaves waves(const StepStart<dim>& start, const Past& past);

  /// Call after each repair of the mesh.
  void remeshed() {
    now_.faces.forget();
    sliding_.forget();
  }

private:
  /// The fluxes through the interface if the pressure stays.
  [[nodiscard]] Convergence foresee_evaporation(std::span<const implicit::ExchangeLaw> laws,
                                                const Planner& plan_motion);
  /// The fluxes that go with the gain of volume for which the pressure has made room.
  [[nodiscard]] Convergence diffuse(std::span<implicit::ExchangeLaw> laws, const MotionPlan<dim>& plan,
                                    std::span<implicit::Masses> fluxes);
  /// Sets the facets' speeds by the velocities at the start.
  void estimate_speeds();
  /// Sets them by the flow of the step.
  void take_speeds(const implicit::Kick<dim>& kick, const implicit::Flow& flow);

  implicit::Moment<dim> now_;
  implicit::Forces<dim> forces_;
  implicit::Exchange<dim> exchange_;
  implicit::Diffusion<dim> diffusion_;
  implicit::Projection<dim> projection_;
  implicit::Sliding<dim> sliding_;
  implicit::Advection<dim> advection_;
  implicit::Mending<dim> mending_;

  std::vector<implicit::Evaporation> evaporation_;
  std::vector<double> speeds_;
  std::vector<Vector<dim>> velocities_;
  std::vector<double> brought_;  ///< per cell
  Flux<dim> outflow_;
  Fields<dim> next_;
};

}  // namespace hmm
