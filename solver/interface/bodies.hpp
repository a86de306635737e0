#pragma once

#include <span>
#include <vector>

#include "hmm/solver/mesh/mesh.hpp"

namespace hmm {

/// What a checkpoint keeps of the bodies. Without numbers, they count from 1.
struct BodyNumbers {
  std::vector<Index> numbers;  ///< in the order of the bodies' first cells
  Index next = 1;

  friend bool operator==(const BodyNumbers&, const BodyNumbers&) = default;
};

/// The connected parts of each phase: droplets, bubbles, and what surrounds them. Each has a number that lasts, and
/// that no later body takes.
template <int dim>
class Bodies {
public:
  /// Throws InputError if `known` has numbers that do not fit the mesh.
  Bodies(const Mesh<dim>& mesh, const BodyNumbers& known);

  [[nodiscard]] BodyNumbers numbers() const;
  [[nodiscard]] Index of(Index cell) const { return of_cell_[cell]; }

  /// For whoever gives the cells new numbers.
  [[nodiscard]] std::vector<Index>& of_cells() { return of_cell_; }

  /// Makes `cells` a new body, and returns its number.
  Index found(std::span<const Index> cells);
  /// The largest of `bodies` takes in the others. Returns its number.
  Index join(const Mesh<dim>& mesh, std::span<const Index> bodies);
  /// `cells` are of one body that may have come apart between them. The piece with the most cells keeps the number.
  /// Returns those of all pieces.
  std::vector<Index> separate(const Mesh<dim>& mesh, std::span<const Index> cells);

private:
  std::vector<Index> of_cell_;
  Index next_;
};

}  // namespace hmm
