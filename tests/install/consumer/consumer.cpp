// Lets a stream of vapor hit its own liquid, and asks both MD and the shipped model how much argon condenses.

#include <hmm/core/phase_equilibrium.hpp>
#include <hmm/md/riemann_solver.hpp>
#include <hmm/solver/surrogate/model.hpp>
#include <iostream>

int main() {
  const hmm::Mixture mixture = hmm::argon_methane();
  const hmm::Coexistence rest = hmm::bubble_point(hmm::PcSaft(mixture), 0.3).value();
  const hmm::RiemannProblem problem{.liquid = {.density = rest.liquid_density},
                                    .vapor = {.density = rest.vapor_density, .velocity = -500}};

  // In so small a box only a few molecules condense, so one replica is mostly noise.
  constexpr std::uint64_t replicas = 16;
  double md_flux = 0;
  for (std::uint64_t replica = 0; replica < replicas; ++replica) {
    const hmm::Replica md = hmm::md::solve_riemann(mixture, {.particles = 1024}, problem, {.replica = replica});
    md_flux += md.solution.mass_flux[0] / replicas;
  }

  hmm::InterfaceAnswer answer;
  hmm::load_model(MODEL_FILE, mixture)->solve({&problem, 1}, {}, {&answer, 1});

  std::cout << "pressure " << rest.pressure << "\nmd_argon_flux " << md_flux << "\nmodel_argon_flux "
            << answer.solution.mass_flux[0] << '\n';
}
