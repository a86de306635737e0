#pragma once

#include <set>
#include <span>
#include <vector>

#include "hmm/solver/interface/bodies.hpp"
#include "hmm/solver/interface/interface.hpp"
#include "hmm/solver/remesh/event_sites.hpp"
#include "hmm/solver/remesh/redistribution.hpp"
#include "hmm/solver/remesh/surgery.hpp"

namespace hmm {

/// One round of events on a mesh, its bodies and its fields. They happen one after the other, each far enough from
/// those before it that a repair can come between them.
template <int dim>
class Changes {
public:
  using Point = Vector<dim>;

  /// `grading` may be null unless the rules allow changes.
  Changes(Mesh<dim>& mesh, Bodies<dim>& bodies, const TopologyRules& rules, const Grading<dim>* grading,
          FieldArrays fields, const EventPhysics<dim>& physics)
      : mesh_(mesh), bodies_(bodies), rules_(rules), grading_(grading), fields_(fields), physics_(physics) {}

  /// Contact lines pass corners. If the rules allow it, inflows open, small bodies vanish and thin places break.
  /// `interface` is that of the mesh before the round.
  void make_due(const Interface<dim>& interface);
  /// Rids the interface of those among `cells` that are slivers, with a change of topology if need be.
  void remove_slivers(std::span<const Index> cells);

  [[nodiscard]] std::span<const TopologyEvent> events() const { return events_; }
  /// Those whose vertices or links are new, ascending.
  [[nodiscard]] std::vector<Index> changed_cells() const;

private:
  [[nodiscard]] EventSites<dim> sites() const { return {mesh_, *grading_, rules_}; }
  [[nodiscard]] bool is_near_an_event(const Point& place, double size) const;

  [[nodiscard]] bool flows_out(Index boundary_id) const;
  void open_inlets();
  void remove_small_bodies(const InterfaceGraph<dim>& graph);
  void break_thin_places(std::span<const Index> vertices);
  /// Hands `cells` to the other phase, with what lies around `center`.
  void rupture(std::span<const Index> cells, const Point& center, double scale);
  /// The rupture thickness, or more where the cells are still too large for it.
  [[nodiscard]] double rupture_scale(Index vertex) const;
  void pass_corner(Index contact);
  void remove_sliver(Index cell);

  /// `cavity` may be empty, for a surgery that only smooths.
  [[nodiscard]] Surgery<dim> operate(const std::set<Index>& cavity, std::span<const Index> site) const;
  /// Carries out a surgery that has handed over `cavity`, and tells what became of the bodies.
  void commit(const Surgery<dim>& surgery, const std::set<Index>& cavity, Refill<dim> refill);
  /// Returns the cells whose vertices or links are new.
  std::vector<Index> apply(const Surgery<dim>& surgery, const Refill<dim>& refill, TopologyEvent& event);

  Mesh<dim>& mesh_;
  Bodies<dim>& bodies_;
  const TopologyRules& rules_;
  const Grading<dim>* grading_;
  FieldArrays fields_;
  const EventPhysics<dim>& physics_;

  std::vector<TopologyEvent> events_;
  std::vector<Index> changed_;
};

}  // namespace hmm
