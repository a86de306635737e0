#include "hmm/solver/interface/bodies.hpp"

#include <map>
#include <set>

#include "hmm/core/error.hpp"
#include "hmm/solver/mesh/disjoint_sets.hpp"

namespace hmm {

template <int dim>
Bodies<dim>::Bodies(const Mesh<dim>& mesh, const BodyNumbers& known) : next_(known.next) {
  DisjointSets connected(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Link link : mesh.cell_links()[cell]) {
      if (link.in_bulk() && link.cell() < cell) connected.join(cell, link.cell());
    }
  }
  of_cell_ = connected.set_numbers();
  const Index count = std::ranges::max(of_cell_) + 1;
  if (known.numbers.empty()) {
    for (Index& body : of_cell_) ++body;
    next_ = count + 1;
    return;
  }
  const std::set<Index> distinct(known.numbers.begin(), known.numbers.end());
  if (std::ssize(known.numbers) != count || std::ssize(distinct) != count || *distinct.begin() < 1 ||
      *distinct.rbegin() >= next_ || next_ > 10 * max_cells) {
    throw InputError("the mesh is damaged: the numbers of its bodies do not fit it");
  }
  for (Index& body : of_cell_) body = known.numbers[body];
}

template <int dim>
BodyNumbers Bodies<dim>::numbers() const {
  BodyNumbers result{.numbers = {}, .next = next_};
  std::set<Index> seen;
  Index last = 0;
  for (const Index body : of_cell_) {
    if (std::exchange(last, body) != body && seen.insert(body).second) result.numbers.push_back(body);
  }
  return result;
}

template <int dim>
Index Bodies<dim>::found(std::span<const Index> cells) {
  for (const Index cell : cells) of_cell_[cell] = next_;
  return next_++;
}

template <int dim>
Index Bodies<dim>::join(const Mesh<dim>& mesh, std::span<const Index> bodies) {
  if (bodies.size() == 1) return bodies[0];
  std::vector<double> volumes(bodies.size() + 1);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    volumes[std::ranges::find(bodies, of_cell_[cell]) - bodies.begin()] += mesh.volumes()[cell];
  }
  const Index largest = bodies[std::max_element(volumes.begin(), volumes.end() - 1) - volumes.begin()];
  std::ranges::replace_if(
      of_cell_, [&](Index body) { return std::ranges::count(bodies, body) > 0; }, largest);
  return largest;
}

/// Fronts spread from all the cells at once, and join where they meet. The search ends when only one is left that
/// moves, so it costs as much as the small pieces.
template <int dim>
std::vector<Index> Bodies<dim>::separate(const Mesh<dim>& mesh, std::span<const Index> cells) {
  if (cells.empty()) return {};
  std::vector<Index> fronts(mesh.cell_count(), -1);
  std::vector<Index> reached(cells.begin(), cells.end());
  for (Index k = 0; k < std::ssize(cells); ++k) fronts[cells[k]] = k;
  DisjointSets joined(cells.size());
  std::vector<Index> waiting(cells.size(), 1);  // per front that is a root, its cells that are yet to be visited
  auto moving = std::ssize(cells);
  for (std::size_t k = 0; moving > 1; ++k) {
    const Index cell = reached[k];
    for (const Link link : mesh.cell_links()[cell]) {
      if (!link.in_bulk()) continue;
      const Index own = joined.root(fronts[cell]);
      if (fronts[link.cell()] < 0) {
        fronts[link.cell()] = own;
        reached.push_back(link.cell());
        ++waiting[own];
      } else if (const Index met = joined.root(fronts[link.cell()]); met != own) {
        joined.join(own, met);
        waiting[joined.root(own)] = waiting[own] + waiting[met];
        --moving;
      }
    }
    if (--waiting[joined.root(fronts[cell])] == 0) --moving;
  }

  std::map<Index, std::vector<Index>> pieces;
  for (const Index cell : reached) pieces[joined.root(fronts[cell])].push_back(cell);
  const auto rank = [&](const auto& piece) { return std::pair(waiting[piece.first] > 0, piece.second.size()); };
  pieces.erase(std::ranges::max_element(pieces, {}, rank));
  std::vector<Index> numbers{of_cell_[cells[0]]};
  for (const auto& [front, piece] : pieces) numbers.push_back(found(piece));
  return numbers;
}

template class Bodies<1>;
template class Bodies<2>;
template class Bodies<3>;

}  // namespace hmm
