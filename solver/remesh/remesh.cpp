#include "hmm/solver/remesh/remesh.hpp"

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/remesh/repair.hpp"

namespace hmm {
namespace {

/// Those of `cells` that are not good, or none unless one of them is urgent.
template <int dim>
std::vector<Index> cells_to_repair(const Mesh<dim>& mesh, std::span<const Index> cells) {
  std::vector<Condition> conditions(cells.size());
#pragma omp parallel for if (cells.size() > worth_threads)
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto& corners = mesh.cell_vertices()[cells[i]];
    conditions[i] =
        condition_of<dim>(simplex::gather(mesh.vertices(), corners), simplex::gather(mesh.sizes(), corners));
  }
  std::vector<Index> suspects;
  if (std::ranges::count(conditions, Condition::urgent) == 0) return suspects;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (conditions[i] != Condition::good) suspects.push_back(cells[i]);
  }
  return suspects;
}

}  // namespace

template <int dim>
std::optional<Remeshed<dim>> remesh(const Mesh<dim>& mesh, const MovingZone& zone, FieldArrays fields) {
  const std::vector<Index> suspects = cells_to_repair(mesh, zone.cells);
  if (suspects.empty()) return std::nullopt;

  std::optional<MeshEditor<dim>> editor(std::in_place, mesh.state(), Cavities::keep);
  const int operations = repair(*editor, suspects, InterfaceRepair::if_urgent);
  if (operations == 0) return std::nullopt;

  const std::vector<Index> order = editor->cells_along_curve(mesh.cell_count(), zone.cells);
  const MeshState repaired = editor->state(order);
  transfer(editor->cavities(), editor->cell_count(), order, fields);
  editor.reset();  // before the second mesh takes its memory
  return Remeshed<dim>{Mesh<dim>(repaired, mesh, order), operations};
}

template std::optional<Remeshed<1>> remesh(const Mesh<1>&, const MovingZone&, FieldArrays);
template std::optional<Remeshed<2>> remesh(const Mesh<2>&, const MovingZone&, FieldArrays);
template std::optional<Remeshed<3>> remesh(const Mesh<3>&, const MovingZone&, FieldArrays);

}  // namespace hmm
