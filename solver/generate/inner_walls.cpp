#include "hmm/solver/generate/inner_walls.hpp"

#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/disjoint_sets.hpp"

namespace hmm {
namespace {

/// Around a vertex of a wall, the cells that reach each other without crossing a wall get one copy of it.
template <int dim>
void copy_wall_vertices(LabelledCells<dim>& mesh, std::span<const Index> twins) {
  std::vector<bool> on_wall(mesh.points.size());
  // Corner k of a cell has the number of its side k.
  DisjointSets corners(twins.size());
  for (Index side = 0; side < std::ssize(twins); ++side) {
    if (twins[side] < side) continue;
    for (const Index vertex : facet_at<dim>(mesh.cells, side)) {
      const auto corner_beside = [&](Index own) {
        const auto& cell = mesh.cells[own / (dim + 1)];
        return static_cast<Index>(own - own % (dim + 1) + (std::ranges::find(cell, vertex) - cell.begin()));
      };
      if (mesh.labels[side] == no_label) {
        corners.join(corner_beside(side), corner_beside(twins[side]));
      } else {
        on_wall[vertex] = true;
      }
    }
  }
  const auto vertex_at = [&](Index corner) -> Index& { return mesh.cells[corner / (dim + 1)][corner % (dim + 1)]; };
  std::vector<bool> taken(on_wall.size());
  for (Index corner = 0; corner < std::ssize(twins); ++corner) {
    const Index vertex = vertex_at(corner);
    if (!on_wall[vertex]) continue;
    if (corners.root(corner) != corner) {
      vertex_at(corner) = vertex_at(corners.root(corner));
    } else if (taken[vertex]) {
      vertex_at(corner) = static_cast<Index>(mesh.points.size());
      mesh.points.push_back(Vector<dim>(mesh.points[vertex]));
    }
    taken[vertex] = true;
  }
}

/// Splits a side's cell at a new vertex in that side's centre.
template <int dim>
void split_at_side(LabelledCells<dim>& mesh, Index side, std::vector<Index>& parents) {
  const Index cell = side / (dim + 1);
  const int apex = side % (dim + 1);
  const auto whole = mesh.cells[cell];
  std::array<Index, dim + 1> labels;
  std::copy_n(&mesh.labels[side - apex], dim + 1, labels.begin());
  const auto center = static_cast<Index>(mesh.points.size());
  mesh.points.push_back(simplex::mean(simplex::gather(mesh.points, simplex::facet(whole, apex))));
  for (int k = 1; k <= dim; ++k) {
    const int replaced = (apex + k) % (dim + 1);
    const Index piece = k == 1 ? cell : static_cast<Index>(mesh.cells.size());
    if (k > 1) {
      mesh.cells.push_back(whole);
      mesh.labels.resize(mesh.labels.size() + dim + 1);
      parents.push_back(parents[cell]);
    }
    mesh.cells[piece][replaced] = center;
    for (int j = 0; j <= dim; ++j) {
      mesh.labels[piece * (dim + 1) + j] = j == apex || j == replaced ? labels[j] : no_label;
    }
  }
}

}  // namespace

template <int dim>
Index cut_inner_walls(LabelledCells<dim>& mesh) {
  copy_wall_vertices(mesh, match_sides<dim>(mesh.cells, mesh.points.size()));

  const auto count = static_cast<Index>(mesh.cells.size());
  std::vector<Index> parents(count);
  std::iota(parents.begin(), parents.end(), 0);
  Index splits = 0;
  // A cell's second split waits for the next round. Its twin's split may have parted the two by then.
  for (Index before = -1; splits > before;) {
    before = splits;
    const std::vector<Index> twins = match_sides<dim>(mesh.cells, mesh.points.size());
    for (Index side = 0; side < std::ssize(twins); ++side) {
      if (twins[side] < 0 || mesh.labels[side] == no_label) continue;
      split_at_side(mesh, side, parents);
      ++splits;
      side += dim - side % (dim + 1);
    }
  }
  for (Domain::Group& group : mesh.groups) {
    for (Index cell = count; cell < std::ssize(parents); ++cell) {
      if (std::ranges::binary_search(group.cells, parents[cell])) group.cells.push_back(cell);
    }
  }
  return splits;
}

template Index cut_inner_walls(LabelledCells<1>&);
template Index cut_inner_walls(LabelledCells<2>&);
template Index cut_inner_walls(LabelledCells<3>&);

}  // namespace hmm
