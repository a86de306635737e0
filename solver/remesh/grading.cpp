#include "hmm/solver/remesh/grading.hpp"

#include "hmm/solver/base/threads.hpp"
#include "hmm/solver/mesh/connectivity.hpp"

namespace hmm {
namespace {

/// The size stays that of the interface for this many cells, and then grows.
constexpr double plateau = 0.5;
constexpr double growth = size_growth;

}  // namespace

template <int dim>
Grading<dim>::Grading(double interface_size, const MeshState& domain) : interface_size_(interface_size) {
  std::vector<double> sizes = domain.sizes;
  const auto median = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, median);
  usual_size_ = *median;
  if (std::ranges::count(sizes, usual_size_) == std::ssize(sizes)) return;
  domain_vertices_ = BoxTree<dim>::of_points(regrouped<Point>(domain.coordinates));
  domain_sizes_ = domain.sizes;
}

template <int dim>
double Grading<dim>::domain_size(const Point& place) const {
  return domain_vertices_ ? domain_sizes_[domain_vertices_->nearest(place).number] : usual_size_;
}

template <int dim>
double Grading<dim>::size_at(double distance) const {
  return interface_size_ + growth * std::max(0.0, distance - plateau * interface_size_);
}

/// Each side has the plateau, and then a geometric series of layers. In one dimension that has no end.
template <int dim>
double Grading<dim>::cubes_around(double area) const {
  const double series = dim == 1 ? std::log(usual_size_ / interface_size_) : 1.0 / (dim - 1);
  return 2 * (plateau + series / growth) * area / std::pow(interface_size_, dim - 1);
}

template <int dim>
std::vector<double> Grading<dim>::sizes(std::span<const Point> places, std::span<const Point> interface) const {
  const auto tree = BoxTree<dim>::of_points(interface);
  std::vector<double> sizes(places.size());
  for_each_index(static_cast<Index>(places.size()), [&](Index k) {
    const double largest = domain_size(places[k]);
    const double reach = plateau * interface_size_ + (largest - interface_size_) / growth;
    const auto [nearest, squared_distance] = tree.nearest(places[k], largest > interface_size_ ? reach : 0);
    sizes[k] = nearest < 0 ? largest : std::min(largest, size_at(std::sqrt(squared_distance)));
  });
  return sizes;
}

/// A layer's share of the interface's motion falls linearly with its distance, so every cell is strained alike.
template <int dim>
std::vector<double> Grading<dim>::follower_weights() const {
  const double reach =
      plateau * interface_size_ + std::max(0.0, usual_size_ - interface_size_) / growth + 2 * usual_size_;
  std::vector<double> weights;
  for (double distance = 0;;) {
    const double next = distance + std::min(usual_size_, size_at(distance));
    if (next >= reach) return weights;
    weights.push_back((reach - next) / (reach - distance));
    distance = next;
  }
}

template class Grading<1>;
template class Grading<2>;
template class Grading<3>;

}  // namespace hmm
