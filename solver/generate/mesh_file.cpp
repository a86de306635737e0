#include "hmm/solver/generate/mesh_file.hpp"

#include "hmm/solver/base/place.hpp"
#include "hmm/solver/generate/inner_walls.hpp"
#include "hmm/solver/generate/straighten.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/curved_walls.hpp"

namespace hmm {
namespace {

template <int dim>
class BoundaryBuilder {
public:
  BoundaryBuilder(MeshFile file, const std::map<std::string, GroupCondition>& conditions,
                  std::span<const PhaseRegion> regions)
      : file_(std::move(file)), domain_(std::move(file_.domain)) {
    mesh_ = {.points = regrouped<Vector<dim>>(std::exchange(domain_.mesh.coordinates, {})),
             .cells = regrouped<std::array<Index, dim + 1>>(std::exchange(domain_.mesh.cells, {})),
             .labels = std::vector<Index>(file_.twins.size(), no_label),
             .groups = std::move(domain_.groups)};
    paint_phases(regions);
    list_groups(conditions);
  }

  Domain run() {
    for (const Group& group : groups_) check_strays(group);
    for (Index label = 0; label < std::ssize(groups_); ++label) label_boundary(label);
    check_touching_sides();
    check_periodic_sides();
    // Before the inner walls, since checkpoints hold a digest of the boundaries in this order.
    name_boundaries();
    for (Index label = 0; label < std::ssize(groups_); ++label) label_inner_wall(label);
    for (const Group& group : groups_) announce_passable(group);
    straighten_walls();
    if (has_inner_walls_) {
      if (const Index splits = cut_inner_walls(mesh_); splits > 0) {
        note("{} cells are split, where a facet of an inner wall has all its corners on that wall's rim", splits);
      }
    }
    add_boundary();
    count_parts();
    add_sizes();
    domain_.mesh.coordinates = regrouped<double>(mesh_.points);
    domain_.mesh.cells = regrouped<Index>(mesh_.cells);
    domain_.mesh.phases.assign(mesh_.cells.size(), static_cast<std::uint8_t>(CellPhase::vapor));
    domain_.groups = std::move(mesh_.groups);
    return std::move(domain_);
  }

private:
  struct Group : MeshFile::FacetGroup {
    std::string name;
    std::optional<GroupCondition> condition;
    bool only_touches = false;  ///< whether all its sides lie against other cells
    std::optional<Index> boundary_id{};
  };

  template <class... Args>
  void note(fmt::format_string<Args...> text, Args&&... args) {
    domain_.notices.push_back({fmt::format(text, std::forward<Args>(args)...), false});
  }
  template <class... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    domain_.notices.push_back({fmt::format(text, std::forward<Args>(args)...), true});
  }

  [[nodiscard]] bool on_boundary(Index side) const { return file_.twins[side] < 0; }
  [[nodiscard]] std::string place_of(Index side) const {
    return describe_place(simplex::mean(simplex::gather(mesh_.points, facet_at<dim>(mesh_.cells, side))));
  }

  /// As far as the regions' physical groups decide them.
  void paint_phases(std::span<const PhaseRegion> regions) {
    phases_.resize(mesh_.cells.size());
    for (const auto& [shape, phase] : regions) {
      if (std::holds_alternative<shapes::Everywhere>(shape)) std::ranges::fill(phases_, phase);
      const auto* physical = std::get_if<shapes::Physical>(&shape);
      for (const Domain::Group& group : mesh_.groups) {
        if (physical == nullptr || physical->name != group.name) continue;
        for (const Index cell : group.cells) phases_[cell] = phase;
      }
    }
  }

  /// In the order in which they claim facets: those with a condition, then the larger ones.
  void list_groups(const std::map<std::string, GroupCondition>& conditions) {
    for (auto& [name, facets] : file_.facet_groups) {
      const auto given = conditions.find(name);
      const bool only_touches = std::ranges::includes(file_.touching_sides, facets.sides);
      groups_.push_back({std::move(facets), name,
                         given == conditions.end() ? std::nullopt : std::optional(given->second), only_touches});
    }
    std::ranges::stable_sort(groups_, std::greater{}, [](const Group& group) {
      return std::pair(group.condition.has_value(), group.sides.size());
    });
  }

  void check_strays(const Group& group) {
    const bool is_lost = group.condition && group.sides.empty();
    if (group.strays == 0) {
      if (!is_lost) return;
      throw InputError(R"(the group "{}" has a condition but no elements. In format 2, Mesh.SaveAll drops all groups)",
                       group.name);
    }
    const std::string fault = fmt::format(R"({} facets of the group "{}" belong to no cell, as at {})", group.strays,
                                          group.name, group.stray_place);
    const std::string remedies = fmt::format(
        "If cells are missing there, {}. If the facets lie inside the domain, embed them ({} {{...}} In {} "
        "{{...}};) or use BooleanFragments",
        missing_group_remedy(dim), entity_keyword(dim - 1), entity_keyword(dim));
    if (!file_.unsaved_part.empty())
      throw InputError("{}, and {} has no cells. {}", fault, file_.unsaved_part, remedies);
    if (is_lost) throw InputError("{}. {}", fault, remedies);
    warn("{}, and are ignored. {}", fault, remedies);
  }

