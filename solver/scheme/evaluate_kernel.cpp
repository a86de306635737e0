#include "hmm/solver/scheme/cell_batch.hpp"
#include "hmm/solver/scheme/eos_block.hpp"
#include "hmm/solver/scheme/local_properties.hpp"
#include "hmm/solver/scheme/prefetch.hpp"

namespace hmm {
namespace {

struct LaneTable {
  const LocalProperties& properties;

  [[nodiscard]] static Simd whole_part(const Simd& value) {
    return Simd::of([&](int lane) { return static_cast<double>(static_cast<int>(value[lane])); });
  }
  [[nodiscard]] LocalProperties::Pair<Simd> pair(const Simd& place) const {
    return gather_from<LocalProperties::Pair<Simd>>(
        [&](int lane) -> auto& { return properties.pair(static_cast<int>(place[lane])); });
  }
  [[nodiscard]] Simd densest(const Simd& row) const {
    return Simd::of([&](int lane) { return properties.densest(static_cast<int>(row[lane])); });
  }
};

}  // namespace

template <int dim>
template <SimdTarget target>
HMM_VECTOR_KERNEL auto EvaluationPass<dim>::over(On<target>, Index begin, Index end) const -> Report {
  EosBlock block;
  const EosArrays arrays = block.evaluate(eos, fields, begin, end);
  Report report{.stable_step = HUGE_VAL};
  Simd stable_step = HUGE_VAL;
  for (Index first = begin; first < end; first += lane_count) {
    prefetch_batch(states.data(), first);
    if (!responses.empty()) prefetch_batch(responses.data(), first);
    if (begins_line(first)) {
      prefetch_fields(fields, first);
      prefetch_batch(mesh.widths().data(), first);
      // The next block's densities, for its equation of state.
      for (const auto a : each_species) prefetch_batch(fields.density(a).data(), first, block_size);
    }
    const Batch cells(first, end);
    const auto column = [&](std::span<double> values) { return Simd::load(&values[first - begin], cells.size); };
    const Thermodynamics<Simd> values{
        column(arrays.pressure),
        column(arrays.mu_residual[0]) - column(arrays.mu_residual[1]),
        {column(arrays.hessian_residual[0]), column(arrays.hessian_residual[1]), column(arrays.hessian_residual[2])}};
    const Simd width = cells.load(mesh.widths().data());
    const Conserved<dim, Simd> conserved = load(fields, cells);
    const LaneMask liquid = are_liquid(mesh, cells);
    Simd diffusivity = fluid.diffusivity<Simd>(liquid);
    if (properties != nullptr) {
      const auto local = properties->at<Simd>(conserved.density, liquid, LaneTable{*properties});
      if (!viscosities.empty()) cells.store(local.viscosity, viscosities.data());
      if (!diffusivities.empty()) cells.store(diffusivity = local.diffusivity, diffusivities.data());
      report.clamped_cells += cells.count(local.clamped);
    }
    const auto result = fluid.evaluate(conserved, values, liquid, dim * width, diffusivity);

    cells.scatter(result.state, states);
    if (!responses.empty()) twin_at<Response<Simd>>(responses, first) = result.response;
    if (!plain_responses.empty()) cells.scatter(result.response, plain_responses);
    stable_step = min(stable_step, width / result.signal_speed);
    report.spinodal_cells += cells.count(result.response.regular < 1);
  }
  for (int lane = 0; lane < lane_count; ++lane) report.stable_step = std::min(report.stable_step, stable_step[lane]);
  return report;
}

template auto EvaluationPass<1>::over(ThisTarget, Index, Index) const -> Report;
template auto EvaluationPass<2>::over(ThisTarget, Index, Index) const -> Report;
template auto EvaluationPass<3>::over(ThisTarget, Index, Index) const -> Report;

}  // namespace hmm
