#pragma once

#include "hmm/solver/scheme/implicit/projection.hpp"
#include "hmm/solver/scheme/implicit/sliding.hpp"

namespace hmm::implicit {

/// What the fields after a step say about it.
struct Carried {
  double courant = 0;       ///< the largest share of a cell that has left it
  double blend_change = 0;  ///< the largest by diffusion and exchange, over the density
};

/// Carries masses and momenta through the moving faces, from upwind and with MUSCL-Hancock's profiles.
template <int dim>
class Advection {
public:
  /// All that the stages before have found. `diffusion` is null if no composition can change.
  struct Given {
    const Moment<dim>& now;
    const Kick<dim>& kick;
    const Flow& flow;
    const MotionPlan<dim>& plan;
    const Sliding<dim>& sliding;
    const Diffusion<dim>* diffusion;
  };

  /// Takes the masses that the flow takes through all faces but the interface's.
  void carry_masses(const Given& given);
  /// After that.
  [[nodiscard]] Masses gain(const Moment<dim>& now, Index cell) const {
    return slid_[cell].masses - now.faces.outflow(cell, masses_);
  }

  /// Adds diffusion and the `fluxes` through the interface, and carries the momenta along.
  Carried finish(const Given& given, std::span<const Masses> fluxes, Fields<dim>& next);

  /// What has left through the boundary.
  [[nodiscard]] Flux<dim> outflow(const Mesh<dim>& mesh) const;

private:
  /// What a cell sends to a face at the offset r is its value + gradient . (r + shift).
  struct Source {
    Masses density;
    Vector<dim> velocity;
    Vector<dim> shift;
    double blend_change = 0;  ///< in half the step, by diffusion
    double blend_range = 0;   ///< beyond which a face's blend would make new extremes
  };

  struct Amounts {
    Masses masses;
    Vector<dim> momentum;
  };

  void find_source(const Given& given, Index cell);
  [[nodiscard]] Masses density_at(const Moment<dim>& now, Index cell, const Vector<dim>& offset) const;
  [[nodiscard]] Vector<dim> velocity_at(const Moment<dim>& now, Index cell, const Vector<dim>& offset) const;
  void across_bulk(const Given& given, Index face);
  void across_boundary(const Given& given, Index facet);
  void slide(const Given& given);
  void finish_bulk(const Given& given, Index face);
  void finish_interface(const Given& given, Index facet, const Masses& flux);
  void finish_boundary(const Given& given, Index facet);
  void update(const Given& given, Index cell, Fields<dim>& next, Largest<2>& most) const;

  std::vector<Source> sources_;
  std::vector<Amounts> slid_;  ///< per cell
  // Per face, what passes it.
  std::vector<double> volumes_, blends_;
  std::vector<Masses> masses_;
  std::vector<Vector<dim>> momenta_;
  BlockSums<Largest<2>> largest_;
};

/// How far a plan takes a cell's centroid.
template <int dim>
[[nodiscard]] Vector<dim> displacement_of(const Moment<dim>& now, const MotionPlan<dim>& plan, Index cell) {
  if (now.start().moving.zone().has_cell[cell] == 0) return {};
  Vector<dim> sum{};
  for (const Index vertex : now.mesh().cell_vertices()[cell]) {
    sum += plan.vertices[vertex] - now.mesh().vertices()[vertex];
  }
  return sum * (1.0 / (dim + 1));
}

}  // namespace hmm::implicit
