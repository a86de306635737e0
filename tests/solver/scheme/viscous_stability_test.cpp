#include <random>

#include "hmm/solver/mesh/connectivity.hpp"
#include "solver/scheme/flow.hpp"

namespace hmm::test {
namespace {

/// Some tetrahedra at a facet then have three neighbors that lie nearly in a plane with them.
Domain jumbled_cube(double side, unsigned seed) {
  constexpr int cells = 4;
  Domain domain = box_domain(3, {{}, {side, side, side}}, side / cells);
  const Mesh<3> lattice(domain.mesh);
  std::vector<Vector<3>> places(lattice.vertices().begin(), lattice.vertices().end());
  std::mt19937 random(seed);
  for (Index turn = 0; turn < 20 * lattice.vertex_count(); ++turn) {
    const Index vertex = turn % lattice.vertex_count();
    const Vector<3> before = places[vertex];
    for (double& x : places[vertex].components) {
      if (x > 0 && x < side)
        x = std::clamp(x + (random() / 0x1p32 - 0.5) * 0.4 * side / cells, 1e-3 * side, 0.999 * side);
    }
    for (const Index cell : lattice.cells_around(vertex)) {
      if (simplex::quality<3>(simplex::gather(places, lattice.cell_vertices()[cell])) < 0.15) places[vertex] = before;
    }
  }
  domain.mesh.coordinates = regrouped<double>(places);
  return domain;
}

TEST(Viscosity, DampsNoiseAtAJaggedInterfaceOfJumbledTetrahedra) {
  constexpr double side = 1e-7;
  for (const unsigned seed : {6, 37, 68}) {
    MeshState state = jumbled_cube(side, seed).mesh;
    const Mesh<3> plain(state);
    std::mt19937 random(seed);
    Fields<3> fields(plain.cell_count());
    for (Index cell = 0; cell < plain.cell_count(); ++cell) {
      const bool liquid = plain.centroids()[cell][0] < side / 2;
      state.phases[cell] = static_cast<std::uint8_t>(liquid ? CellPhase::liquid : CellPhase::vapor);
      const auto velocity = Vector<3>::of([&](int /*axis*/) { return random() / 0x1p32 - 0.5; });
      const PerSpecies density = liquid ? PerSpecies{573.328106, 230.246891} : PerSpecies{16.179133, 0.998174};
      fields.set(cell, Conserved<3>::from({density, {velocity, velocity}}));
    }
    const SchemeSettings settings{.order = 1, .viscosity = std::array{1e-2, 1e-3}, .phase_change = false};
    Simulation<3> simulation(MovingMesh<3>(Mesh<3>(state)), fields, std::vector<BoundaryCondition<3>>(6), settings,
                             closure());
    run_to(simulation, 600 * simulation.stable_step());
    for (Index cell = 0; cell < simulation.mesh().cell_count(); ++cell) {
      ASSERT_LT(norm(simulation.fields()[cell].velocity()), 1) << seed;
    }
  }
}

}  // namespace
}  // namespace hmm::test
