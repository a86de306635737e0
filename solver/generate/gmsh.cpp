#include "hmm/solver/generate/gmsh.hpp"

#include <fmt/ranges.h>

#include "hmm/core/io/sha256.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/solver/base/place.hpp"
#include "hmm/solver/generate/contact.hpp"
#include "hmm/solver/generate/gmsh_file.hpp"
#include "hmm/solver/mesh/connectivity.hpp"
#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {
namespace {

constexpr std::size_t max_file_bytes = std::size_t{4} << 30U;
constexpr Index unused = -1;
constexpr std::array simplex_shapes{ElementShape::point, ElementShape::line, ElementShape::triangle,
                                    ElementShape::tetrahedron};

template <class T>
std::string digest(const std::vector<T>& values) {
  return sha256({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
}

std::string content_digest(const GmshFile& file) {
  std::string parts = digest(file.nodes);
  for (const ElementList& list : file.elements.lists) parts += digest(list.corners) + digest(list.groups);
  for (const auto& [key, name] : file.names) parts += fmt::format("{} {} {}\n", key.first, key.second, name);
  for (const auto& side : file.periodic_sides) parts += digest(side.nodes);
  return sha256(parts);
}

/// Takes a file's elements of dimension `dim` as cells. Nodes that none of them uses are dropped.
template <int dim>
class Importer {
public:
  Importer(GmshFile file, double scale) : file_(std::move(file)) {
    result_.digests.content = content_digest(file_);
    number_nodes(scale);
  }

  MeshFile run() {
    check_dimension();
    note_changes();
    split_into_simplices(dim, file_.elements, nodes_);
    add_cells();
    add_points();
    orient_cells();
    connect_cells();
    add_facet_groups();
    add_periodic_sides();
    note_unsaved_part();

    MeshState& mesh = result_.domain.mesh;
    mesh.dimension = dim;
    mesh.coordinates = regrouped<double>(points_);
    mesh.cells = regrouped<Index>(cells_);
    result_.digests.vertices = digest(mesh.coordinates);
    return std::move(result_);
  }

private:
  using Cell = std::array<Index, dim + 1>;
  using Facet = std::array<Index, dim>;

  [[nodiscard]] Index find_node(std::int64_t tag) const {
    const auto found = std::ranges::lower_bound(tags_, tag);
    return found == tags_.end() || *found != tag ? unused : static_cast<Index>(found - tags_.begin());
  }

  /// Replaces the tags in cells and facets by indexes into `nodes_`.
  void number_nodes(double scale) {
    std::ranges::sort(file_.nodes, {}, &GmshFile::Node::tag);
    for (const auto& [tag, position] : std::exchange(file_.nodes, {})) {
      if (tags_.empty() || tags_.back() != tag) {
        tags_.push_back(tag);
        nodes_.push_back(scale * position);
      } else if (nodes_.back() != scale * position) {
        throw InputError("node {} is defined twice", tag);
      }
    }
    for (const ShapeTraits& kind : element_shapes) {
      if (kind.dimension < dim - 1) continue;
      for (std::int64_t& corner : file_.elements[kind.shape].corners) {
        const Index node = find_node(corner);
        if (node == unused) throw InputError("an element has the unknown node {}", corner);
        corner = node;
      }
    }
  }

  [[nodiscard]] std::string name_of(int dimension, int group) const {
    for (const int key : {dimension, GmshFile::any_dimension}) {
      if (const auto found = file_.names.find({key, group}); found != file_.names.end()) return found->second;
    }
    return std::to_string(group);
  }

  [[nodiscard]] std::string place_of(const Cell& cell) const {
    return describe_place(simplex::mean(simplex::gather(points_, cell)));
  }

  /// Gmsh saves only the elements in physical groups, so a domain without one leaves nothing but its boundary.
  void check_dimension() const {
    if constexpr (dim < 3) {
      std::optional<Vector<3>> first;
      double extent = 0;
      Vector<3> farthest{};
      const auto beside = [&](const Vector<3>& offset) { return norm(offset - resized<3>(resized<dim>(offset))); };
      for (const ShapeTraits& kind : element_shapes) {
        if (kind.dimension != dim) continue;
        for (const std::int64_t node : file_.elements[kind.shape].corners) {
          if (!first) first = nodes_[node];
          const Vector<3> offset = nodes_[node] - *first;
          extent = std::max(extent, norm(offset));
          if (beside(offset) > beside(farthest)) farthest = offset;
        }
      }
      const char* elements = dim == 1 ? "lines" : "surface elements";
      if (beside(farthest) > 1e-5 * extent) {
        throw InputError("it has only {}, and they are {}: one is at {} and one at {}. If they bound the domain, {}",
                         elements, dim == 1 ? "not parallel to x on one line" : "not parallel to the xy plane at one z",
                         describe_place(*first), describe_place(*first + farthest), missing_group_remedy(dim + 1));
      }
      // Named facets show that the mesh was meant to have this dimension.
      const bool has_named_facets =
          std::ranges::any_of(file_.elements[simplex_shapes[dim - 1]].groups, [](int group) { return group != 0; });
      const bool has_larger_entity =
          !file_.empty_entities[dim + 1].empty() ||
          std::ranges::any_of(file_.names, [](const auto& entry) { return entry.first.first == dim + 1; });
      if (has_larger_entity && !has_named_facets) {
        throw InputError("it has only {}, as at {}, although its geometry has a {}; {}", elements,
                         describe_place(*first), dim == 1 ? "surface" : "volume", missing_group_remedy(dim + 1));
      }
    }
  }

  void note_changes() {
    auto& notices = result_.domain.notices;
    if (file_.has_higher_order) {
      notices.push_back({"of its higher-order elements only the corners are used, so curved sides become flat"});
    }
    std::vector<std::string> counts;
    for (const ShapeTraits& kind : element_shapes) {
      if (kind.dimension != dim || kind.is_simplex()) continue;
      const std::vector<std::int64_t>& corners = file_.elements[kind.shape].corners;
      std::vector<std::array<Index, 8>> distinct(corners.size() / kind.corners);
      for (std::size_t k = 0; k < corners.size(); ++k) distinct[k / kind.corners][k % kind.corners] = corners[k];
      sort_unique(distinct);
      if (!distinct.empty()) counts.push_back(fmt::format("{} {}", distinct.size(), kind.plural));
    }
    if (counts.empty()) return;
    notices.push_back(
        {fmt::format("{} are split into {}", fmt::join(counts, ", "), traits(simplex_shapes[dim]).plural)});
  }

  /// Each with its corners ascending, and its group. They are sorted, so that all formats give the same mesh.
  template <int dimension>
  [[nodiscard]] auto take_simplices() {
    const ElementList list = std::exchange(file_.elements[simplex_shapes[dimension]], {});
    std::vector<std::pair<std::array<Index, dimension + 1>, int>> listed(list.groups.size());
    for (std::size_t k = 0; k < listed.size(); ++k) {
      std::array<Index, dimension + 1> corners;
      std::copy_n(&list.corners[k * corners.size()], corners.size(), corners.begin());
      listed[k] = {sorted(corners), list.groups[k]};
    }
    sort_unique(listed);
    return listed;
  }

  void add_cells() {
    std::map<std::string, std::vector<Index>> groups;
    for (const auto& [cell, group] : take_simplices<dim>()) {
      if (cells_.empty() || cells_.back() != cell) cells_.push_back(cell);
      if (group != 0) groups[name_of(dim, group)].push_back(static_cast<Index>(cells_.size()) - 1);
    }
    for (auto& [name, cells] : groups) result_.domain.groups.push_back({name, std::move(cells)});
  }

  void add_points() {
    vertex_of_node_.assign(nodes_.size(), unused);
    for (auto& cell : cells_) {
      for (Index& node : cell) {
        if (vertex_of_node_[node] == unused) {
          vertex_of_node_[node] = static_cast<Index>(points_.size());
          points_.push_back(resized<dim>(nodes_[node]));
        }
        node = vertex_of_node_[node];
      }
    }
  }

  void orient_cells() {
    for (auto& cell : cells_) {
      const double quality = simplex::quality<dim>(simplex::gather(points_, cell));
      if (!(std::abs(quality) > 1e-12)) throw InputError("the cell at {} is flat", place_of(cell));
      if (quality < 0) std::swap(cell[0], cell[1]);
    }
  }

  void connect_cells() {
    try {
      result_.twins = match_sides<dim>(cells_, points_.size());
      result_.touching_sides = touching_sides<dim>(points_, cells_, result_.twins);
    } catch (const OverlapError& overlap) {
      throw InputError("cells overlap at {}. Unless the mesh is tangled there, two parts cover the same ground; {}",
                       place_of(cells_[overlap.cell]), fusing_remedy(dim));
    }
  }

  void add_facet_groups() {
    for (const auto& [key, name] : file_.names) {
      if (key.first == dim - 1) result_.facet_groups[name];
    }
    auto listed = take_simplices<dim - 1>();
    std::erase_if(listed, [](const auto& entry) { return entry.second == 0; });
    std::vector<std::pair<Facet, std::size_t>> by_vertices;
    std::vector<bool> is_named(points_.size());
    for (std::size_t k = 0; k < listed.size(); ++k) {
      const Facet facet = sorted(simplex::gather(vertex_of_node_, listed[k].first));
      if (facet[0] == unused) continue;
      by_vertices.emplace_back(facet, k);
      for (const Index vertex : facet) is_named[vertex] = true;
    }
    std::ranges::sort(by_vertices);

    std::vector<bool> has_cell(listed.size());
    for (Index side = 0; side < std::ssize(result_.twins); ++side) {
      const Facet facet = sorted(facet_at<dim>(cells_, side));
      const bool on_boundary = result_.twins[side] < 0;
      if (!on_boundary && !std::ranges::all_of(facet, [&](Index vertex) { return is_named[vertex]; })) continue;
      const auto entries = std::ranges::equal_range(by_vertices, facet, {}, &std::pair<Facet, std::size_t>::first);
      if (on_boundary && entries.empty()) result_.facet_groups[unnamed_boundary].sides.push_back(side);
      for (const auto& [same, k] : entries) {
        has_cell[k] = true;
        auto& sides = result_.facet_groups[name_of(dim - 1, listed[k].second)].sides;
        if (sides.empty() || sides.back() != side) sides.push_back(side);
      }
    }
    for (std::size_t k = 0; k < listed.size(); ++k) {
      if (has_cell[k]) continue;
      MeshFile::FacetGroup& group = result_.facet_groups[name_of(dim - 1, listed[k].second)];
      if (group.strays++ > 0) continue;
      group.stray_place = describe_place(resized<dim>(simplex::mean(simplex::gather(nodes_, listed[k].first))));
    }
  }

  void add_periodic_sides() {
    if (file_.periodic_sides.empty()) return;
    std::vector<std::vector<std::size_t>> memberships(points_.size());
    for (std::size_t k = 0; k < file_.periodic_sides.size(); ++k) {
      if (file_.periodic_sides[k].dimension != dim - 1) continue;
      for (const std::int64_t tag : file_.periodic_sides[k].nodes) {
        const Index node = find_node(tag);
        if (node != unused && vertex_of_node_[node] != unused) memberships[vertex_of_node_[node]].push_back(k);
      }
    }
    for (Index side = 0; side < std::ssize(result_.twins); ++side) {
      if (result_.twins[side] >= 0) continue;
      const Facet facet = facet_at<dim>(cells_, side);
      const auto holds_facet = [&](std::size_t k) {
        return std::ranges::all_of(facet, [&](Index v) { return std::ranges::binary_search(memberships[v], k); });
      };
      if (std::ranges::any_of(memberships[facet[0]], holds_facet)) result_.periodic_sides.push_back(side);
    }
    result_.domain.notices.push_back({"$Periodic is ignored, since periodic boundaries are not modelled", true});
  }

  void note_unsaved_part() {
    if (file_.empty_entities[dim].empty()) return;
    result_.unsaved_part = fmt::format("{} {}", entity_keyword(dim), file_.empty_entities[dim].front());
    result_.domain.notices.push_back(
        {fmt::format("{} of its geometry has no cells. Unless that is meant to be a hole, {}", result_.unsaved_part,
                     missing_group_remedy(dim)),
         true});
  }

  GmshFile file_;
  std::vector<std::int64_t> tags_;  ///< ascending
  std::vector<Vector<3>> nodes_;
  std::vector<Index> vertex_of_node_;
  std::vector<Vector<dim>> points_;
  std::vector<Cell> cells_;
  MeshFile result_;
};

void check_start(const std::filesystem::path& path, std::string_view start) {
  std::string letters(start);
  std::erase(letters, '\0');  // UTF-16 and UTF-32
  const auto has = [&](const char* heading) { return letters.find(heading) != std::string::npos; };
  if (has("$MeshFormat")) return;
  if (has("$NOD")) {
    throw InputError("{0}: format 1 is not supported; convert it with gmsh {0} -save -format msh41 -o new.msh",
                     path.string());
  }
  if (!has("$Comments")) throw InputError("{}: not a Gmsh mesh: it does not start with $MeshFormat", path.string());
}

}  // namespace

MeshFile read_gmsh(const std::filesystem::path& path, double scale) {
  auto bytes = read_file(path, max_file_bytes, [&](std::string_view start) { check_start(path, start); });
  // A binary file has the integer 1 in its header. An editor may have changed the encoding or line ends of the others.
  const bool binary = bytes.find("$MeshFormat") != std::string::npos && bytes.find('\0') < bytes.find("$EndMeshFormat");
  if (!binary) bytes = decode_text(std::move(bytes), path.string());
  try {
    GmshFile file = parse_gmsh(std::exchange(bytes, {}));
    int dimension = 0;
    for (const ShapeTraits& kind : element_shapes) {
      if (!file.elements[kind.shape].groups.empty()) dimension = kind.dimension;
    }
    if (dimension == 3) return Importer<3>(std::move(file), scale).run();
    if (dimension == 2) return Importer<2>(std::move(file), scale).run();
    if (dimension == 1) return Importer<1>(std::move(file), scale).run();
    throw InputError("it holds no lines, surface elements or volume elements; mesh the geometry before saving it");
  } catch (const InputError& error) {
    throw InputError("{}: {}", path.string(), error.what());
  }
}

}  // namespace hmm
