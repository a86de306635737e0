#include "hmm/solver/scheme/body_totals.hpp"

#include <map>

namespace hmm {

template <int dim>
std::vector<BodyTotals> body_totals(const Simulation<dim>& simulation) {
  const Mesh<dim>& mesh = simulation.mesh();
  const Bodies<dim>& bodies = simulation.moving_mesh().bodies();
  std::map<Index, BodyTotals> sums;
  // Most cells belong to the body of the one before.
  for (Index cell = 0; cell < mesh.cell_count();) {
    BodyTotals& body = sums[bodies.of(cell)];
    body.number = bodies.of(cell);
    body.phase = mesh.phases()[cell];
    for (; cell < mesh.cell_count() && bodies.of(cell) == body.number; ++cell) {
      const Conserved<dim> state = simulation.fields()[cell];
      const double volume = mesh.volumes()[cell];
      body.volume += volume;
      body.centroid += resized<3>(volume * mesh.metric().of_whole_body(mesh.centroids()[cell]));
      body.velocity += resized<3>(volume * mesh.metric().of_whole_body(state.momentum));
      for (const auto a : each_species) body.mass[a] += volume * state.density[a];
    }
  }
  for (const Index facet : mesh.interface_facets()) {
    const auto [liquid, vapor] = mesh.facet_cells()[facet];
    for (const Index cell : {liquid, vapor}) sums[bodies.of(cell)].area += mesh.areas()[facet];
  }
  std::vector<BodyTotals> all;
  for (auto& [number, body] : sums) {
    body.centroid = body.centroid / body.volume;
    body.velocity = body.velocity / (body.mass[0] + body.mass[1]);
    all.push_back(body);
  }
  return all;
}

template std::vector<BodyTotals> body_totals(const Simulation<1>&);
template std::vector<BodyTotals> body_totals(const Simulation<2>&);
template std::vector<BodyTotals> body_totals(const Simulation<3>&);

}  // namespace hmm
