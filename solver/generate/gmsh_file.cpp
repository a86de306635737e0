#include "hmm/solver/generate/gmsh_file.hpp"

#include <limits>
#include <span>

#include "hmm/core/io/text_file.hpp"
#include "hmm/solver/generate/gmsh_scanner.hpp"

namespace hmm {
namespace {

constexpr std::size_t most_groups_per_entity = 64;

struct ElementType {
  ElementShape shape;
  int nodes;  ///< the corners come first
};

/// By Gmsh's number for the type.
std::map<int, ElementType> element_types() {
  using enum ElementShape;
  std::map<int, ElementType> types{{15, {point, 1}}};
  // Both lists rise in order. An incomplete element has nodes on its edges only, and starts at the second order.
  const auto add = [&](ElementShape shape, int edges, const auto& nodes_at_order, const std::vector<int>& complete,
                       const std::vector<int>& incomplete) {
    for (int k = 0; k < std::ssize(incomplete); ++k) {
      types[incomplete[k]] = {shape, traits(shape).corners + edges * (k + 1)};
    }
    for (int k = 0; k < std::ssize(complete); ++k) types[complete[k]] = {shape, nodes_at_order(k + 2)};
  };
  // n is the number of nodes along an edge.
  add(line, 1, [](int n) { return n; }, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {});
  add(triangle, 3, [](int n) { return n * (n + 1) / 2; }, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
      {9, 20, 22, 24, 52, 53, 54, 55, 56});
  add(quadrangle, 4, [](int n) { return n * n; }, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
      {16, 39, 40, 41, 57, 58, 59, 60, 61});
  add(tetrahedron, 6, [](int n) { return n * (n + 1) * (n + 2) / 6; }, {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
      {11, 137, 32, 33, 79, 80, 81, 82, 83});
  add(hexahedron, 12, [](int n) { return n * n * n; }, {5, 12, 92, 93, 94, 95, 96, 97, 98},
      {17, 99, 100, 101, 102, 103, 104, 105});
  add(prism, 9, [](int n) { return n * n * (n + 1) / 2; }, {6, 13, 90, 91, 106, 107, 108, 109, 110},
      {18, 111, 112, 113, 114, 115, 116, 117});
  add(pyramid, 8, [](int n) { return n * (n + 1) * (2 * n + 1) / 6; }, {7, 14, 118, 119, 120, 121, 122, 123, 124},
      {19, 125, 126, 127, 128, 129, 130, 131});
  return types;
}

/// Follows "MSH file format" in Gmsh's reference manual.
class Parser {
public:
  explicit Parser(std::string_view bytes) : in_(bytes) {}

  GmshFile parse() {
    while (in_.next_section()) {
      read_section();
      in_.end_section();
    }
    if (format_ == Format::unknown) throw InputError("not a Gmsh mesh: it has no $MeshFormat");
    for (const auto& [key, entity] : entities_) {
      if (entity.is_empty) file_.empty_entities[key.first].push_back(key.second);
    }
    return std::move(file_);
  }

private:
  enum class Format : std::uint8_t { unknown, v2, v40, v41 };

  struct Entity {
    std::vector<int> groups;
    bool is_empty = false;
  };

  void read_section() {
    const std::string& section = in_.section();
    if (format_ == Format::unknown && section != "MeshFormat") return in_.skip_section();
    if (section == "MeshFormat") {
      read_format();
    } else if (section == "PhysicalNames") {
      read_names();
    } else if (format_ != Format::v2 && (section == "Entities" || section == "PartitionedEntities")) {
      read_entities(section != "Entities");
    } else if (section == "Nodes" || section == "ParametricNodes") {
      format_ == Format::v2 ? read_old_nodes(section != "Nodes") : read_nodes();
    } else if (section == "Elements") {
      format_ == Format::v2 ? read_old_elements() : read_elements();
    } else if (section == "Periodic") {
      read_periodic();
    } else {
      in_.skip_section();
    }
  }

  void read_format() {
    in_.set_binary(false);
    const auto version = in_.text<double>();
    format_ = version >= 2 && version <= 2.2 ? Format::v2
              : version == 4                 ? Format::v40
              : version == 4.1               ? Format::v41
                                             : Format::unknown;
    if (format_ == Format::unknown) {
      in_.fail(fmt::format("format {} is not supported; save the mesh as 2.2 or 4.1 (gmsh -format msh41)", version));
    }
    const bool binary = in_.text<int>() != 0;
    if (in_.text<int>() != 8 && binary) in_.fail("binary files must have a data size of 8");
    in_.rest_of_line();
    in_.set_binary(binary);
    if (binary && integer() != 1) in_.fail("the byte order is not this machine's; save the mesh as text");
  }

  int integer() { return in_.number<std::int32_t>(); }
  /// Of a node or an element.
  std::int64_t tag() { return format_ == Format::v41 ? in_.number<std::int64_t>() : integer(); }
  /// The sign of a group's tag gives an orientation, which we do not need.
  int group_tag() { return std::abs(std::max(integer(), -std::numeric_limits<std::int32_t>::max())); }

  void read_names() {
    for (auto left = in_.count_line(); left > 0; --left) {
      const int first = in_.text<int>();
      const auto before_name = in_.peek_line().substr(0, in_.peek_line().find('"'));
      const bool has_dimension = before_name.find_first_not_of(" \t") != std::string_view::npos;
      const auto key = has_dimension ? std::pair(first, in_.text<int>()) : std::pair(GmshFile::any_dimension, first);
      const auto line = in_.peek_line();
      const std::size_t open = line.find('"');
      if (open == line.rfind('"')) in_.fail("expected a name in quotes");
      const auto name = line.substr(open + 1, closing_quote(line, open) - open - 1);
      if (!is_utf8(name)) in_.fail("this name is in an unknown encoding; save the file as UTF-8");
      file_.names[key] = name;
      in_.rest_of_line();
    }
  }

  /// A name may hold quotes, and so may a comment after it.
  static std::size_t closing_quote(std::string_view line, std::size_t open) {
    for (std::size_t at = open; (at = line.find('"', at + 1)) != std::string_view::npos;) {
      const std::size_t next = line.find_first_not_of(" \t", at + 1);
      if (next == std::string_view::npos || line[next] == '#' || line[next] == '/') return at;
    }
    return line.rfind('"');
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      if (format_ == Format::v40) in_.fail("save a partitioned mesh as 2.2 or 4.1 (gmsh -format msh41)");
      in_.skip<std::int64_t>(1);
      in_.skip<std::int32_t>(2 * in_.count());
    }
    const std::array counts{in_.count(), in_.count(), in_.count(), in_.count()};
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (auto left = counts[dimension]; left > 0; --left) read_entity(dimension, partitioned);
    }
  }

