#include "hmm/solver/interface/interface.hpp"

#include "hmm/solver/mesh/simplex.hpp"

namespace hmm {

template <int dim>
Interface<dim>::Interface(const Mesh<dim>& mesh, InterfaceGraph<dim> graph, const MovingZone& zone, bool glides)
    : graph_(std::move(graph)), walls_(mesh, zone), glides_(glides) {
  for (Index vertex = 0; vertex < std::ssize(graph_.vertices); ++vertex) {
    if (freedom(vertex)) contacts_.push_back(vertex);
  }
  measure(mesh);
}

template <int dim>
void Interface<dim>::measure(const Mesh<dim>& mesh) {
  walls_.measure(mesh);
  share_out_pinned(mesh);
  vertex_areas_.assign(graph_.vertices.size(), 0);
  parts_.assign(graph_.closed.size(), {});
  for (const Index contact : contacts_) {
    if (is_pinned(contact)) parts_[graph_.parts[contact]].has_pin = true;
  }
  for (const Index facet : mesh.interface_facets()) {
    const double area = mesh.areas()[facet];
    const Vector<dim>& normal = mesh.normals()[facet];
    for (int k = 0; k < dim; ++k) {
      // A pinned vertex keeps an area, since others are divided by it.
      const double weight = share(mesh, facet, k);
      vertex_areas_[graph_.facets[facet][k]] += (weight > 0 ? weight : 1) * area / dim;
    }
    Part& part = parts_[graph_.part_of(facet)];
    part.area += area;
    part.area_normal += area * normal;
    for (int axis = 0; axis < dim; ++axis) part.normal_moments[axis] += area * normal[axis] * normal;
  }
  if (glides_) restrict_gliding(mesh);
}

/// A glide must cost no energy. One that sweeps volume, as a meniscus's along its tube would, wets the wall.
template <int dim>
void Interface<dim>::restrict_gliding(const Mesh<dim>& mesh) {
  for (const Index contact : contacts_) {
    for (int axis = 0; axis < dim; ++axis) {
      const Vector<dim> wish = unit_vector<dim>(axis);
      const Vector<dim> forbidden = wish - mesh.metric().of_whole_body(freedom(contact)->allowed(wish));
      if (norm(forbidden) > 0.1) parts_[graph_.parts[contact]].as_a_whole.block(forbidden);
    }
  }
  for (Part& part : parts_) {
    const Vector<dim> sweeping = part.as_a_whole.allowed(part.area_normal);
    if (norm(sweeping) > 1e-9 * part.area) part.as_a_whole.block(sweeping);
  }
}

/// A surface may lie along a direction in which it is free, as a thread's does, and then says nothing of it. So with
/// the normals' mean moments M in those directions, this solves (M M + faint^2) x = M moment / area.
template <int dim>
Vector<dim> Interface<dim>::glide(const Part& part, const Vector<dim>& moment) {
  constexpr double faint = 0.01;
  const Freedom<dim>& free = part.as_a_whole;
  const auto times = [&](const Vector<dim>& vector) {
    return free.allowed(simplex::times<dim>(part.normal_moments, free.allowed(vector))) / part.area;
  };
  std::array<Vector<dim>, dim> columns;
  for (int axis = 0; axis < dim; ++axis) {
    columns[axis] = times(times(unit_vector<dim>(axis))) + faint * faint * unit_vector<dim>(axis);
  }
  return free.allowed(simplex::times<dim>(simplex::inverse<dim>(columns), times(moment / part.area)));
}

template <int dim>
void Interface<dim>::share_out_pinned(const Mesh<dim>& mesh) {
  shares_.clear();
  if (std::ranges::none_of(contacts_, [&](Index vertex) { return is_pinned(vertex); })) return;
  for (const Index facet : mesh.interface_facets()) {
    const auto& vertices = graph_.facets[facet];
    const auto pinned = std::ranges::count_if(vertices, [&](Index vertex) { return is_pinned(vertex); });
    std::array<double, dim>& shares = shares_.emplace_back();
    for (int k = 0; k < dim; ++k) {
      if (pinned == 0 || pinned == dim) {
        shares[k] = mesh.corner_weight(facet, k);
      } else if (!is_pinned(vertices[k])) {
        shares[k] = dim / static_cast<double>(dim - pinned);
      }
    }
  }
}

template <int dim>
void Interface<dim>::carry_vertices(const Mesh<dim>& mesh, std::span<const Vector<dim>> velocities, double time,
                                    std::vector<Vector<dim>>& displacements) const {
  displacements.assign(graph_.vertices.size(), {});
  for (const Index facet : mesh.interface_facets()) {
    for (int k = 0; k < dim; ++k) {
      displacements[graph_.facets[facet][k]] += share(mesh, facet, k) * mesh.areas()[facet] * time * velocities[facet];
    }
  }
  for (Index vertex = 0; vertex < std::ssize(displacements); ++vertex) {
    displacements[vertex] = allowed(freedom(vertex), displacements[vertex] / (dim * vertex_areas_[vertex]));
  }
}

template <int dim>
void Interface<dim>::fit_vectors(const Mesh<dim>& mesh, std::span<const double> values,
                                 std::vector<Vector<dim>>& vectors) const {
  vectors.assign(parts_.size(), {});
  for (const Index facet : mesh.interface_facets()) {
    vectors[graph_.part_of(facet)] += mesh.areas()[facet] * values[facet] * mesh.normals()[facet];
  }
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const auto& moments = parts_[k].normal_moments;
    if (!graph_.closed[k]) {
      vectors[k] = glides_ && dim > 1 ? glide(parts_[k], vectors[k]) : Vector<dim>{};
    } else if (mesh.axisymmetric()) {
      vectors[k] = {vectors[k][0] / moments[0][0]};
    } else {
      vectors[k] = simplex::times<dim>(simplex::inverse<dim>(moments), vectors[k]);
    }
  }
}

template class Interface<1>;
template class Interface<2>;
template class Interface<3>;

}  // namespace hmm
