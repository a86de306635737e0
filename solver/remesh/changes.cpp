#include "hmm/solver/remesh/changes.hpp"

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/remesh/corners.hpp"
#include "hmm/solver/remesh/manifold.hpp"
#include "hmm/solver/remesh/repair.hpp"

namespace hmm {
namespace {

using Kind = TopologyEvent::Kind;

/// The radii of the cavities that are tried for a thin place, in rupture thicknesses. A bridge must be wider than long.
constexpr std::array rupture_radii{1.5, 2.2, 3.0};
/// The same for a sliver, in edge lengths.
constexpr std::array sliver_radii{0.0, 0.6, 1.0, 1.5};
/// Events of one round lie so many edge lengths apart.
constexpr double event_spacing = 2;
/// Over how many rings of edges an event looks for an interface that can restore the volumes. A void that is left
/// unfilled stretches a liquid far more than a crumb of liquid compresses a vapor.
constexpr int usual_rings = 5;
constexpr int rings_for_a_void = 10;

/// What lies around a cavity.
struct Surroundings {
  std::vector<Index> gaining_bodies;
  bool keeps_own_body = false;
  bool on_wall = false;
  bool on_open_boundary = false;
  /// Whether the rest of the boundary that adjoins it, short of the axis, has the liquid and the vapor.
  std::array<bool, 2> borders_on{};