  void read_entity(int dimension, bool partitioned) {
    Entity& entity = entities_[{dimension, integer()}];
    entity.is_empty = !partitioned;
    bool between_partitions = false;
    if (partitioned) {
      const auto parent = entities_.find({integer(), integer()});
      if (parent != entities_.end()) parent->second.is_empty = false;
      between_partitions = parent != entities_.end() && parent->first.first != dimension;
      in_.skip<std::int32_t>(in_.count());
    }
    in_.skip<double>(dimension == 0 && format_ == Format::v41 ? 3 : 6);
    for (auto tags = in_.count(); tags > 0; --tags) entity.groups.push_back(group_tag());
    if (entity.groups.size() > most_groups_per_entity) in_.fail("an entity is in more than 64 physical groups");
    // It has the groups of the cells on either side.
    if (between_partitions) entity.groups.clear();
    if (dimension > 0) in_.skip<std::int32_t>(in_.count());
  }

  Vector<3> position() {
    const Vector<3> result{in_.number<double>(), in_.number<double>(), in_.number<double>()};
    if (!std::isfinite(norm(result))) in_.fail("a coordinate is not finite");
    return result;
  }

  void read_old_nodes(bool parametric) {
    for (auto left = in_.count_line(); left > 0; --left) {
      file_.nodes.push_back({tag(), position()});
      if (!parametric) continue;
      const int dimension = integer();
      in_.skip<std::int32_t>(1);
      in_.skip<double>(dimension % 3);
    }
  }

  std::int64_t block_count() {
    const auto blocks = in_.count();
    in_.skip<std::int64_t>(format_ == Format::v41 ? 3 : 1);
    return blocks;
  }

