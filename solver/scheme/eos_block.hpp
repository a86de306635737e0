#pragma once

#include "hmm/core/pcsaft.hpp"
#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/scheme/fields.hpp"

namespace hmm {

/// Room for the equation of state of one block of cells, small enough to stay in the cache.
class EosBlock {
public:
  /// The pressure, the residual potentials and their slopes, valid while this lives.
  template <int dim>
  EosArrays evaluate(const PcSaft& eos, const Fields<dim>& fields, Index begin, Index end) {
    const auto size = static_cast<std::size_t>(end - begin);
    const auto column = [&](int i) { return std::span(columns_[i]).first(size); };
    const auto density = [&](int a) { return std::span(fields.density(a)).subspan(begin, size); };
    const EosArrays values{.pressure = column(0),
                           .mu_residual = {column(1), column(2)},
                           .hessian_residual = {column(3), column(4), column(5)}};
    eos.evaluate(density(0), density(1), values);
    return values;
  }

private:
  alignas(64) std::array<std::array<double, block_size>, 6> columns_;
};

}  // namespace hmm
