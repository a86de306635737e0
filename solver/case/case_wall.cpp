#include "hmm/solver/case/case_wall.hpp"

#include <fmt/format.h>

#include <numbers>

#include "hmm/core/error.hpp"

namespace hmm {
namespace {

constexpr double max_slip_length = 1e9;  // m
/// Closer to a wall than this many degrees, the contact line's vertices cannot keep up with the interface.
constexpr double flattest_angle = 15;
/// A wall's velocity may have this share across a facet, since a curved wall is a polygon.
constexpr double most_across = 0.2;

void read_friction(const TomlValue& entry, int dimension, const SchemeSettings& physics, CaseWall& wall) {
  const bool free_slip = entry["slip"] && entry["slip"].boolean();
  for (const auto* key : {"slip", "slip_length", "velocity"}) {
    if (!entry[key] || (free_slip && std::string_view(key) == "slip")) continue;
    if (free_slip) entry[key].fail("has no effect with slip = true");
    if (!physics.viscous()) entry[key].fail("has no effect without physics.viscosity");
    wall.slip_length = 0;
  }
  if (const auto length = entry["slip_length"]) wall.slip_length = length.real(0, max_slip_length);
  if (const auto velocity = entry["velocity"]) {
    wall.velocity = read_velocity(velocity, {.dimension = dimension, .time = true});
    wall.velocity_where = velocity.where();
  }
}

}  // namespace

CaseWall read_wall(const TomlValue& entry, int dimension, const SchemeSettings& physics) {
  CaseWall wall;
  read_friction(entry, dimension, physics, wall);
  if (const auto angle = entry["contact_angle"]) {
    wall.contact_angle = angle.real(flattest_angle, 180 - flattest_angle);
    if (dimension == 1) angle.fail("has no meaning in one dimension");
    if (physics.surface_tension == 0 && !physics.real.surface_tension)
      angle.fail("has no effect without physics.surface_tension");
  }
  return wall;
}

double contact_cosine(const CaseWall& wall) {
  return std::sin((90 - wall.contact_angle.value_or(90)) * std::numbers::pi / 180);
}

std::string wall_text(const CaseWall& wall, int dimension) {
  std::string keys;
  if (wall.slip_length) keys += ", slip = false, slip_length = " + toml_real(*wall.slip_length);
  if (wall.velocity) keys += ", velocity = " + velocity_text(*wall.velocity, dimension);
  if (wall.contact_angle) keys += ", contact_angle = " + toml_real(*wall.contact_angle);
  return keys;
}

template <int dim>
Wall<dim> make_wall(const CaseWall& wall, const Mesh<dim>& mesh, Index id, double start, double end) {
  Wall<dim> result{.slip_length = wall.slip_length.value_or(HUGE_VAL)};
  result.contact_cosine = contact_cosine(wall);
  if (!wall.velocity) return result;

  const bool changes = std::ranges::any_of(*wall.velocity, &Quantity::uses_time);
  const auto velocity_at = [components = *wall.velocity, changes](const Vector<dim>& place, double time) {
    const Site site = Site::at(place, time, changes);
    return Vector<dim>::of([&](int axis) { return components[axis].at(site); });
  };
  for (const double time : trial_times(changes, start, end)) {
    for (const Index facet : mesh.boundary_facets()) {
      if (mesh.boundary_id(facet) != id) continue;
      const Vector<dim>& place = mesh.facet_centroids()[facet];
      const Vector<dim> velocity = velocity_at(place, time);
      if (std::abs(dot(velocity, mesh.normals()[facet])) <= most_across * norm(velocity)) continue;
      throw InputError("{} points across the wall{}; a wall can only slide along itself", wall.velocity_where,
                       Site::at(place, time, changes).text());
    }
  }
  if (std::ranges::all_of(*wall.velocity, &Quantity::is_constant)) {
    result.velocity = velocity_at({}, 0);
  } else {
    result.velocity_at = velocity_at;
    result.changes_in_time = changes;
  }
  return result;
}

template Wall<1> make_wall(const CaseWall&, const Mesh<1>&, Index, double, double);
template Wall<2> make_wall(const CaseWall&, const Mesh<2>&, Index, double, double);
template Wall<3> make_wall(const CaseWall&, const Mesh<3>&, Index, double, double);

}  // namespace hmm
