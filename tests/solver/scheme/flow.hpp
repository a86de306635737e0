#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <functional>
#include <map>
#include <numbers>

#include "hmm/solver/generate/generate.hpp"
#include "hmm/solver/scheme/totals.hpp"

namespace hmm::test {

inline constexpr double pi = std::numbers::pi;
inline constexpr std::array<double, 2> no_friction{1e30, 1e30};

inline const bool full_size = std::getenv("HMM_FULL_SIZE") != nullptr;

inline InterfaceSolver& closure() {
  static const auto solver = untrained_closure(argon_methane());
  return *solver;
}

inline const PcSaft& eos() {
  static const PcSaft instance(argon_methane());
  return instance;
}

/// A simulation in a box, from states that are given as a function of place.
template <int dim>
struct Flow {
  int cells_across = 20;
  std::vector<PhaseRegion> regions{{shapes::Everywhere{}, CellPhase::vapor}};
  std::function<FluidState<dim>(const Vector<dim>&, CellPhase)> state{};
  SchemeSettings settings{};
  BoundaryCondition<dim> boundary{};
  bool all_vertices_move = false;
  double side = 1;
  std::optional<Domain> domain{};                         ///< in place of the cube
  std::map<std::string, BoundaryCondition<dim>> sides{};  ///< those that differ from `boundary`
  std::optional<Refinement> refinement{};

  [[nodiscard]] std::vector<BoundaryCondition<dim>> conditions(const Mesh<dim>& mesh, const Fields<dim>& fields) const {
    std::vector<BoundaryCondition<dim>> all;
    for (const std::string& name : mesh.boundary_names()) {
      all.push_back(sides.contains(name) ? sides.at(name) : boundary);
      all.back().start = starting_facets(mesh, fields, name);
    }
    return all;
  }

  [[nodiscard]] Simulation<dim> start(InterfaceSolver& solver = closure()) const {
    const shapes::Box cube{{0, 0, 0}, {side, side, side}};
    const Domain coarse = domain ? *domain : box_domain(dim, cube, side / cells_across);
    Mesh<dim> mesh(fit_interface(coarse, regions, {refinement}).mesh);
    std::optional<Grading<dim>> grading;
    if (refinement) grading.emplace(refinement->interface_size, coarse.mesh);
    Fields<dim> fields(mesh.cell_count());
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      fields.set(cell, Conserved<dim>::from(state(mesh.centroids()[cell], mesh.phases()[cell])));
    }
    const auto boundaries = conditions(mesh, fields);
    const MovingVertices moving = all_vertices_move ? MovingVertices::all : MovingVertices::near_interface;
    return {MovingMesh<dim>(std::move(mesh), {}, grading, {.moving = moving}), std::move(fields), boundaries, settings,
            solver};
  }
};

inline std::vector<PhaseRegion> only(CellPhase phase) { return {{shapes::Everywhere{}, phase}}; }

inline std::vector<PhaseRegion> liquid_in(const std::vector<Shape>& shapes) {
  std::vector<PhaseRegion> regions = only(CellPhase::vapor);
  for (const Shape& shape : shapes) regions.push_back({shape, CellPhase::liquid});
  return regions;
}

template <int dim>
void run_to(Simulation<dim>& simulation, double end, double cfl = 0.8) {
  while (simulation.tally().time < end) {
    const auto stop =
        simulation.advance_to(std::min(end, simulation.tally().time + cfl * simulation.stable_step())).stop;
    if (stop) throw std::runtime_error(stop->message);
  }
}

/// The same while all vertices swing out, by up to `amplitude`, and back.
template <int dim>
void run_on_swinging_mesh(Simulation<dim>& simulation, double end, double amplitude) {
  const std::vector<Vector<dim>> home(simulation.mesh().vertices().begin(), simulation.mesh().vertices().end());
  while (simulation.tally().time < end) {
    const double time = std::min(end, simulation.tally().time + 0.8 * simulation.stable_step());
    std::vector<Vector<dim>> displacements;
    for (const Index vertex : simulation.moving_mesh().zone().vertices) {
      double swing = amplitude * std::sin(pi * time / end);
      for (int axis = 0; axis < dim; ++axis) swing *= std::sin(pi * home[vertex][axis]);
      displacements.push_back(home[vertex] + swing * resized<dim>(Vector<3>{1, -0.7, 0.4}) -
                              simulation.mesh().vertices()[vertex]);
    }
    if (const auto stop = simulation.advance_to(time, displacements).stop) throw std::runtime_error(stop->message);
    ASSERT_EQ(simulation.tally().remesh_operations, 0);
  }
}

/// The same while the vertices are stirred so fast that the mesh needs repairs all over.
template <int dim>
void run_on_stirred_mesh(Simulation<dim>& simulation, double end) {
  while (simulation.tally().time < end) {
    const double time = std::min(end, simulation.tally().time + 0.6 * simulation.stable_step());
    const double stroke = 0.25 * (time - simulation.tally().time) / end;
    std::vector<Vector<dim>> displacements;
    for (const Vector<dim>& x : simulation.mesh().vertices()) {
      double envelope = stroke;
      for (int axis = 0; axis < dim; ++axis) envelope *= std::sin(pi * x[axis]) * std::sin(pi * x[axis]);
      displacements.push_back(envelope * resized<dim>(Vector<3>{1, -0.7, 0.4}));
    }
    if (const auto stop = simulation.advance_to(time, displacements).stop) throw std::runtime_error(stop->message);
  }
  ASSERT_GT(simulation.tally().remesh_operations, simulation.mesh().cell_count() / 40);
}

/// The integral of `value(centroid, state)` over the box.
template <int dim>
double integral(const Simulation<dim>& simulation, const auto& value) {
  double sum = 0;
  for (Index cell = 0; cell < simulation.mesh().cell_count(); ++cell) {
    sum += simulation.mesh().volumes()[cell] *
           value(simulation.mesh().centroids()[cell], simulation.fields()[cell].fluid_state());
  }
  return sum;
}

template <int dim>
Inventory inventory(const Simulation<dim>& simulation) {
  const Totals all = totals(simulation);
  return {all.mass(), all.momentum()};
}

template <int dim>
void expect_conserved(const Simulation<dim>& simulation, const Inventory& start, double tolerance = 1e-13) {
  const ConservationErrors errors = conservation_errors(simulation, start);
  EXPECT_LT(errors.mass[0], tolerance);
  EXPECT_LT(errors.mass[1], tolerance);
  EXPECT_LT(errors.momentum, tolerance);
}

/// Shows a figure that the manual quotes.
inline double shown(const std::string& what, double value) {
  std::cout << "  " << what << ": " << value << '\n';
  return value;
}

}  // namespace hmm::test