  /// Whether a contact line appears or disappears.
  [[nodiscard]] bool changes_contact() const {
    return (on_wall || on_open_boundary) && !(borders_on[0] && borders_on[1]);
  }
};

template <int dim>
Surroundings surroundings(const Mesh<dim>& mesh, const Bodies<dim>& bodies, const TopologyRules& rules,
                          const std::set<Index>& cavity) {
  Surroundings around;
  const auto look_along_boundary = [&](Index vertex) {
    for (const Index entry : mesh.boundary_around(vertex)) {
      const Index cell = BoundarySide::of(entry).cell;
      if (cavity.contains(cell) || mesh.on_axis(mesh.facet_of(entry))) continue;
      around.borders_on[static_cast<int>(mesh.phases()[cell])] = true;
    }
  };
  for (const Index cell : cavity) {
    for (const Link link : mesh.cell_links()[cell]) {
      if (link.in_bulk()) {
        around.keeps_own_body |= !cavity.contains(link.cell());
      } else if (const auto [inner, outer] = mesh.facet_cells()[link.facet()]; outer != no_cell) {
        around.gaining_bodies.push_back(bodies.of(inner == cell ? outer : inner));
      } else if (!mesh.on_axis(link.facet())) {
        (rules.at(mesh.boundary_id(link.facet())).open ? around.on_open_boundary : around.on_wall) = true;
        for (const Index vertex : mesh.facet_vertices()[link.facet()]) look_along_boundary(vertex);
      }
    }
  }
  sort_unique(around.gaining_bodies);
  return around;
}

template <int dim>
Vector<dim> middle_of(const Mesh<dim>& mesh, std::span<const Index> cells) {
  Vector<dim> sum{};
  for (const Index cell : cells) sum += mesh.centroids()[cell];
  return sum / static_cast<double>(cells.size());
}

/// The interface's area, less cosine x the wetted area.
template <int dim>
double surface_of(const Mesh<dim>& mesh, const TopologyRules& rules) {
  double area = 0;
  for (const Index facet : mesh.interface_facets()) area += mesh.areas()[facet];
  for (const Index facet : mesh.boundary_facets()) {
    const double cosine = rules.at(mesh.boundary_id(facet)).contact_cosine;
    if (cosine != 0 && mesh.inner_phase(facet) == CellPhase::liquid) area -= cosine * mesh.areas()[facet];
  }
  return area;
}

/// Among the cells around `vertices` and all new ones, after a repair of a copy.
template <int dim>
double fitness_after_repair(MeshEditor<dim> mesh, std::span<const Index> vertices) {
  const auto cells_of_concern = [&] {
    std::vector<Index> cells;
    for (const Index vertex : vertices) std::ranges::copy(mesh.star(vertex), std::back_inserter(cells));
    for (Index cell = mesh.base().cell_count(); cell < mesh.cell_count(); ++cell) cells.push_back(cell);
    std::erase_if(cells, [&](Index cell) { return !mesh.is_real(cell); });
    return cells;
  };
  repair<dim>(mesh, cells_of_concern(), InterfaceRepair::if_urgent);
  double worst = 1;
  for (const Index cell : cells_of_concern()) {
    double size = 0;
    for (const Index vertex : mesh.cell(cell).vertices) size += mesh.size(vertex) / (dim + 1);
    worst = std::min(worst, fitness<dim>(mesh.corners(cell), size));
  }
  return worst;
}

/// Those `numbers` whose `rank` is finite, the lowest first.
std::vector<Index> ranked_among(std::span<const Index> numbers, const auto& rank) {
  std::vector<std::pair<double, Index>> all(numbers.size());
  for_each_index(static_cast<Index>(all.size()), [&](Index k) { all[k] = {ranked(rank(numbers[k])), numbers[k]}; });
  std::erase_if(all, [](const auto& entry) { return entry.first == HUGE_VAL; });
  std::ranges::sort(all);
  std::vector<Index> chosen(all.size());
  std::ranges::transform(all, chosen.begin(), [](const auto& entry) { return entry.second; });
  return chosen;
}

}  // namespace

template <int dim>
void Changes<dim>::make_due(const Interface<dim>& interface) {
  const InterfaceGraph<dim>& graph = interface.graph();
  // These events keep all numbers of vertices, and a cell's number stays close to its place.
  if (rules_.changes) {
    remove_small_bodies(graph);
    break_thin_places(graph.vertices);
    open_inlets();
  }
  if constexpr (dim > 1) {
    for (const Index contact : interface.contacts()) pass_corner(graph.vertices[contact]);
  }
}

template <int dim>
std::vector<Index> Changes<dim>::changed_cells() const {
  std::vector<Index> cells = changed_;
  std::erase_if(cells, [&](Index cell) { return cell >= mesh_.cell_count(); });
  sort_unique(cells);
  return cells;
}

template <int dim>
bool Changes<dim>::is_near_an_event(const Point& place, double size) const {
  return std::ranges::any_of(events_, [&](const TopologyEvent& event) {
    return event.kind != Kind::corner && norm(resized<dim>(event.place) - place) < event_spacing * size;
  });
}

template <int dim>
bool Changes<dim>::flows_out(Index boundary_id) const {
  double outflow = 0;
  for (const Index facet : mesh_.boundary_facets()) {
    for (std::size_t axis = 0; axis < fields_.momenta && mesh_.boundary_id(facet) == boundary_id; ++axis) {
      const double momentum = fields_.arrays[fields_.densities + axis][mesh_.facet_cells()[facet].inner];
      outflow += mesh_.areas()[facet] * momentum * mesh_.normals()[facet].components[axis];
    }
  }
  return outflow > 0;
}

template <int dim>
void Changes<dim>::open_inlets() {
  for (Index id = 0; id < std::ssize(mesh_.boundary_names()); ++id) {
    const std::vector<Index> cells = sites().blocked_inlet(id);
    if (cells.empty() || (!physics_.at_start && flows_out(id))) continue;
    const Point center = middle_of(mesh_, cells);
    const std::set<Index> cavity =
        sites().cavity(MeshEditor<dim>(mesh_), cells, center, dim == 1 ? 0.9 * sites().size_of(cells[0]) : 0);
    if (cavity.empty()) continue;
    Surgery<dim> surgery(mesh_);
    surgery.hand_over(cavity);
    commit(surgery, cavity, {.center = center, .through_boundary = true, .inlet = id});
  }
}

template <int dim>
void Changes<dim>::remove_small_bodies(const InterfaceGraph<dim>& graph) {
  std::set<Index> seen;
  for (const Index start : graph.cells) {
    if (!seen.insert(bodies_.of(start)).second) continue;
    const std::vector<Index> cells = sites().small_body(start);
    const std::set<Index> cavity(cells.begin(), cells.end());
    // An event before may have left this number to a body that fills its part of the domain.
    if (cells.empty() || surroundings(mesh_, bodies_, rules_, cavity).gaining_bodies.empty()) continue;
    commit(operate(cavity, {}), cavity, {middle_of(mesh_, cells)});
  }
}

template <int dim>
void Changes<dim>::break_thin_places(std::span<const Index> vertices) {
  const auto thinness = [&](Index vertex) {
    const auto chord = sites().thin_chord(vertex);
    return chord ? chord->length / sites().thickness(chord->from) : HUGE_VAL;
  };
  for (const Index vertex : ranked_among(vertices, thinness)) {
    const auto chord = sites().thin_chord(vertex);
    if (!chord) continue;
    const double scale = rupture_scale(vertex);
    if (is_near_an_event(chord->middle(), TopologyRules::finest_size * scale)) continue;
    rupture(cells_along(mesh_, *chord), chord->middle(), scale);
  }
}

template <int dim>
void Changes<dim>::rupture(std::span<const Index> cells, const Point& center, double scale) {
  const MeshEditor<dim> editor(mesh_);
  for (const double radius : rupture_radii) {
    const std::set<Index> cavity = sites().cavity(editor, cells, center, radius * scale);
    if (cavity.empty()) continue;
    commit(operate(cavity, {}), cavity, {center});
    return;
  }
}

template <int dim>
double Changes<dim>::rupture_scale(Index vertex) const {
  return std::max(sites().thickness(mesh_.vertices()[vertex]), mesh_.sizes()[vertex] / TopologyRules::finest_size);
}

/// After the first snap, a number may be another vertex's. That one is then asked in its place.
template <int dim>
void Changes<dim>::pass_corner(Index contact) {
  if (contact >= mesh_.vertex_count() || mesh_.boundary_around(contact).empty() || !mesh_.on_interface(contact)) return;
  const auto corner = corner_ahead(mesh_, rules_, contact);
  const auto release = corner ? std::nullopt : due_release(mesh_, rules_, contact);
  if (!corner && !release) return;
  // Where a wall meets the axis, a contact line shrinks to a point.
  if (corner && rules_.changes && mesh_.axisymmetric() && mesh_.vertices()[*corner][1] == 0) {
    const auto has_corner = [&](Index cell) { return simplex::contains(mesh_.cell_vertices()[cell], *corner); };
    const Index cell = *std::ranges::find_if(mesh_.cells_around(contact), has_corner);
    rupture({&cell, 1}, Point(mesh_.vertices()[*corner]), rupture_scale(contact));
    return;
  }
  Surgery<dim> surgery(mesh_);
  if (!(corner ? surgery.snap(contact, *corner) : surgery.release(contact, release->receding, release->place))) return;
  surgery.restore_volumes(usual_rings);
  const Point place = mesh_.vertices()[corner.value_or(contact)];
  TopologyEvent event{.kind = Kind::corner, .place = resized<3>(place)};
  apply(surgery, {place}, event);
  events_.push_back(std::move(event));
}

template <int dim>
void Changes<dim>::remove_slivers(std::span<const Index> cells) {
  const auto rank = [&](Index cell) {
    const double own = sites().fitness_of(cell);
    return own < sliver_fitness ? own : HUGE_VAL;
  };
  for (const Index cell : ranked_among(cells, rank)) {
    if (rank(cell) < HUGE_VAL && !is_near_an_event(mesh_.centroids()[cell], sites().size_of(cell))) remove_sliver(cell);
  }
}

/// Tries smoothing and then ever larger cavities, and takes the first after which a repair leaves sound cells; or else
/// the best, if it helps at all.
template <int dim>
void Changes<dim>::remove_sliver(Index cell) {
  const auto vertices = mesh_.cell_vertices()[cell];
  if (std::ranges::none_of(vertices, [&](Index vertex) { return mesh_.on_interface(vertex); })) return;
  const Point center = simplex::mean(simplex::gather(mesh_.vertices(), vertices));
  const MeshEditor<dim> editor(mesh_);
  std::vector<std::set<Index>> tried;
  std::optional<std::set<Index>> best;
  double best_fitness = 1.2 * sites().fitness_of(cell);
  for (std::size_t k = 0; k <= sliver_radii.size() && best_fitness < 1.5 * sliver_fitness; ++k) {
    std::set<Index> cavity;
    if (k > 0) cavity = sites().cavity(editor, {&cell, 1}, center, sliver_radii[k - 1] * sites().size_of(cell));
    if (std::ranges::count(tried, cavity) > 0) continue;
    tried.push_back(cavity);
    const double found = fitness_after_repair(operate(cavity, vertices).mesh(), vertices);
    if (found > std::exchange(best_fitness, std::max(best_fitness, found))) best = cavity;
  }
  if (best) commit(operate(*best, vertices), *best, {center});
}

template <int dim>
Surgery<dim> Changes<dim>::operate(const std::set<Index>& cavity, std::span<const Index> site) const {
  Surgery<dim> surgery(mesh_);
  int rings = usual_rings;
  if (cavity.empty()) {
    surgery.begin_at(site);
  } else {
    surgery.hand_over(cavity);
    const Surroundings around = surroundings(mesh_, bodies_, rules_, cavity);
    // What is left of a body on an open boundary goes out through it.
    if (dim == 1 || (!around.keeps_own_body && around.on_open_boundary)) return surgery;
    if (!around.keeps_own_body && mesh_.phases()[*cavity.begin()] == CellPhase::vapor) rings = rings_for_a_void;
  }
  surgery.smooth();
  surgery.restore_volumes(rings);
  return surgery;
}

template <int dim>
void Changes<dim>::commit(const Surgery<dim>& surgery, const std::set<Index>& cavity, Refill<dim> refill) {
  TopologyEvent& event = events_.emplace_back(TopologyEvent{.place = resized<3>(refill.center)});
  if (cavity.empty()) {
    apply(surgery, refill, event);
    return;
  }
  const CellPhase losing = mesh_.phases()[*cavity.begin()];
  const Index loser = bodies_.of(*cavity.begin());
  const Surroundings around = surroundings(mesh_, bodies_, rules_, cavity);
  const bool changes_shape = around.changes_contact() || changes_characteristic(MeshEditor<dim>(mesh_), cavity);
  refill.through_boundary |= !around.keeps_own_body && around.on_open_boundary;
  event.moved.assign(fields_.densities, 0);
  for (std::size_t a = 0; a < fields_.densities; ++a) {
    for (const Index cell : cavity) event.moved[a] += mesh_.volumes()[cell] * fields_.arrays[a][cell];
  }

  std::array<std::vector<Index>, 2> cells_of_loser;  // by their phase
  for (const Index cell : apply(surgery, refill, event)) {
    if (bodies_.of(cell) == loser) cells_of_loser[static_cast<int>(mesh_.phases()[cell])].push_back(cell);
  }
  std::vector<Index> gainers = around.gaining_bodies;
  // Cells that no body of their new phase adjoins have come in through an inlet, in one piece or in several.
  const std::vector<Index>& entered = cells_of_loser[static_cast<int>(opposite(losing))];
  if (!entered.empty()) bodies_.found(entered);
  const std::vector<Index> newcomers = bodies_.separate(mesh_, entered);
  const std::vector<Index> pieces = bodies_.separate(mesh_, cells_of_loser[static_cast<int>(losing)]);
  const std::vector<Index> joined = gainers.empty() ? newcomers : std::vector{bodies_.join(mesh_, gainers)};

  const auto tell = [&](Kind kind, CellPhase phase) {
    event.kind = kind;
    event.phase = phase;
    event.before = phase == losing ? std::vector{loser} : gainers;
    event.after = phase == losing ? pieces : joined;
  };
  // Where one event does two things, it is told from the liquid's side.
  if (refill.inlet) {
    tell(Kind::enter, opposite(losing));
  } else if (pieces.empty()) {
    tell(refill.through_boundary ? Kind::leave : Kind::vanish, losing);
  } else if (gainers.size() > 1 && (pieces.size() == 1 || losing == CellPhase::vapor)) {
    tell(Kind::merge, opposite(losing));
  } else if (pieces.size() > 1) {
    tell(Kind::break_up, losing);
  } else if (changes_shape && around.on_wall) {
    tell(losing == CellPhase::vapor ? Kind::wet : Kind::dry, CellPhase::liquid);
  } else if (changes_shape) {
    around.on_open_boundary ? tell(Kind::reach, opposite(losing)) : tell(Kind::rupture, losing);
  }
  // A layer that vanishes joins its neighbours.
  if (pieces.empty() && gainers.size() > 1) {
    events_.push_back(
        {.kind = Kind::merge, .place = event.place, .phase = opposite(losing), .before = gainers, .after = joined});
  }
}

template <int dim>
std::vector<Index> Changes<dim>::apply(const Surgery<dim>& surgery, const Refill<dim>& refill, TopologyEvent& event) {
  const MeshEditor<dim>& editor = surgery.mesh();
  const EditedPart<dim> part = edited_part(editor);
  redistribute(editor, part, refill, fields_, physics_, event);
  part.carry(bodies_.of_cells(), [&](Index cell) { return bodies_.of(editor.cell(cell).label); });
  event.surface = -surface_of(mesh_, rules_);
  std::vector<Index> changed = mesh_.apply(part.patch);
  event.surface += surface_of(mesh_, rules_);
  changed_.insert(changed_.end(), changed.begin(), changed.end());
  return changed;
}

template class Changes<1>;
template class Changes<2>;
template class Changes<3>;

}  // namespace hmm
