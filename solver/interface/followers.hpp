#pragma once

#include <span>
#include <vector>

#include "hmm/solver/interface/graph.hpp"
#include "hmm/solver/mesh/boundary_freedoms.hpp"

namespace hmm {

/// The layers of bulk vertices that follow the interface, each with a share of the motion of the one before it.
template <int dim>
class Followers {
public:
  Followers(const Mesh<dim>& mesh, const InterfaceGraph<dim>& graph);

  /// These and the interface's own, ascending.
  [[nodiscard]] std::vector<Index> moving_vertices(const InterfaceGraph<dim>& graph) const;

  /// `targets` has a new place for each of the mesh's vertices. Sets the followers' from the interface's.
  void follow(const Mesh<dim>& mesh, const BoundaryFreedoms<dim>& walls, std::span<Vector<dim>> targets) const;

private:
  struct Follower {
    Index vertex;
    double weight;
    Index leaders_end;
  };

  std::vector<Follower> followers_;  ///< layer by layer
  std::vector<Index> leaders_;       ///< each follower's neighbours in the layer before
};

}  // namespace hmm
