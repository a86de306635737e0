#include "hmm/solver/scheme/implicit/sliding.hpp"

#include "hmm/solver/mesh/connectivity.hpp"

namespace hmm::implicit {
namespace {

/// The size of a facet's ridge opposite one corner, times the direction that leaves the facet there.
template <int dim>
Vector<dim> out_over_ridge(const Mesh<dim>& mesh, Index facet, int corner) {
  const auto corners = simplex::gather(mesh.vertices(), mesh.facet_vertices()[facet]);
  const Vector<dim>& next = corners[(corner + 1) % dim];
  if constexpr (dim == 3) return cross(corners[(corner + 2) % dim] - next, mesh.normals()[facet]);
  const Vector<dim> along = next - corners[corner];
  return along * ((mesh.axisymmetric() ? Metric::turn * next[dim - 1] : 1) / norm(along));
}

}  // namespace

template <int dim>
void Sliding<dim>::connect(const InterfaceGraph<dim>& graph) {
  const auto count = static_cast<Index>(graph.facets.size());
  edges_.clear();
  far_corners_.clear();
  ends_.clear();
  if constexpr (dim > 1) {
    std::vector<std::pair<std::array<Index, dim - 1>, Index>> ridges;
    for (Index facet = 0; facet < count; ++facet) {
      for (int k = 0; k < dim; ++k)
        ridges.emplace_back(sorted(simplex::facet(graph.facets[facet], k)), dim * facet + k);
    }
    std::ranges::sort(ridges);
    for (std::size_t k = 0; k < ridges.size(); ++k) {
      const Index own = ridges[k].second;
      if (k + 1 == ridges.size() || ridges[k + 1].first != ridges[k].first) {
        ends_.emplace_back(own / dim, own % dim);
        continue;
      }
      const Index other = ridges[++k].second;
      edges_.push_back({own / dim, other / dim});
      far_corners_.push_back({own % dim, other % dim});
    }
  }
  levels_ = levels_of(count, edges_, {}, dim - 1);
}

/// The layer between a facet's old place and its new one is speed x dt / 2 thick on average, and the liquid streams
/// along it, past vertices that move as `InterfaceMotion` has them.
template <int dim>
std::span<const double> Sliding<dim>::facet_speeds(const Mesh<dim>& mesh, const Interface<dim>& interface,
                                                   std::span<const double> speeds,
                                                   std::span<const Vector<dim>> velocities, double dt) {
  const InterfaceGraph<dim>& graph = interface.graph();
  if (levels_.empty()) connect(graph);
  facet_speeds_.assign(speeds.begin(), speeds.end());
  interface.fit_vectors(mesh, speeds, translations_);
  const auto passing = [&](Index first, Index second, const Vector<dim>& ridge) {
    const Index part = graph.part_of(first);
    const Vector<dim> stream = 0.5 * (velocities[first] + velocities[second]) - translations_[part];
    return interface.has_pin(part) ? 0 : 0.25 * dt * (speeds[first] + speeds[second]) * dot(stream, ridge);
  };
  for (std::size_t k = 0; k < edges_.size(); ++k) {
    const auto [first, second] = edges_[k];
    const Vector<dim> ridge =
        0.5 * (out_over_ridge(mesh, first, far_corners_[k][0]) - out_over_ridge(mesh, second, far_corners_[k][1]));
    const double volume = passing(first, second, ridge);
    facet_speeds_[first] -= volume / mesh.areas()[first];
    facet_speeds_[second] += volume / mesh.areas()[second];
  }
  // The boundary's fluxes do not know of what leaves at a contact line, so the whole part gets it back.
  lost_.assign(graph.closed.size(), 0);
  for (const auto& [facet, corner] : ends_) {
    const double volume = passing(facet, facet, out_over_ridge(mesh, facet, corner));
    facet_speeds_[facet] -= volume / mesh.areas()[facet];
    lost_[graph.part_of(facet)] += volume;
  }
  for (const Index facet : mesh.interface_facets()) {
    facet_speeds_[facet] += lost_[graph.part_of(facet)] / interface.part_area(graph.part_of(facet));
  }
  return facet_speeds_;
}

template <int dim>
Convergence Sliding<dim>::solve(const Mesh<dim>& mesh, const MotionPlan<dim>& plan, std::span<const double> speeds,
                                double dt) {
  // Each connected part sweeps its volume exactly, so the capacities only keep the matrix regular.
  constexpr double faint = 1e-11;
  if (edges_.empty()) return {};
  const Index count = mesh.interface_facet_count();
  for (auto* values : {&capacities_, &excesses_, &potentials_}) values->resize(count);
  volumes_.resize(count);
  for (const Index facet : mesh.interface_facets()) {
    capacities_[facet] = {faint * mesh.areas()[facet]};
    excesses_[facet] = {speeds[facet] * mesh.areas()[facet] * dt - plan.swept_volumes[facet]};
    volumes_[facet] = mesh.volumes()[mesh.facet_cells()[facet].inner];
  }
  conductances_.clear();
  for (const auto [first, second] : edges_) conductances_.push_back(mesh.areas()[first] + mesh.areas()[second]);
  matrix_.set(levels_, capacities_, conductances_);
  return krylov_.conjugate_gradients(matrix_.system(), potentials_, excesses_,
                                     {.scales = volumes_, .negligible = 1e-12, .reduction = 0.05, .tolerated = 1e-6});
}

template class Sliding<1>;
template class Sliding<2>;
template class Sliding<3>;

}  // namespace hmm::implicit
