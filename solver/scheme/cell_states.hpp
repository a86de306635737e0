#pragma once

#include <span>
#include <vector>

#include "hmm/solver/base/scratch_array.hpp"
#include "hmm/solver/scheme/bulk_kernels.hpp"
#include "hmm/solver/scheme/settings.hpp"

namespace hmm {

/// What the equation of state says of each cell's conserved values.
template <int dim>
class CellStates {
public:
  /// Only profiles need responses, and implicit steps a plain copy of them. `properties` serves for those that are
  /// real, and must outlive this.
  CellStates(const SchemeSettings& settings, bool axisymmetric, const LocalProperties* properties)
      : with_responses_(settings.needs_profiles(axisymmetric)),
        with_plain_responses_(settings.implicit),
        with_viscosities_(settings.real.viscosity),
        with_diffusivities_(settings.real.diffusivity),
        properties_(properties) {}

  /// Replaces all values. Allocates only if the mesh has grown.
  void evaluate(const Mesh<dim>& mesh, const Fields<dim>& fields, const PcSaft& eos, const Fluid& fluid);

  [[nodiscard]] const LocalState<dim>& operator[](Index cell) const { return states_[cell]; }
  [[nodiscard]] std::span<const LocalState<dim>> states() const { return states_.span(); }
  [[nodiscard]] std::span<const Interleaved<Response<>>> responses() const { return responses_.span(); }
  [[nodiscard]] const Response<>& response(Index cell) const { return plain_responses_[cell]; }
  /// These two are empty if constant.
  [[nodiscard]] std::span<const double> viscosities() const { return viscosities_.span(); }
  [[nodiscard]] std::span<const double> diffusivities() const { return diffusivities_.span(); }

  /// The least time in which a signal crosses a cell's width.
  [[nodiscard]] double crossing_time() const { return all_.stable_step; }
  /// How many are inside the spinodal, or beyond it in the other phase.
  [[nodiscard]] Index spinodal_cells() const { return all_.spinodal_cells; }
  /// How many are denser than the real viscosity's fit reaches.
  [[nodiscard]] Index clamped_cells() const { return all_.clamped_cells; }

private:
  using Report = typename EvaluationPass<dim>::Report;

  bool with_responses_;
  bool with_plain_responses_;
  bool with_viscosities_;
  bool with_diffusivities_;
  const LocalProperties* properties_;
  ScratchArray<LocalState<dim>> states_;
  ScratchArray<Interleaved<Response<>>> responses_;
  ScratchArray<Response<>> plain_responses_;
  ScratchArray<double> viscosities_;
  ScratchArray<double> diffusivities_;
  std::vector<Report> blocks_;
  Report all_;
};

}  // namespace hmm
