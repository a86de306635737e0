#include "hmm/solver/scheme/cell_states.hpp"

#include <limits>

#include "hmm/solver/base/threads.hpp"

namespace hmm {

template <int dim>
void CellStates<dim>::evaluate(const Mesh<dim>& mesh, const Fields<dim>& fields, const PcSaft& eos,
                               const Fluid& fluid) {
  const Index cells = mesh.cell_count();
  states_.resize(padded(cells));
  responses_.resize(with_responses_ ? group_count(cells) : 0);
  plain_responses_.resize(with_plain_responses_ ? padded(cells) : 0);
  viscosities_.resize(with_viscosities_ ? padded(cells) : 0);
  diffusivities_.resize(with_diffusivities_ ? padded(cells) : 0);
  blocks_.resize(block_count(cells));
  const EvaluationPass<dim> pass{mesh,
                                 eos,
                                 fluid,
                                 fields,
                                 states_.span(),
                                 responses_.span(),
                                 plain_responses_.span(),
                                 properties_,
                                 viscosities_.span(),
                                 diffusivities_.span()};
  for_each_block(cells, [&](Index begin, Index end) {
    blocks_[begin / block_size] = on_simd_target([&](auto on) { return pass.over(on, begin, end); });
  });

  all_ = {.stable_step = std::numeric_limits<double>::infinity()};
  for (const Report& block : blocks_) {
    all_.stable_step = std::min(all_.stable_step, block.stable_step);
    all_.spinodal_cells += block.spinodal_cells;
    all_.clamped_cells += block.clamped_cells;
  }
}

template class CellStates<1>;
template class CellStates<2>;
template class CellStates<3>;

}  // namespace hmm
