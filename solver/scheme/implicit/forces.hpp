#pragma once

#include <optional>

#include "hmm/solver/linear/multigrid.hpp"
#include "hmm/solver/scheme/implicit/moment.hpp"

namespace hmm::implicit {

/// What the forces of a step's start do to the velocities, before the pressure has answered.
template <int dim>
struct Kick {
  std::vector<Vector<dim>> gains;          ///< per cell, m/s
  std::vector<Vector<dim>> accelerations;  ///< per cell, by the last pressure alone
  std::vector<double> pressures;           ///< per face
  std::vector<double> jumps;               ///< per interface facet: the liquid's excess pressure, for all reasons
  std::vector<double> recoils;             ///< the part of that which drives out the vapor
  Vector<dim> lost_momentum{};             ///< to the boundary, less the weight
  Convergence convergence;
};

/// The last step's pressure, surface tension, gravity and viscosity. The last is implicit: with the masses M, all
/// forces F at the start, and the part L of the viscous ones that two cells' velocities give,
///
///   (M + share kick L) gain = kick F
template <int dim>
class Forces {
public:
  /// `laplace_jumps` may be empty. The result is valid until the next call, and later stages go on with it.
  [[nodiscard]] Kick<dim>& kick(const Moment<dim>& now, std::span<const double> laplace_jumps);

private:
  /// A wall resists a cell's velocity in all directions, and that along its normal by `across` more.
  struct Anchor {
    Index cell;
    Vector<dim> normal;
    double along = 0;
    double across = 0;

    [[nodiscard]] Vector<dim> impulse(const Vector<dim>& gain) const;
    /// A diagonal matrix that is no smaller, and the same for a wall along the axes.
    [[nodiscard]] Vector<dim> diagonal() const;
  };

  void across_bulk(const Moment<dim>& now, Index face);
  void across_interface(const Moment<dim>& now, Index facet, double laplace_jump);
  void across_boundary(const Moment<dim>& now, Index facet);
  void gather(const Moment<dim>& now, Index cell);
  void book_boundary(const Moment<dim>& now, std::span<const double> laplace_jumps);
  void spread_by_viscosity(const Moment<dim>& now);

  Kick<dim> kick_;
  std::vector<Vector<dim>> frictions_;  ///< per face, the force on its inner cell
  std::vector<double> conductances_;    ///< per face
  std::vector<Anchor> anchors_;         ///< per boundary facet
  std::vector<double> masses_;
  std::vector<Vector<dim>> capacities_;
  std::vector<Vector<dim>> impulses_;
  Multigrid<dim> matrix_;
  Krylov<dim> krylov_;
  BlockSums<double> sums_;
};

/// The force on a cell of the `pressures` on its faces, where its own is `pressure`.
template <int dim>
[[nodiscard]] Vector<dim> push_on(const Faces<dim>& faces, Index cell, double pressure,
                                  std::span<const double> pressures) {
  Vector<dim> force{};
  faces.for_each_side(cell, [&](Index face, double sign) {
    force += (sign * (pressure - pressures[face]) * faces[face].area) * faces[face].normal;
  });
  return force;
}

}  // namespace hmm::implicit
