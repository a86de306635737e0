#pragma once

#include <span>

#include "hmm/solver/base/stop.hpp"
#include "hmm/solver/scheme/boundary_condition.hpp"
#include "hmm/solver/scheme/flux.hpp"
#include "hmm/solver/scheme/walls.hpp"

namespace hmm {

class LocalProperties;

/// The state outside one facet of an open boundary.
template <int dim>
struct OuterState {
  BoundaryType type;
  bool is_guest;  ///< whether it is of the other phase
  PerSpecies density;
  double pressure;
  Vector<dim> velocity;
  double sound_speed;
};

/// What lies outside each facet of the boundary, and the flux through it.
///
/// Outside an inflow lies its given state. Outside the other open boundaries lies what was inside at the start, at the
/// nearest place of that boundary that had the facet's phase. So it depends on the start and the present mesh alone,
/// and not on how facets and contact lines have moved in between. Values that vary are taken at the facet's present
/// place.
///
/// With changes of topology, a phase may come to an open boundary that has none of it outside. As a guest, it leaves at
/// the pressure of the other phase, and never enters.
template <int dim>
class Boundaries {
public:
  /// One condition for each of the mesh's boundary names. Throws StateError if one of them has no valid state.
  /// `real_diffusivity` is null if that is constant, and else must outlive this.
  Boundaries(std::span<const BoundaryCondition<dim>> conditions, const PcSaft& eos, const Fluid& fluid,
             const LocalProperties* real_diffusivity = nullptr, bool takes_guests = false);

  Boundaries(Boundaries&&) noexcept = default;
  Boundaries& operator=(Boundaries&&) noexcept = default;
  ~Boundaries() = default;

  /// Call at first and after every step. Says so if a phase lies on an open boundary that has no state for it, and may
  /// not be a guest; no step may then follow.
  [[nodiscard]] std::optional<Stop> follow(const Mesh<dim>& mesh, const MovingZone& zone, const Fields<dim>& fields,
                                           bool renumbered, double time);

  /// Takes the values that change in time at another `time`, for the step that follows. Says so if one has no state.
  [[nodiscard]] std::optional<Stop> look_ahead(const Mesh<dim>& mesh, double time);

  /// What an inflow of one phase lets in.
  [[nodiscard]] Conserved<dim> inflow(Index boundary_id, const Vector<dim>& place, double time) const;

  [[nodiscard]] const Walls<dim>& walls() const { return walls_; }

  /// The limit that the waves from outside set.
  [[nodiscard]] double stable_step(const Mesh<dim>& mesh) const;

  /// How far the species slip past each other outside before friction stops them, in m: the most on any open boundary.
  [[nodiscard]] double slip_range() const;

  /// Empty at a wall.
  [[nodiscard]] std::optional<OuterState<dim>> beyond(const Mesh<dim>& mesh, Index facet) const;

  /// Whether any value changes in time.
  [[nodiscard]] bool change_in_time() const { return change_in_time_; }

  struct Crossing {
    Flux<dim> flux;  ///< per area and time
    bool beyond_spinodal;
  };

  /// `inner` is the state beside the facet at `time`.
  [[nodiscard]] Crossing crossing(const Mesh<dim>& mesh, Index facet, const LocalState<dim>& inner,
                                  const Vector<dim>& normal, double time) const;

private:
  struct Outside {
    Vector<dim> place;
    Primitives<dim> state;  ///< at the start
    double sound_speed;
    double volume_contrast;  ///< the difference of the partial specific volumes, times the density
    double signal_speed;
    double slip_range;
    double slow_speed;     ///< of the wave that carries composition
    double slow_range;     ///< how far that wave runs while friction stops it
    double friction_rate;  ///< at which its slip decays, 1/s
  };

  /// The part of a boundary that one phase lies on.
  struct Part {
    std::vector<Outside> outsides;  ///< in the order of `rank`
    double area = 0;
    double added_outflow = 0;  ///< the volume per time that leaves beyond that of the start
  };

  struct Side {
    BoundaryType type;
    std::array<Part, 2> by_phase;
    FluidState<dim> inflow{};
    std::optional<BoundaryCondition<dim>> varying{};  ///< without its start; then `by_phase` is as for an outflow
  };

  struct Facet {
    const Outside* outside = nullptr;  ///< null at a wall
    bool is_guest = false;
    Part* held_part = nullptr;  ///< null unless the pressure is held; only then do the next two count
    double added_speed = 0;     ///< outward, beyond that of the start
    double entering_mass = 0;   ///< per area and time

    [[nodiscard]] double pressure_shift() const;
  };

  [[nodiscard]] std::optional<Stop> find_outsides(const Mesh<dim>& mesh, const MovingZone& zone, bool renumbered);
  void measure_backflow(const Mesh<dim>& mesh, const Fields<dim>& fields);
  /// The phase that lies outside a facet.
  [[nodiscard]] CellPhase host_of(const Mesh<dim>& mesh, Index facet) const;
  [[nodiscard]] Part& part_of(const Mesh<dim>& mesh, Index facet);
  [[nodiscard]] Side side_of(const BoundaryCondition<dim>& condition) const;
  [[nodiscard]] Outside outside_of(const Conserved<dim>& state, CellPhase phase) const;
  [[nodiscard]] Outside entering(const FluidState<dim>& state, CellPhase phase) const;
  [[nodiscard]] Outside held(const HeldState& state, const Vector<dim>& velocity, const Vector<dim>& slip,
                             CellPhase phase) const;
  [[nodiscard]] static double rank(const Vector<dim>& place);
  [[nodiscard]] static const Outside& nearest(std::span<const Outside> outsides, const Vector<dim>& place);

  PcSaft eos_;
  Fluid fluid_;
  const LocalProperties* real_diffusivity_;
  bool takes_guests_;
  bool change_in_time_ = false;
  Walls<dim> walls_;
  std::vector<Side> sides_;
  std::vector<Facet> facets_;              ///< from the first boundary facet on
  std::vector<Outside> varying_outsides_;  ///< likewise, if any side varies
};

}  // namespace hmm
