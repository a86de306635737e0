#include "hmm/solver/remesh/thin_places.hpp"

#include <queue>

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/remesh/chords.hpp"

namespace hmm {
namespace {

/// A thin place gets so many cells across. The boundary counts as its plane of symmetry.
constexpr double cells_across = 4;
/// A chord that meets a facet more obliquely than this lies in a wedge, which smaller cells would not open.
constexpr double least_facing = 0.85;

}  // namespace

template <int dim>
void refine_thin_places(const Mesh<dim>& mesh, const Grading<dim>& grading, const TopologyRules& rules,
                        std::span<double> sizes) {
  struct Need {
    double size = HUGE_VAL;
    Index opposite_facet = 0;
  };
  std::vector<Need> needs(mesh.interface_facet_count());
  for_each_index(mesh.interface_facet_count(), [&](Index facet) {
    const double usual = grading.interface_size(mesh.facet_centroids()[facet]);
    const double finest = TopologyRules::finest_size * rules.thickness(usual);
    if (finest >= usual) return;
    for (const CellPhase phase : {CellPhase::liquid, CellPhase::vapor}) {
      const auto chord = chord_from_facet(mesh, facet, phase, cells_across * usual);
      if (!chord || chord->facing < least_facing) continue;
      const double thickness = (chord->last_facet < mesh.interface_facet_count() ? 1 : 2) * chord->length;
      const double size = std::max(finest, thickness / cells_across);
      if (size < needs[facet].size) needs[facet] = {size, chord->last_facet};
    }
  });

  // The sizes grow along the edges, the smallest first.
  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> front;
  const auto lower = [&](Index vertex, double size) {
    if (size < sizes[vertex]) front.emplace(sizes[vertex] = size, vertex);
  };
  for (const Index facet : mesh.interface_facets()) {
    for (const Index end : {facet, needs[facet].opposite_facet}) {
      for (const Index vertex : mesh.facet_vertices()[end]) lower(vertex, needs[facet].size);
    }
  }
  while (!front.empty()) {
    const auto [size, vertex] = front.top();
    front.pop();
    if (size > sizes[vertex]) continue;
    for (const Index cell : mesh.cells_around(vertex)) {
      for (const Index next : mesh.cell_vertices()[cell]) {
        if (sizes[next] > size) lower(next, size + size_growth * norm(mesh.vertices()[next] - mesh.vertices()[vertex]));
      }
    }
  }
}

template void refine_thin_places(const Mesh<1>&, const Grading<1>&, const TopologyRules&, std::span<double>);
template void refine_thin_places(const Mesh<2>&, const Grading<2>&, const TopologyRules&, std::span<double>);
template void refine_thin_places(const Mesh<3>&, const Grading<3>&, const TopologyRules&, std::span<double>);

}  // namespace hmm
