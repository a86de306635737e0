#include "hmm/solver/scheme/cell_batch.hpp"
#include "hmm/solver/scheme/gradient_fit.hpp"
#include "hmm/solver/scheme/prefetch.hpp"
#include "hmm/solver/scheme/reconstruction.hpp"

namespace hmm {
namespace {

/// `zone` and `plan` are null for cells that come in no order and stay in place.
template <int dim>
HMM_VECTOR_KERNEL void reconstruct_batch(const ReconstructionPass<dim>& pass, const LaneIndices& cells,
                                         const MovingZone* zone, const MotionPlan<dim>* plan) {
  const bool planned = plan != nullptr;
  const Mesh<dim>& mesh = pass.mesh;
  if (planned) {
    prefetch_mesh(mesh, cells[0]);
    prefetch_batch(pass.responses, cells[0]);
  }
  const Surroundings<dim> around(mesh, cells);
  const auto corners = corners_of(mesh, mesh.vertices(), cells);
  auto [state, centroid] = gather<CellState<dim, Simd>>(pass.states, cells);

  GradientFit<dim, Simd> fit;
  std::array<Primitives<dim, Simd>, dim + 1> neighbors;
  std::array<Vector<dim, Simd>, dim + 1> weights;
  std::array<Vector<dim, Simd>, dim + 1> offsets;
#pragma GCC unroll 4
  for (int k = 0; k <= dim; ++k) {
    if (planned) {
      for_coming_neighbors(mesh, cells[0], k,
                           [&](Link link) { prefetch<sizeof(CellState<dim>)>(pass.states, link.cell()); });
    }
    const auto other =
        gather_from<CellState<dim, Simd>>([&](int lane) -> auto& { return pass.states[around.link(lane, k).cell()]; });
    neighbors[k] = other.local.primitives;
    weights[k] = other.centroid - centroid;
    fit.add(weights[k]);
    offsets[k] = side_offset<dim>(corners, k);
  }
  if (around.any_facet()) fit.complete(corners, [&](int k) { return around.at_facet(k); });
#pragma GCC unroll 4
  for (int k = 0; k <= dim; ++k) weights[k] = fit(weights[k]);

  const auto response = gather<Response<Simd>>(pass.responses, cells);
  auto slopes = limited_slopes<dim>(state.primitives, neighbors, weights, offsets);
  predict(state, slopes, response, pass.fluid, 0.5 * pass.dt);
  if (planned && any_moves(*zone, cells)) {
    const auto travel = 0.5 * (simplex::mean(corners_of(mesh, plan->vertices, cells)) - simplex::mean(corners));
    shift(state, slopes.along(travel), response);
    centroid += travel;
  }

  scatter(Center<dim, Simd>::of(state, centroid), pass.profiles, cells);
#pragma GCC unroll 1
  for (int k = 0; k <= dim; ++k) {
    if (planned) prefetch_batch(pass.profiles, cells[0], k, dim + 1);
    scatter_to(state.primitives.values + slopes.along(offsets[k]),
               [&](int lane) -> auto& { return pass.profiles[cells[lane]].sides[k]; });
  }
}

}  // namespace

template <int dim>
void ReconstructionPass<dim>::over(Index begin, Index end, const MovingZone& zone, const MotionPlan<dim>& plan) const {
  for (Index first = begin; first < end; first += lane_count) {
    reconstruct_batch<dim>(*this, Batch(first, end).items, &zone, &plan);
  }
}

template <int dim>
void ReconstructionPass<dim>::in_place(std::span<const Index> cells) const {
  const auto size = static_cast<Index>(cells.size());
  for (Index first = 0; first < size; first += lane_count) {
    reconstruct_batch<dim>(*this, simplex::gather(cells, Batch(first, size).items), nullptr, nullptr);
  }
}

template struct ReconstructionPass<1>;
template struct ReconstructionPass<2>;
template struct ReconstructionPass<3>;

}  // namespace hmm
