#include "hmm/solver/scheme/implicit/faces.hpp"

#include "hmm/solver/base/growth.hpp"
#include "hmm/solver/scheme/gradient_fit.hpp"

namespace hmm::implicit {

template <int dim>
void Faces<dim>::follow(const Mesh<dim>& mesh, const MovingZone& zone) {
  if (!levels_.empty()) {
    for_each_index(static_cast<Index>(restless_faces_.size()), [&](Index k) { measure(mesh, restless_faces_[k]); });
    for_each_index(static_cast<Index>(restless_cells_.size()), [&](Index k) { fit(mesh, restless_cells_[k]); });
    return;
  }
  connect(mesh);
  find_stencils(mesh);
  find_restless(zone);
  for_each_index(count(), [&](Index face) { measure(mesh, face); });
  for_each_index(mesh.cell_count(), [&](Index cell) { fit(mesh, cell); });
  const std::span phases(reinterpret_cast<const std::uint8_t*>(mesh.phases().data()), mesh.phases().size());
  levels_ = levels_of(mesh.cell_count(), edges_, phases, dim);
}

template <int dim>
void Faces<dim>::connect(const Mesh<dim>& mesh) {
  first_vapor_side_ = mesh.facet_count();
  rim_count_ = first_vapor_side_ + mesh.interface_facet_count();
  const Index inner_count = ((dim + 1) * mesh.cell_count() - rim_count_) / 2;
  resize_gently(faces_, rim_count_ + inner_count);
  resize_gently(edges_, faces_.size());
  resize_gently(corners_, inner_count);
  resize_gently(sides_, mesh.cell_count());
  Index next = rim_count_;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int side = 0; side <= dim; ++side) {
      const Link link = mesh.cell_links()[cell][side];
      if (!link.in_bulk()) {
        const auto [inner, outer] = mesh.facet_cells()[link.facet()];
        const Index face = cell == inner ? link.facet() : vapor_side(link.facet());
        edges_[face] = {cell, cell == inner ? outer : no_cell};
        sides_[cell][side] = 2 * face;
      } else if (link.cell() > cell) {
        edges_[next] = {cell, link.cell()};
        corners_[next - rim_count_] = simplex::facet(mesh.cell_vertices()[cell], side);
        sides_[cell][side] = 2 * next;
        sides_[link.cell()][link.side()] = 2 * next++ + 1;
      }
    }
  }
}

template <int dim>
void Faces<dim>::find_stencils(const Mesh<dim>& mesh) {
  resize_gently(stencil_starts_, mesh.cell_count() + 1);
  neighbors_.clear();
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const std::size_t first = neighbors_.size();
    for (const Link link : mesh.cell_links()[cell]) {
      if (link.in_bulk()) neighbors_.push_back({{}, link.cell()});
    }
    for (std::size_t k = first, nearest = dim == 3 || mesh.has_facet(cell) ? neighbors_.size() : first; k < nearest;
         ++k) {
      for (const Link link : mesh.cell_links()[neighbors_[k].cell]) {
        if (!link.in_bulk() || link.cell() == cell) continue;
        if (std::ranges::count(std::span(neighbors_).subspan(first), link.cell(), &Neighbor::cell) > 0) continue;
        neighbors_.push_back({{}, link.cell()});
      }
    }
    stencil_starts_[cell + 1] = static_cast<Index>(neighbors_.size());
  }
}

template <int dim>
void Faces<dim>::find_restless(const MovingZone& zone) {
  const auto moves = [&](Index cell) { return cell >= 0 && zone.has_cell[cell] != 0; };
  restless_faces_.clear();
  restless_cells_.clear();
  if (zone.cells.empty()) return;
  for (Index face = 0; face < count(); ++face) {
    if (moves(edges_[face].first) || moves(edges_[face].second)) restless_faces_.push_back(face);
  }
  for (Index cell = 0; cell < std::ssize(sides_); ++cell) {
    if (moves(cell) || std::ranges::any_of(stencil(cell), moves, &Neighbor::cell)) restless_cells_.push_back(cell);
  }
}

template <int dim>
void Faces<dim>::measure(const Mesh<dim>& mesh, Index face) {
  const auto [inner, outer] = edges_[face];
  const Vector<dim>& center = mesh.centroids()[inner];
  Face<dim>& own = faces_[face];
  if (face < rim_count_) {
    const Index facet = face < first_vapor_side_ ? face : face - first_vapor_side_;
    own.normal = facet == face ? mesh.normals()[facet] : -mesh.normals()[facet];
    own.area = mesh.areas()[facet];
    own.distance = own.offset = mesh.facet_centroids()[facet] - center;
  } else {
    const auto corners = simplex::gather(mesh.vertices(), corners_[face - rim_count_]);
    own.distance = mesh.centroids()[outer] - center;
    own.offset = mesh.metric().centroid(corners) - center;
    Vector<dim> area_normal = mesh.metric().area_normal(corners);
    if constexpr (dim == 1) area_normal[0] = std::copysign(1.0, own.distance[0]);
    own.area = norm(area_normal);
    own.normal = area_normal * (1 / own.area);
  }
  own.reach = 1 / dot(own.distance, own.normal);
  own.share = dot(own.offset, own.normal) * own.reach;
}

template <int dim>
void Faces<dim>::fit(const Mesh<dim>& mesh, Index cell) {
  const std::span own(neighbors_.data() + stencil_starts_[cell], neighbors_.data() + stencil_starts_[cell + 1]);
  GradientFit<dim> gradient;
  for (Neighbor& neighbor : own) {
    neighbor.weight = mesh.centroids()[neighbor.cell] - mesh.centroids()[cell];
    gradient.add(neighbor.weight);
  }
  if (mesh.has_facet(cell)) {
    gradient.complete(simplex::gather(mesh.vertices(), mesh.cell_vertices()[cell]),
                      [&](int side) { return !mesh.cell_links()[cell][side].in_bulk(); });
  }
  std::array<Vector<dim>, dim> inverse;
  for (int axis = 0; axis < dim; ++axis) inverse[axis] = gradient(unit_vector<dim>(axis));
  for (Neighbor& neighbor : own) neighbor.weight = simplex::times<dim>(inverse, neighbor.weight);
}

template <int dim>
void Faces<dim>::sweep(const Mesh<dim>& mesh, const MotionPlan<dim>& plan, std::vector<double>& volumes) const {
  volumes.assign(faces_.size(), 0);
  for_each_index(static_cast<Index>(restless_faces_.size()), [&](Index k) {
    const Index face = restless_faces_[k];
    if (face < rim_count_) return;
    const auto& corners = corners_[face - rim_count_];
    const double swept =
        mesh.metric()
            .template sweep<dim>(simplex::gather(mesh.vertices(), corners), simplex::gather(plan.vertices, corners))
            .volume;
    volumes[face] = dim > 1 ? swept : faces_[face].normal[0] * swept;
  });
}

template class Faces<1>;
template class Faces<2>;
template class Faces<3>;

}  // namespace hmm::implicit
