#include "hmm/solver/interface/followers.hpp"

#include "hmm/solver/mesh/connectivity.hpp"

namespace hmm {
namespace {

/// How much of the motion of the layer before it each layer of bulk vertices takes up.
template <int dim>
std::vector<double> follower_weights() {
  if constexpr (dim == 1) return {};
  if constexpr (dim == 2) return {0.9, 0.7, 0.5};
  return {0.7, 0.5};
}

}  // namespace

template <int dim>
Followers<dim>::Followers(const Mesh<dim>& mesh, const InterfaceGraph<dim>& graph) {
  std::vector<char> reached(mesh.vertices().size());
  for (const Index vertex : graph.vertices) reached[vertex] = 1;

  std::vector<std::pair<Index, Index>> links;
  std::vector<Index> last_leader(reached.size(), -1);  // spares the sort most repeats
  for (const double weight : follower_weights<dim>()) {
    links.clear();
    for (const auto& cell : mesh.cell_vertices()) {
      int leaders = 0;
      for (const Index vertex : cell) leaders += reached[vertex];
      if (leaders == 0 || leaders == dim + 1) continue;
      for (const Index leader : cell) {
        for (const Index vertex : cell) {
          if (reached[leader] && !reached[vertex] && last_leader[vertex] != leader) {
            links.emplace_back(vertex, last_leader[vertex] = leader);
          }
        }
      }
    }
    sort_unique(links);
    for (const auto& [vertex, leader] : links) {
      if (!reached[vertex]) followers_.push_back({vertex, weight, 0});
      reached[vertex] = 1;
      leaders_.push_back(leader);
      followers_.back().leaders_end = static_cast<Index>(leaders_.size());
    }
  }
}

template <int dim>
std::vector<Index> Followers<dim>::moving_vertices(const InterfaceGraph<dim>& graph) const {
  auto vertices = graph.vertices;
  for (const auto& follower : followers_) vertices.push_back(follower.vertex);
  std::ranges::sort(vertices);
  return vertices;
}

template <int dim>
void Followers<dim>::follow(const Mesh<dim>& mesh, const BoundaryFreedoms<dim>& walls,
                            std::span<Vector<dim>> targets) const {
  const auto vertices = mesh.vertices();
  Index begin = 0;
  for (const Follower& follower : followers_) {
    Vector<dim> displacement{};
    for (Index k = begin; k < follower.leaders_end; ++k) displacement += targets[leaders_[k]] - vertices[leaders_[k]];
    displacement *= follower.weight / (follower.leaders_end - begin);
    targets[follower.vertex] = vertices[follower.vertex] + allowed(walls.of(follower.vertex), displacement);
    begin = follower.leaders_end;
  }
}

template class Followers<1>;
template class Followers<2>;
template class Followers<3>;

}  // namespace hmm