  /// Returns whether the side was free.
  bool claim(Index side, Index label) {
    const Index owner = mesh_.labels[side];
    if (owner == no_label) {
      mesh_.labels[side] = label;
      return true;
    }
    if (groups_[label].condition) {
      throw InputError(R"(the facet at {} is in both physical groups "{}" and "{}", and the case gives each a )"
                       "condition; take one away, or the facet out of one group",
                       place_of(side), groups_[owner].name, groups_[label].name);
    }
    for (const Index shared : {owner, label}) {
      if (!groups_[shared].condition) domain_.implicit_walls.insert(groups_[shared].name);
    }
    return false;
  }

  void label_boundary(Index label) {
    Index yielded = 0;
    for (const Index side : groups_[label].sides) yielded += on_boundary(side) && !claim(side, label);
    if (yielded == 0) return;
    note(R"(the group "{}" has no condition, and leaves {} of its facets to other groups)", groups_[label].name,
         yielded);
  }

  /// A thin wall with nodes of its own on either side, as Gmsh's Crack plugin makes it, looks like parts that were not
  /// fused. It takes two signs that it is meant.
  void check_touching_sides() {
    if (file_.touching_sides.empty()) return;
    const std::vector<Index> parts = connected_parts(file_.twins, dim);
    std::set<Index> parts_touched;
    for (const Index side : file_.touching_sides) parts_touched.insert(parts[side / (dim + 1)]);
    const bool is_slit = parts_touched.size() == 1;
    for (const Index side : file_.touching_sides) {
      const Group& group = groups_[mesh_.labels[side]];
      const int signs = int{group.condition.has_value()} + int{group.only_touches} + int{is_slit};
      if (signs >= 2 && group.name != unnamed_boundary && group.condition != GroupCondition::open) continue;
      throw InputError(
          "cells touch at {} but are not fused, so that nothing could flow between them; {}. If a thin "
          "wall is meant, give both its sides a physical group of their own, with the type \"wall\"",
          place_of(side), fusing_remedy(dim));
    }
    note("cells touch across a thin wall, as at {}", place_of(file_.touching_sides.front()));
  }

  void check_periodic_sides() const {
    for (const Index side : file_.periodic_sides) {
      const Group& group = groups_[mesh_.labels[side]];
      if (group.condition) continue;
      throw InputError(R"($Periodic makes the side at {} periodic, but periodic boundaries are not modelled. Give )"
                       R"("{}" a condition in [boundary], or remove Periodic from the geometry)",
                       place_of(side), group.name);
    }
  }

  [[nodiscard]] std::vector<Index> sides_inside(const Group& group) const {
    std::vector<Index> inside = group.sides;
    std::erase_if(inside, [&](Index side) { return on_boundary(side); });
    return inside;
  }

  void announce_passable(const Group& group) {
    std::vector<Index> inside = sides_inside(group);
    if (inside.empty() || group.condition == GroupCondition::wall) return;
    if (group.condition && inside.size() == group.sides.size()) {
      throw InputError(R"(the group "{}" lies inside the domain, as at {}, where it can only be a wall)", group.name,
                       place_of(inside[0]));
    }
    if (!group.condition) domain_.implicit_walls.insert(group.name);
    std::erase_if(inside, [&](Index side) { return mesh_.labels[side] != no_label; });
    const std::size_t interface = std::erase_if(inside, [&](Index side) { return is_interface(side); });
    if (interface > 0) note(R"({} facets of the group "{}" are the interface)", interface / 2, group.name);
    if (inside.empty()) return;
    warn(R"({} facets of the group "{}" lie inside the domain, as at {}. The flow passes them, unless [boundary] )"
         R"(gives the group the type "wall")",
         inside.size() / 2, group.name, place_of(inside[0]));
  }

  void label_inner_wall(Index label) {
    const Group& group = groups_[label];
    if (group.condition != GroupCondition::wall) return;
    std::vector<Index> inside = sides_inside(group);
    const bool also_on_boundary = inside.size() < group.sides.size();
    // A group of all curves or surfaces also holds the rim of a droplet, which is no wall.
    const std::size_t spared =
        std::erase_if(inside, [&](Index side) { return also_on_boundary && is_interface(side); });
    if (spared > 0) {
      warn(R"({} facets of the wall "{}" lie between liquid and vapor, and are the interface. To be a wall, they need )"
           "a group that is not on the boundary too",
           spared / 2, group.name);
    }
    if (inside.empty()) return;
    for (const Index side : inside) claim(side, label);
    has_inner_walls_ = true;
    note(R"({} facets of the group "{}" lie inside the domain, and are a wall on both sides)", inside.size() / 2,
         group.name);
  }

