#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hmm/core/pcsaft.hpp"
#include "hmm/solver/scheme/boundaries.hpp"
#include "hmm/solver/scheme/bulk_kernels.hpp"
#include "hmm/solver/scheme/interface_coupling.hpp"
#include "hmm/solver/scheme/scratch_array.hpp"
#include "hmm/solver/scheme/tally.hpp"

namespace hmm {

struct SchemeSettings {
  int order = 2;
  bool low_mach_correction = true;          ///< at second order only
  std::array<double, 2> diffusivity{1, 1};  ///< Maxwell-Stefan, m^2/s, for the liquid and the vapor
  double surface_tension = 0;               ///< N/m
  int threads = 1;
};

/// The moving-mesh finite-volume method. The interface is made of mesh facets, so no cell holds both phases.
/// A step depends on mesh and fields alone, and not on the number of threads.
template <int dim>
class Simulation {
public:
  /// `boundaries` has an entry for each of the mesh's boundary names. The mixture is that of `interface_solver`, which
  /// must outlive this. Throws StateError if a cell is outside the physical range, or an open boundary has no valid
  /// state for the phase beside it.
  Simulation(Mesh<dim> mesh, Fields<dim> fields, std::span<const BoundaryCondition<dim>> boundaries,
             const SchemeSettings& settings, InterfaceSolver& interface_solver, const Tally& tally = {});

  /// The limit for the next step: the CFL condition's, or the capillary one.
  [[nodiscard]] double stable_step() const { return stable_step_; }

  /// Takes one step to `time`, or none if it would leave the physical range or crush a cell.
  [[nodiscard]] std::optional<Stop> advance_to(double time);

  /// The same with a given displacement of each of the mesh's moving vertices, for a mesh without an interface.
  [[nodiscard]] std::optional<Stop> advance_to(double time, std::span<const Vector<dim>> displacements);

  /// The interface's speeds and answers for the present state. Throws StateError if the model has none.
  [[nodiscard]] const InterfaceCoupling<dim>& present_interface();

  void set_threads(int threads) {
    settings_.threads = threads;
    mesh_.set_threads(threads);
  }

  /// Frees what only a step needs, for a caller that is about to need memory itself.
  void release_scratch();

  [[nodiscard]] const Mesh<dim>& mesh() const { return mesh_; }
  [[nodiscard]] const Fields<dim>& fields() const { return fields_; }
  [[nodiscard]] double pressure(Index cell) const { return states_[cell].local.primitives.pressure(); }
  [[nodiscard]] const Boundaries<dim>& boundaries() const { return boundaries_; }
  [[nodiscard]] const PcSaft& eos() const { return eos_; }
  [[nodiscard]] const SchemeSettings& settings() const { return settings_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// How many cells are inside the spinodal now, or beyond it in the other phase.
  [[nodiscard]] Index spinodal_cells() const { return spinodal_cells_; }

private:
  template <class Plan>
  std::optional<Stop> step(double time, const Plan& plan_motion);

  void list_interface_cells();
  void evaluate_cells();
  void solve_interface(bool reconstructed, double dt);
  void store_boundary_fluxes(double dt);
  std::optional<Stop> update_cells(double dt);
  bool fall_back_to_first_order();
  void book_step(double time);
  std::optional<Stop> move_mesh();

  [[nodiscard]] BulkKernels<dim> kernels();
  [[nodiscard]] bool second_order() const { return settings_.order == 2; }
  /// The state that a cell shows one of its facets, halfway through the step or else now.
  [[nodiscard]] LocalState<dim> state_at(Index cell, Index facet, bool halfway) const;
  [[nodiscard]] std::string describe(Index cell, const Conserved<dim>& state) const;

  Mesh<dim> mesh_;
  Fields<dim> fields_;
  SchemeSettings settings_;
  InterfaceSolver* interface_solver_;
  PcSaft eos_;
  Fluid fluid_;
  Boundaries<dim> boundaries_;
  Tally tally_;

  // All that follows is derived from mesh and fields, and kept only to spare the step any allocation.
  InterfaceCoupling<dim> interface_;
  std::vector<Index> interface_cells_;
  ScratchArray<Aligned<CellState<dim>>> states_;
  ScratchArray<Response<>> responses_;
  ScratchArray<Profile<dim>> profiles_;
  std::vector<Flux<dim>> fluxes_;
  Fields<dim> next_;
  std::vector<BlockReport> reports_;
  double stable_step_ = 0;
  Index spinodal_cells_ = 0;
  Index spinodal_facets_ = 0;  ///< of the boundary, in the step under way
};

}  // namespace hmm