  /// Its dimension and its tag.
  std::pair<int, int> block_entity() {
    const std::pair numbers{integer(), integer()};
    return format_ == Format::v41 ? numbers : std::pair(numbers.second, numbers.first);
  }

  void read_nodes() {
    for (auto block = block_count(); block > 0; --block) {
      const int dimension = block_entity().first;
      const int parameters = integer() != 0 ? dimension : 0;
      const std::size_t first = file_.nodes.size();
      const auto place = [&](GmshFile::Node& node) {
        node.position = position();
        in_.skip<double>(parameters);
      };
      for (auto left = in_.count(); left > 0; --left) {
        file_.nodes.push_back({tag(), {}});
        if (format_ == Format::v40) place(file_.nodes.back());
      }
      for (std::size_t k = first; format_ == Format::v41 && k < file_.nodes.size(); ++k) place(file_.nodes[k]);
    }
  }

  ElementType element_type() {
    static const auto types = element_types();
    const int number = integer();
    const auto found = types.find(number);
    if (found == types.end()) {
      in_.fail(
          fmt::format("element type {} is not supported; mesh with lines, triangles, quadrangles, tetrahedra, "
                      "hexahedra, prisms or pyramids",
                      number));
    }
    return found->second;
  }

  void read_element(const ElementType& type, std::span<const int> groups) {
    const int corners = traits(type.shape).corners;
    std::array<std::int64_t, 8> nodes{};
    for (int k = 0; k < corners; ++k) nodes[k] = tag();
    for (int k = corners; k < type.nodes; ++k) tag();
    file_.has_higher_order |= type.nodes > corners;
    ElementList& list = file_.elements[type.shape];
    for (const int group : groups) {
      if (std::ssize(list.groups) == max_cells) in_.fail(fmt::format("more than {} elements", max_cells));
      list.corners.insert(list.corners.end(), nodes.begin(), nodes.begin() + corners);
      list.groups.push_back(group);
    }
  }

  /// A text file has a type and a tag count for each element, and a binary file for each run of elements.
  void read_old_elements() {
    for (auto left = in_.count_line(); left > 0;) {
      if (!in_.binary()) tag();
      const ElementType type = element_type();
      const auto run = in_.binary() ? in_.checked(integer()) : 1;
      const auto tags = in_.checked(integer());
      for (std::int64_t k = 0; k < run; ++k, --left) {
        if (in_.binary()) tag();
        const std::array group{tags > 0 ? group_tag() : 0};
        in_.skip<std::int32_t>(tags - 1);
        read_element(type, group);
      }
    }
  }

  void read_elements() {
    for (auto block = block_count(); block > 0; --block) {
      Entity& entity = entities_[block_entity()];
      const std::vector<int> groups = entity.groups.empty() ? std::vector{0} : entity.groups;
      const ElementType type = element_type();
      for (auto left = in_.count(); left > 0; --left) {
        entity.is_empty = false;
        tag();
        read_element(type, groups);
      }
    }
  }

  void read_periodic() {
    const bool binary = in_.binary();
    if (binary && format_ == Format::v40) in_.fail("save a periodic mesh as text, or as 4.1 (gmsh -format msh41)");
    in_.set_binary(binary && format_ == Format::v41);
    for (auto links = in_.count(); links > 0; --links) {
      std::array<GmshFile::PeriodicSide, 2> sides;
      sides[0].dimension = sides[1].dimension = integer();
      in_.skip<std::int32_t>(2);
      in_.skip<double>(format_ == Format::v41 ? in_.count() : in_.accept("Affine") ? 16 : 0);
      for (auto left = in_.count(); left > 0; --left) {
        for (auto& side : sides) side.nodes.push_back(tag());
      }
      std::ranges::move(sides, std::back_inserter(file_.periodic_sides));
    }
    in_.set_binary(binary);
  }

  GmshScanner in_;
  Format format_ = Format::unknown;
  std::map<std::pair<int, int>, Entity> entities_;  ///< by dimension and tag
  GmshFile file_;
};

}  // namespace

GmshFile parse_gmsh(std::string_view bytes) { return Parser(bytes).parse(); }

}  // namespace hmm
