#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "hmm/core/closure/interface_features.hpp"
#include "hmm/core/model_metadata.hpp"
#include "hmm/solver/surrogate/interface_solver.hpp"

namespace hmm {

/// The trained layers: fills one row of `coefficients` for each of the `rows` rows of `encoded`.
/// Several threads may call it at once.
using Network = std::function<void(std::size_t rows, std::span<const double> encoded, std::span<double> coefficients)>;

/// Runs the fixed first and last layers around a network. In TorchScript their several hundred small operations
/// would cost more than a whole time step in 1D.
class NetworkSolver final : public InterfaceSolver {
public:
  NetworkSolver(const Mixture& mixture, Constraints constraints, Network network,
                int format_version = model_format_version);

  void solve(std::span<const RiemannProblem> problems, std::span<const double> laplace_jumps,
             std::span<InterfaceAnswer> answers) override;

  [[nodiscard]] const Mixture& mixture() const override { return eos_.mixture(); }

private:
  struct Block;
  void solve_mass(const Block& block) const;
  template <class Layers>
  void solve_thermodynamic(const Block& block) const;

  PcSaft eos_;
  LayerConstants constants_;
  Constraints constraints_;
  int format_version_;
  Network network_;
};

}  // namespace hmm
