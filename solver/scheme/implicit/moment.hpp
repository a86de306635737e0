#pragma once

// What the stages of an implicit step know of its start.
//
// A cell's composition is measured along the line on which its species swap at constant pressure. With the partial
// specific volumes v_a, a change of the densities splits into
//
//   d rho = rho (v . d rho) + swap (gauge . d rho),   swap = (v_1, -v_0) / |v|,   gauge = rho |v| (Y_1, -Y_0)
//
// The first part is a compression, and the second a change of the "blend", in kg/m^3. Diffusion swaps equal volumes, so
// it leaves the pressure alone, and the flow that the pressure drives is one of volume.

#include <vector>

#include "hmm/solver/scheme/implicit/faces.hpp"
#include "hmm/solver/scheme/shear.hpp"
#include "hmm/solver/scheme/step.hpp"

namespace hmm::implicit {

/// Of each species, with the arithmetic of a vector.
using Masses = Vector<species_count>;

/// In m^3/kg. Inside the spinodal both species count alike.
[[nodiscard]] inline Masses partial_volumes(const Masses& density, const Response<>& response) {
  const double contrast = response.regular > 0 ? response.pressure_contrast / response.bulk_modulus : 0;
  return Masses{1 + density[1] * contrast, 1 - density[0] * contrast} * (1 / (density[0] + density[1]));
}

template <int dim>
[[nodiscard]] double viscosity_of(const Mesh<dim>& mesh, const CellStates<dim>& cells, const SchemeSettings& settings,
                                  Index cell) {
  if (!cells.viscosities().empty()) return cells.viscosities()[cell];
  return settings.viscosity ? (*settings.viscosity)[static_cast<int>(mesh.phases()[cell])] : 0;
}

template <int dim>
struct Cell {
  Masses density;
  double total;           ///< of the densities
  double pressure;        ///< that of the last step
  double excess;          ///< the equation of state's pressure over that one, as a share of the volume
  double compliance;      ///< 1 / the bulk modulus
  double viscous_number;  ///< the step over the time in which viscosity evens out the cell with its neighbors
  Vector<dim> pressure_gradient;

  /// The densities at a pressure that is higher by `rise`. No step that is taken comes near the bounds.
  [[nodiscard]] Masses density_at(double rise) const {
    return density * std::clamp(1 + rise * compliance - excess, 0.5, 2.0);
  }
};

template <int dim>
struct Blend {
  Masses volumes;  ///< m^3/kg
  Masses swap;
  Masses gauge;
  double weight;       ///< rho |v|, from a flux of mass against the barycentric velocity to one of blend
  double diffusivity;  ///< Fick's
  double memory;       ///< the share of the diffusive flux that friction leaves in this step
  double sorting;      ///< at rest, the blend falls by this for each Pa
  Vector<dim> diffusion;
  Vector<dim> gradient;
  double lowest, highest;  ///< among the neighbors and the cell itself, which has 0

  /// The velocity of the volume over that of the mass.
  [[nodiscard]] Vector<dim> drift() const { return (volumes[0] - volumes[1]) * diffusion; }
};

/// The change of the blend that is nearest to `wanted` and takes at most nine tenths of either species.
[[nodiscard]] inline double within_reach(double wanted, const Masses& density, const Masses& swap) {
  for (int a = 0; a < int{species_count}; ++a) {
    if (wanted * swap[a] < -0.9 * density[a]) wanted = -0.9 * density[a] / swap[a];
  }
  return wanted;
}

/// A facet of the boundary. Its outward velocity u and its pressure p obey p - pressure = Z (u - speed), with an
/// impedance Z from 0 for a held pressure to infinity for a wall.
template <int dim>
struct Opening {
  double pressure = 0;
  double speed = 0;
  double give = 0;                          ///< the half cell's impedance rho depth / kick, over its sum with Z
  std::optional<OuterState<dim>> beyond{};  ///< empty where nothing can pass
};

/// The lengths of a step. Velocities lie half a step behind the places and the densities.
struct Timing {
  double dt;
  double kick;  ///< the time for which forces act: from the middle of the last step to that of this one
  double lead;  ///< the pressure at the end of the step is this many times its change ahead of the last one
};

template <int dim>
class Moment {
public:
  explicit Moment(const SchemeSettings& scheme) : settings(scheme), gravity(resized<dim>(scheme.gravity)) {}

  /// `pressures` and `last_dt` are those of the last step. `start` must outlive the use of this.
  void take(const StepStart<dim>& start, std::span<const double> pressures, double last_dt);

  [[nodiscard]] const Mesh<dim>& mesh() const { return start_->moving.mesh(); }
  [[nodiscard]] const StepStart<dim>& start() const { return *start_; }

  /// The velocity at a face of the rim.
  [[nodiscard]] Vector<dim> velocity_at(Index face) const {
    const Shear<dim>& shear = shears[faces.cells(face).first];
    return shear.velocity + shear.along(faces[face].offset);
  }
  /// The pressure behind a face of the rim, at the depth of its cell's centroid.
  [[nodiscard]] double pressure_behind(Index face) const {
    const Cell<dim>& cell = cells[faces.cells(face).first];
    return cell.pressure + dot(cell.pressure_gradient, faces[face].tangential(faces[face].offset));
  }
  /// The mass for each area between that depth and the face.
  [[nodiscard]] double inertia(Index face) const { return cells[faces.cells(face).first].total / faces[face].reach; }
  /// The same with what viscosity adds against a pressure that lasts.
  [[nodiscard]] double sluggishness(Index face) const {
    return inertia(face) * (1 + cells[faces.cells(face).first].viscous_number);
  }
  /// The pressure at the face if that mass rests.
  [[nodiscard]] double resting_pressure(Index face) const {
    return pressure_behind(face) + inertia(face) * dot(gravity, faces[face].normal);
  }
  [[nodiscard]] const Opening<dim>& opening(Index facet) const {
    return openings_[facet - mesh().interface_facet_count()];
  }
  /// Whether mass crosses an interface.
  [[nodiscard]] bool exchanges() const { return settings.phase_change && mesh().interface_facet_count() > 0; }
  /// The mass flux into the vapor that the velocities on the two sides of a facet bear witness to.
  [[nodiscard]] double last_flux(Index facet) const;

  SchemeSettings settings;
  Vector<dim> gravity;
  Timing time{};
  bool mixes = false;  ///< whether any composition can change
  Faces<dim> faces;
  std::vector<Cell<dim>> cells;
  std::vector<Shear<dim>> shears;
  std::vector<Blend<dim>> blends;  ///< valid if it `mixes` or `exchanges`

private:
  void take_cell(Index cell, double pressure);
  void take_blend(Index cell);
  void fit_gradients(Index cell);
  void fit_blend(Index cell);
  [[nodiscard]] Opening<dim> opening_at(Index facet) const;
  [[nodiscard]] bool can_mix() const;

  const StepStart<dim>* start_ = nullptr;
  std::vector<Opening<dim>> openings_;
};

/// What a cell's implicit part counts for in diffusion of any kind, given the step over the cell's own time: a half,
/// which is of second order, until that would let the shortest waves ring.
[[nodiscard]] inline double implicit_share(double number, double most) { return std::max(0.5, most - 0.5 / number); }

/// The step over the time in which `diffusivity` evens out a regular cell of this width with its neighbors.
template <int dim>
[[nodiscard]] double diffusion_number(double diffusivity, double dt, double width) {
  return 2 * diffusivity * dt / (dim * width * width);
}

}  // namespace hmm::implicit
