#include "hmm/solver/scheme/implicit/limits.hpp"

#include <numbers>

#include "hmm/solver/scheme/implicit/moment.hpp"

namespace hmm::implicit {
namespace {

constexpr Changes wanted{.courant = 1, .compression = 0.02, .blend = 0.05, .move = 0.25, .loss = 0.35};

/// A stream takes 1.5 to 2 times a cell's width to empty a triangle or a tetrahedron.
constexpr double emptying_widths = 1.3;
/// Brackbill's limit, sqrt(rho w^3 / (4 pi sigma)), is that of a wave two facets long. A facet's curvature is the mean
/// of its vertices', which hides that wave, and a leapfrog follows the others with this many times the step.
constexpr double capillary_leeway = 2.7;
/// Half of what was found stable.
constexpr double viscous_leeway = 2;

template <int dim>
double flow_step(const Mesh<dim>& mesh, const CellStates<dim>& cells) {
  double squared_rate = 0;
#pragma omp parallel for reduction(max : squared_rate) if (mesh.widths().size() > worth_threads)
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const Vector<dim> velocity = cells[cell].primitives.velocity();
    squared_rate = std::max(squared_rate, dot(velocity, velocity) / (mesh.widths()[cell] * mesh.widths()[cell]));
  }
  return (dim == 1 ? 1 : emptying_widths) / std::sqrt(squared_rate);
}

/// With the times of inertia and of viscosity (Galusinski and Vigneaux 2008), dt^2 = inertial^2 + viscous dt.
template <int dim>
double capillary_step(const Mesh<dim>& mesh, const CellStates<dim>& cells, const SchemeSettings& settings) {
  const double tension = settings.surface_tension;
  double least = HUGE_VAL;
  if (dim == 1 || tension <= 0) return least;
  for (const Index facet : mesh.interface_facets()) {
    double density = 0;
    double viscosity = 0;
    for (const Index cell : {mesh.facet_cells()[facet].inner, mesh.facet_cells()[facet].outer}) {
      density += cells[cell].primitives.density()[0] + cells[cell].primitives.density()[1];
      viscosity += viscosity_of(mesh, cells, settings, cell);
    }
    const double width = facet_width(mesh, facet);
    const double inertial = capillary_leeway * width * std::sqrt(density * width / (4 * std::numbers::pi * tension));
    const double viscous = viscous_leeway * viscosity * width / tension;
    least = std::min(least, viscous / 2 + std::sqrt(viscous * viscous / 4 + inertial * inertial));
  }
  return least;
}

}  // namespace

template <int dim>
double stable_step(const Mesh<dim>& mesh, const CellStates<dim>& cells, const SchemeSettings& settings) {
  return std::min(flow_step(mesh, cells), capillary_step(mesh, cells, settings));
}

double accurate_step(double dt, const Changes& changes) {
  return dt / std::max({changes.courant / wanted.courant, changes.compression / wanted.compression,
                        changes.blend / wanted.blend, changes.move / wanted.move, changes.loss / wanted.loss, 1e-30});
}

template <int dim>
double accurate_step_after(const StepStart<dim>& start, const Fields<dim>& next) {
  double compression = 0;
  const Index cells = start.moving.mesh().cell_count();
#pragma omp parallel for reduction(max : compression) if (cells > Index{worth_threads})
  for (Index cell = 0; cell < cells; ++cell) {
    const Masses before{start.fields[cell].density};
    const Masses volumes = partial_volumes(before, start.cells.response(cell));
    compression = std::max(compression, std::abs(dot(volumes, Masses{next[cell].density} - before)));
  }
  return accurate_step(start.dt, {.compression = compression});
}

template double stable_step(const Mesh<1>&, const CellStates<1>&, const SchemeSettings&);
template double stable_step(const Mesh<2>&, const CellStates<2>&, const SchemeSettings&);
template double stable_step(const Mesh<3>&, const CellStates<3>&, const SchemeSettings&);
template double accurate_step_after(const StepStart<1>&, const Fields<1>&);
template double accurate_step_after(const StepStart<2>&, const Fields<2>&);
template double accurate_step_after(const StepStart<3>&, const Fields<3>&);

}  // namespace hmm::implicit