  [[nodiscard]] bool is_interface(Index side) const {
    const auto own = phases_[side / (dim + 1)];
    const auto other = phases_[file_.twins[side] / (dim + 1)];
    return own && other && own != other;
  }

  [[nodiscard]] std::vector<Index> labelled_sides() const {
    std::vector<Index> sides;
    for (Index side = 0; side < std::ssize(mesh_.labels); ++side) {
      if (mesh_.labels[side] != no_label) sides.push_back(side);
    }
    return sides;
  }

  void straighten_walls() {
    if constexpr (dim > 1) {
      std::vector<Index> sides = labelled_sides();
      std::erase_if(sides, [&](Index side) { return file_.twins[side] > side; });
      const auto [vertices, farthest] = straighten<dim>(mesh_.points, mesh_.cells, sides);
      if (vertices == 0) return;
      note("{} vertices move by up to {:.2g} m, to straighten boundaries whose coordinates were rounded", vertices,
           farthest);
    }
  }

  /// Names those groups that have facets and no id yet.
  void name_boundaries() {
    std::vector<std::string>& names = domain_.mesh.boundary_names;
    for (const Index side : labelled_sides()) {
      Group& group = groups_[mesh_.labels[side]];
      if (group.boundary_id) continue;
      group.boundary_id = static_cast<Index>(names.size());
      names.push_back(group.name);
    }
  }

  void add_boundary() {
    name_boundaries();
    for (const Index side : labelled_sides()) {
      domain_.mesh.boundary_ids.push_back(*groups_[mesh_.labels[side]].boundary_id);
      std::ranges::copy(facet_at<dim>(mesh_.cells, side), std::back_inserter(domain_.mesh.boundary_facets));
    }
  }

  void count_parts() {
    if (has_inner_walls_) file_.twins = match_sides<dim>(mesh_.cells, mesh_.points.size());
    const Index parts = std::ranges::max(connected_parts(file_.twins, dim)) + 1;
    if (parts > 1) warn("the domain has {} parts between which nothing can flow; hmm-run --check lists them", parts);
  }

  /// Remeshing keeps the file's grading: each vertex aims for the mean length of its edges.
  void add_sizes() {
    auto& sizes = domain_.mesh.sizes;
    sizes.resize(mesh_.points.size());
    std::vector<int> counts(sizes.size());
    for (const auto& cell : mesh_.cells) {
      for (const auto [a, b] : simplex::edges<dim>()) {
        for (const Index end : {cell[a], cell[b]}) {
          sizes[end] += norm(mesh_.points[cell[a]] - mesh_.points[cell[b]]);
          ++counts[end];
        }
      }
    }
    for (std::size_t vertex = 0; vertex < sizes.size(); ++vertex) sizes[vertex] /= counts[vertex];
  }

  MeshFile file_;
  Domain domain_;
  LabelledCells<dim> mesh_;  ///< labels are indexes into `groups_`
  std::vector<std::optional<CellPhase>> phases_;
  std::vector<Group> groups_;
  bool has_inner_walls_ = false;
};

}  // namespace

Domain bounded_domain(MeshFile file, const std::map<std::string, GroupCondition>& conditions,
                      std::span<const PhaseRegion> regions) {
  const int dimension = file.domain.mesh.dimension;
  Domain domain = dimension == 1   ? BoundaryBuilder<1>(std::move(file), conditions, regions).run()
                  : dimension == 2 ? BoundaryBuilder<2>(std::move(file), conditions, regions).run()
                                   : BoundaryBuilder<3>(std::move(file), conditions, regions).run();
  domain.mesh.curved_boundaries = find_curved_boundaries(domain.mesh);
  return domain;
}

std::string missing_group_remedy(int dimension) {
  return fmt::format(
      "put every {0} in a physical group, as in Physical {1}(\"fluid\") = {1}{{:}};, and mesh with gmsh "
      "-{2}: once there is any group, Gmsh saves only the elements in one",
      std::array{"point", "curve", "surface", "volume"}.at(dimension), entity_keyword(dimension), dimension);
}

std::string fusing_remedy(int dimension) {
  return fmt::format(
      "fuse the parts with BooleanFragments{{ {}{{:}}; Delete; }}{{}} (in Gmsh's built-in kernel, use "
      "Coherence and leave a hole for each inner part)",
      entity_keyword(dimension));
}

}  // namespace hmm
