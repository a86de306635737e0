#pragma once

#include "hmm/solver/interface/interface.hpp"
#include "hmm/solver/linear/multigrid.hpp"
#include "hmm/solver/mesh/motion_plan.hpp"

namespace hmm::implicit {

/// Vertices cannot give every facet of the interface the speed that it asks for, and a thousandth of a liquid cell's
/// volume is 1 MPa. So what a facet has not swept slides along the interface, to those that have swept too much. It
/// takes the least flow that does so, which has a potential.
template <int dim>
class Sliding {
public:
  /// After any repair of the mesh.
  void forget() { levels_.clear(); }

  /// From the `speeds` of the flow through the facets' present places to those of the facets themselves, which differ
  /// at second order in `dt`. `velocities` are the liquid's. Valid until the next call.
  [[nodiscard]] std::span<const double> facet_speeds(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                     std::span<const double> speeds,
                                                     std::span<const Vector<dim>> velocities, double dt);

  /// Follows that, with the same `speeds` and the plan for its result.
  Convergence solve(const Mesh<dim>& mesh, const MotionPlan<dim>& plan, std::span<const double> speeds, double dt);

  /// Calls `visit(from, to, volume)` for each two adjoining facets. That much liquid goes from beside the first to the
  /// second, and as much vapor comes back.
  void for_each_slide(const auto& visit) const {
    for (std::size_t k = 0; k < edges_.size(); ++k) {
      const auto [first, second] = edges_[k];
      const double volume = conductances_[k] * (potentials_[first][0] - potentials_[second][0]);
      volume > 0 ? visit(first, second, volume) : visit(second, first, -volume);
    }
  }

private:
  void connect(const InterfaceGraph<dim>& graph);

  std::vector<Edge> edges_;
  std::vector<std::array<int, 2>> far_corners_;  ///< per edge, each facet's corner that the other lacks
  std::vector<std::pair<Index, int>> ends_;      ///< each facet at a contact line, and its corner that is not on it
  std::vector<Level> levels_;
  std::vector<Vector<dim>> translations_;  ///< per part
  std::vector<double> lost_;               ///< per part
  std::vector<double> facet_speeds_;
  std::vector<double> conductances_, volumes_;
  std::vector<Vector<1>> capacities_, excesses_, potentials_;
  Multigrid<1> matrix_;
  Krylov<1> krylov_;
};

}  // namespace hmm::implicit
