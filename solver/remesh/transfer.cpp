#include "hmm/solver/remesh/transfer.hpp"

#include "hmm/solver/remesh/cavity_values.hpp"

namespace hmm {

template <int dim>
double Transfer<dim>::value(Index cell, std::size_t field) const {
  const Index first_added = mesh_.base().cell_count();
  return cell < first_added ? fields_.arrays[field][cell]
                            : added_[(cell - first_added) * fields_.arrays.size() + field];
}

template <int dim>
void Transfer<dim>::prepare(std::span<const Edit> edits) {
  if (fields_.arrays.empty()) return;
  std::vector<Index> first_cells{mesh_.cell_count()};
  for (const Edit& edit : edits) first_cells.push_back(first_cells.back() + static_cast<Index>(edit.added.size()));
  added_.resize((first_cells.back() - mesh_.base().cell_count()) * fields_.arrays.size());
#pragma omp parallel for schedule(dynamic) if (edits.size() > 1)
  for (std::size_t k = 0; k < edits.size(); ++k) {
    for (const Index phase : {MeshEditor<dim>::liquid, MeshEditor<dim>::vapor}) fill(edits[k], first_cells[k], phase);
  }
}

template <int dim>
void Transfer<dim>::fill(const Edit& edit, Index first_cell, Index phase) {
  Cavity<dim> cavity;
  cavity.metric = mesh_.base().metric();
  std::vector<Index> sources;
  for (const Index cell : edit.removed) {
    if (mesh_.cell(cell).material != phase) continue;
    sources.push_back(cell);
    cavity.old_cells.push_back(mesh_.corners(cell));
  }
  if (sources.empty()) return;
  for (std::size_t k = 0; k < cavity.old_cells.size(); ++k) {
    for (int side = 0; side <= dim; ++side) {
      const Index other = mesh_.neighbor(sources[k], side);
      if (mesh_.cell(other).material != phase || std::ranges::count(sources, other) > 0) continue;
      sources.push_back(other);
      cavity.neighbors.push_back(cavity.metric.centroid(mesh_.corners(other)));
    }
  }
  std::vector<Index> targets;
  for (Index k = 0; k < std::ssize(edit.added); ++k) {
    if (edit.added[k].material != phase) continue;
    targets.push_back(first_cell + k - mesh_.base().cell_count());
    cavity.new_cells.push_back(mesh_.corners(edit.added[k], edit));
  }

  const std::size_t fields = fields_.arrays.size();
  std::vector<double> known;
  known.reserve(fields * sources.size());
  for (std::size_t field = 0; field < fields; ++field) {
    for (const Index cell : sources) known.push_back(value(cell, field));
  }
  const std::vector<double> values = new_values(cavity, known, fields_.densities, fields_.potentials);
  for (std::size_t field = 0; field < fields; ++field) {
    for (std::size_t k = 0; k < targets.size(); ++k) {
      added_[targets[k] * fields + field] = values[field * targets.size() + k];
    }
  }
}

template <int dim>
void Transfer<dim>::store(const EditedPart<dim>& part) {
  for (std::size_t field = 0; field < fields_.arrays.size(); ++field) {
    part.carry(fields_.arrays[field], [&](Index cell) { return value(cell, field); });
  }
}

template class Transfer<1>;
template class Transfer<2>;
template class Transfer<3>;

}  // namespace hmm
