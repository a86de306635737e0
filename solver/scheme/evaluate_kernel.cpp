#include "hmm/solver/scheme/cell_batch.hpp"
#include "hmm/solver/scheme/eos_block.hpp"
#include "hmm/solver/scheme/prefetch.hpp"

namespace hmm {
namespace {

template <int dim>
HMM_VECTOR_KERNEL typename EvaluationPass<dim>::Report evaluate_cells(const EvaluationPass<dim>& pass, Index begin,
                                                                      Index end, const EosArrays& eos) {
  typename EvaluationPass<dim>::Report report;
  Simd stable_step = HUGE_VAL;
  for (Index first = begin; first < end; first += lane_count) {
    prefetch_fields(pass.fields, first);
    prefetch_batch(pass.mesh.widths(), first);
    prefetch_batch(pass.mesh.centroids(), first);
    prefetch_batch(pass.states, first);
    if (!pass.responses.empty()) prefetch_batch(pass.responses, first);
    // The next block's densities, for its equation of state.
    for (const auto a : each_species) prefetch_batch(std::span(pass.fields.density(a)), first + block_size);
    const Batch cells(first, end);
    const Batch rows(first - begin, end - begin);
    const auto column = [&](std::span<double> values) { return rows.load(values.data()); };
    const Thermodynamics<Simd> values{
        column(eos.pressure),
        column(eos.mu_residual[0]) - column(eos.mu_residual[1]),
        {column(eos.hessian_residual[0]), column(eos.hessian_residual[1]), column(eos.hessian_residual[2])}};
    const Simd width = cells.load(pass.mesh.widths().data());
    const auto result =
        pass.fluid.evaluate(load(pass.fields, cells), values, are_liquid(pass.mesh, cells.items), dim * width);

    scatter(result.state, pass.states, cells.items);
    for (const Index cell : cells.items) pass.states[cell].centroid = pass.mesh.centroids()[cell];
    if (!pass.responses.empty()) scatter(result.response, pass.responses, cells.items);
    stable_step = min(stable_step, width / result.signal_speed);
    report.spinodal_cells += cells.count(result.response.regular < 1);
  }
  report.stable_step = std::min({stable_step[0], stable_step[1], stable_step[2], stable_step[3]});
  return report;
}

}  // namespace

template <int dim>
auto EvaluationPass<dim>::over(Index begin, Index end) const -> Report {
  EosBlock block;
  const EosArrays values = block.evaluate(eos, fields, begin, end);
  return evaluate_cells(*this, begin, end, values);
}

template struct EvaluationPass<1>;
template struct EvaluationPass<2>;
template struct EvaluationPass<3>;

}  // namespace hmm
