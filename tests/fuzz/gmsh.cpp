#include "hmm/solver/generate/gmsh.hpp"

#include "fuzz/fuzz.hpp"
#include "hmm/solver/mesh/mesh.hpp"

void hmm::fuzz::read(std::string_view input) {
  MeshFile file = read_gmsh(as_file(input));
  // The input's length picks the groups that are walls.
  std::map<std::string, GroupCondition> conditions;
  std::size_t bits = input.size();
  for (const auto& [name, group] : file.facet_groups) {
    if (bits % 2 == 1) conditions[name] = GroupCondition::wall;
    bits /= 2;
  }
  const MeshState mesh = bounded_domain(std::move(file), conditions).mesh;
  require([&] {
    if (mesh.dimension == 1) return Mesh<1>(mesh).cell_count() > 0;
    return (mesh.dimension == 2 ? Mesh<2>(mesh).cell_count() : Mesh<3>(mesh).cell_count()) > 0;
  });
}
