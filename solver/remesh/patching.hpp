#pragma once

#include "hmm/solver/remesh/editor.hpp"

namespace hmm {

template <int dim>
struct EditedPart {
  MeshPatch<dim> patch;
  std::vector<Index> origins;  ///< for each of the patch's cells, its number in the editor

  /// Makes an array of the base's cells one of the patched mesh's. `value_of` takes a number in the editor.
  template <class T>
  void carry(std::vector<T>& array, const auto& value_of) const {
    std::vector<T> values(origins.size());
    std::ranges::transform(origins, values.begin(), value_of);
    resize_gently(array, patch.cell_count);
    for (std::size_t k = 0; k < values.size(); ++k) array[patch.cells[k].number] = values[k];
  }
};

/// What an editor has changed, as a patch for its base. A new cell takes the number of one that it replaces, or a free
/// one close to that, and so stays near its neighbours in memory. The last cells and vertices fill the remaining gaps.
template <int dim>
[[nodiscard]] EditedPart<dim> edited_part(const MeshEditor<dim>& editor);

}  // namespace hmm
