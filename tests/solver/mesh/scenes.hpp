#pragma once

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "hmm/solver/generate/generate.hpp"
#include "hmm/solver/mesh/simplex.hpp"
#include "hmm/solver/remesh/moving_mesh.hpp"

/// Meshes to test on, ways to move them, and measurements.
namespace hmm::test {

inline PhaseRegion liquid(Shape shape) { return {std::move(shape), CellPhase::liquid}; }
inline PhaseRegion vapor(Shape shape) { return {std::move(shape), CellPhase::vapor}; }

/// The regions, painted over vapor.
template <int dim>
Mesh<dim> fitted(const Domain& domain, std::vector<PhaseRegion> regions) {
  regions.insert(regions.begin(), vapor(shapes::Everywhere{}));
  return Mesh<dim>(fit_interface(domain, regions).mesh);
}

template <int dim>
MovingMesh<dim> movable(const Domain& domain, std::vector<PhaseRegion> regions) {
  return MovingMesh<dim>(fitted<dim>(domain, std::move(regions)));
}

/// With cells of `interface_size` at the interface.
template <int dim>
MovingMesh<dim> graded(const Domain& domain, std::vector<PhaseRegion> regions, double interface_size) {
  regions.insert(regions.begin(), vapor(shapes::Everywhere{}));
  return MovingMesh<dim>(Mesh<dim>(fit_interface(domain, regions, {Refinement{interface_size}}).mesh), {},
                         Grading<dim>(interface_size, domain.mesh));
}

/// Built anew, as after a restart.
template <int dim>
MovingMesh<dim> restored(const MovingMesh<dim>& moving) {
  return MovingMesh<dim>(Mesh<dim>(moving.mesh().state()), moving.wear(), moving.grading(), moving.upkeep());
}

/// From -half_width to half_width along each axis.
inline Domain cube(int dim, double cell_size, double half_width = 1) {
  const Vector<3> corner{half_width, half_width, half_width};
  return box_domain(dim, {-corner, corner}, cell_size);
}

/// Not along any direction of the lattices.
template <int dim>
Vector<dim> oblique() {
  const auto direction = resized<dim>(Vector<3>{1, 0.8, 0.6});
  return direction / norm(direction);
}

template <int dim>
double boundary_area(const Mesh<dim>& mesh, std::string_view name) {
  double area = 0;
  for (const Index facet : mesh.boundary_facets()) {
    if (mesh.boundary_names()[mesh.boundary_id(facet)] == name) area += mesh.areas()[facet];
  }
  return area;
}

template <int dim>
double liquid_volume(const Mesh<dim>& mesh) {
  double volume = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (mesh.phases()[cell] == CellPhase::liquid) volume += mesh.volumes()[cell];
  }
  return volume;
}

/// The same speed for all facets.
inline auto advancing(double speed) {
  return [speed](const auto& /*place*/, const auto& /*normal*/) { return speed; };
}

template <int dim>
auto carried_by(const Vector<dim>& velocity) {
  return [velocity](const Vector<dim>& /*place*/, const Vector<dim>& normal) { return dot(velocity, normal); };
}

/// `speed(centroid, normal)` for each interface facet.
template <int dim, class Speed>
std::vector<double> facet_speeds(const Mesh<dim>& mesh, Speed speed) {
  std::vector<double> speeds;
  for (const Index facet : mesh.interface_facets()) {
    speeds.push_back(speed(mesh.facet_centroids()[facet], mesh.normals()[facet]));
  }
  return speeds;
}

template <int dim>
void take(MovingMesh<dim>& moving, const MotionPlan<dim>& plan) {
  if (plan.failure) throw std::runtime_error(plan.failure->message);
  moving.move(plan);
}

template <int dim, class Speed>
MeshEvents step(MovingMesh<dim>& moving, Speed speed, double dt) {
  take(moving, moving.plan(facet_speeds(moving.mesh(), speed), dt));
  return moving.inspect({});
}

/// The largest relative distance of an interface vertex from a sphere.
template <int dim>
double roundness_error(const Mesh<dim>& mesh, const Vector<dim>& center, double radius) {
  double error = 0;
  for (const Index facet : mesh.interface_facets()) {
    for (const Index vertex : mesh.facet_vertices()[facet]) {
      error = std::max(error, std::abs(norm(mesh.vertices()[vertex] - center) / radius - 1));
    }
  }
  return error;
}

/// The extremes over the cells seen so far. Lengths are in units of the wanted length.
struct Health {
  double quality = 1;
  double inradius = std::numeric_limits<double>::infinity();
  double shortest = std::numeric_limits<double>::infinity();
  double longest = 0;

  template <int dim>
  void include(const MovingMesh<dim>& moving) {
    const Mesh<dim>& mesh = moving.mesh();
    for (const Index cell : moving.zone().cells) {
      const auto corners = simplex::gather(mesh.vertices(), mesh.cell_vertices()[cell]);
      const auto sizes = simplex::gather(mesh.sizes(), mesh.cell_vertices()[cell]);
      quality = std::min(quality, simplex::quality<dim>(corners));
      inradius = std::min(inradius, dim * mesh.widths()[cell] / 2 / simplex::mean(sizes));
      for (const auto [a, b] : simplex::edges<dim>()) {
        const double length = 2 * norm(corners[a] - corners[b]) / (sizes[a] + sizes[b]);
        shortest = std::min(shortest, length);
        longest = std::max(longest, length);
      }
    }
  }
};

}  // namespace hmm::test
