#pragma once

#include "hmm/solver/scheme/implicit/diffusion.hpp"
#include "hmm/solver/scheme/implicit/forces.hpp"

namespace hmm::implicit {

/// The flow of one step, once the pressure has answered.
struct Flow {
  std::vector<double> passing;    ///< per face, the volume that passes its present place
  std::vector<double> rises;      ///< per cell, of the pressure
  std::vector<double> pressures;  ///< per cell, for the next step
  std::vector<Masses> fluxes;     ///< per interface facet, into the vapor
  double compression = 0;         ///< the largest relative change of a density
  Convergence convergence;
};

/// Implicit sound. The rise r of the pressure changes what passes each face, and the volume that then leaves a cell
/// must take the equation of state's pressure to the new one. With the bulk modulus K:
///
///   V (lead r / K - excess) + sum over the faces of (passing + dt kick area (r - r_outer) / (rho distance)) = 0
template <int dim>
class Projection {
public:
  /// Completes `kick`. `evaporation` is empty without phase change. The result is valid until the next call.
  [[nodiscard]] Flow& solve(const Moment<dim>& now, Kick<dim>& kick, std::span<const Evaporation> evaporation);

private:
  void find_carriers(const Moment<dim>& now, const Kick<dim>& kick, Index cell);
  void across_bulk(const Moment<dim>& now, Index face);
  void across_interface(const Moment<dim>& now, const Kick<dim>& kick, Index facet, const Evaporation& evaporation);
  void across_boundary(const Moment<dim>& now, const Kick<dim>& kick, Index facet);
  void gather(const Moment<dim>& now, Index cell);
  void answer_at_interface(const Moment<dim>& now, Index facet, const Evaporation& evaporation);
  void answer_at_boundary(const Moment<dim>& now, Index facet);
  /// Returns the cell's compression.
  double answer_in_cell(const Moment<dim>& now, Kick<dim>& kick, Index cell);
  /// The normal velocity that a cell gives a face of the rim, before any pressure at the face itself acts.
  [[nodiscard]] double carried_to(const Moment<dim>& now, Index face) const;

  /// A cell's part in its faces' velocities.
  struct Carrier {
    Vector<dim> velocity;
    double time;  ///< for which the last pressure acts at the faces, and not at the cell
  };

  Flow flow_;
  std::vector<Carrier> carriers_;
  std::vector<double> conductances_;  ///< per face; on the rim, what leaves for each Pa of the cell's own rise
  std::vector<double> added_;         ///< per face, the volume that the rises drive through it
  std::vector<double> face_rises_;
  std::vector<Vector<1>> capacities_, lacks_, rises_;
  Multigrid<1> matrix_;
  Krylov<1> krylov_;
  BlockSums<Largest<1>> largest_;
};

}  // namespace hmm::implicit
