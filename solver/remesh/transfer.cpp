#include "hmm/solver/remesh/transfer.hpp"

#include <numeric>

namespace hmm {
namespace {

/// A simplex whose corners are given in the barycentric coordinates of a cell.
template <int dim>
using Piece = std::array<Vector<dim + 1>, dim + 1>;

/// The share of the piece's volume that lies inside the cell. An edge that crosses a side of the cell is cut there,
/// which divides the volume in the same ratio.
template <int dim>
double share_inside(const Piece<dim>& piece) {
  int cut_side = -1;
  int inner = 0;
  int outer = 0;
  for (int side = 0; side <= dim; ++side) {
    int highest = 0;
    int lowest = 0;
    for (int k = 1; k <= dim; ++k) {
      if (piece[k][side] > piece[highest][side]) highest = k;
      if (piece[k][side] < piece[lowest][side]) lowest = k;
    }
    if (piece[highest][side] <= 0) return 0;
    if (cut_side < 0 && piece[lowest][side] < 0) {
      cut_side = side;
      inner = highest;
      outer = lowest;
    }
  }
  if (cut_side < 0) return 1;

  const double t = piece[inner][cut_side] / (piece[inner][cut_side] - piece[outer][cut_side]);
  auto crossing = (1 - t) * piece[inner] + t * piece[outer];
  crossing[cut_side] = 0;
  auto near = piece;
  auto far = piece;
  near[outer] = crossing;
  far[inner] = crossing;
  return t * share_inside<dim>(near) + (1 - t) * share_inside<dim>(far);
}

/// A cell as the gradients of its barycentric coordinates.
template <int dim>
class Frame {
public:
  explicit Frame(const simplex::Corners<dim>& corners) : corners_(corners), volume_(simplex::volume<dim>(corners)) {
    for (int side = 0; side <= dim; ++side) {
      gradients_[side] = simplex::volume_gradient<dim>(corners, side) * (1 / volume_);
    }
  }

  [[nodiscard]] double volume() const { return volume_; }

  [[nodiscard]] double overlap(const Frame& other) const {
    Piece<dim> theirs;
    Piece<dim> ours;
    if (!locate(other, theirs) || !other.locate(*this, ours)) return 0;
    return share_inside<dim>(theirs) * other.volume_;
  }

private:
  /// False if one of this cell's sides separates the two.
  bool locate(const Frame& other, Piece<dim>& piece) const {
    for (int side = 0; side <= dim; ++side) {
      bool reaches_inside = false;
      for (int k = 0; k <= dim; ++k) {
        // Shared corners lie exactly on the side; their round-off would only make for useless cuts.
        const double coordinate = dot(gradients_[side], other.corners_[k] - corners_[(side + 1) % (dim + 1)]);
        piece[k][side] = std::abs(coordinate) < 1e-14 ? 0 : coordinate;
        reaches_inside |= piece[k][side] > 0;
      }
      if (!reaches_inside) return false;
    }
    return true;
  }

  simplex::Corners<dim> corners_;
  simplex::Corners<dim> gradients_;
  double volume_;
};

/// How much volume each new cell takes from each old one; one row per new cell.
template <int dim>
std::vector<double> transfer_volumes(const Cavity<dim>& cavity) {
  const std::vector<Frame<dim>> old_cells(cavity.old_cells.begin(), cavity.old_cells.end());
  const std::vector<Frame<dim>> new_cells(cavity.new_cells.begin(), cavity.new_cells.end());
  const std::size_t columns = old_cells.size();
  std::vector<double> volumes(new_cells.size() * columns);
  std::vector<double> spare(old_cells.size());
  std::vector<double> wanted(new_cells.size());
  std::ranges::transform(old_cells, spare.begin(), &Frame<dim>::volume);
  std::ranges::transform(new_cells, wanted.begin(), &Frame<dim>::volume);

  for (std::size_t row = 0; row < new_cells.size(); ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      const double common = std::min({new_cells[row].overlap(old_cells[column]), spare[column], wanted[row]});
      volumes[row * columns + column] = common;
      spare[column] -= common;
      wanted[row] -= common;
    }
  }

  double all_spare = 0;
  for (const double volume : spare) all_spare += volume;
  if (all_spare == 0) return volumes;
  for (std::size_t row = 0; row < new_cells.size(); ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      volumes[row * columns + column] += wanted[row] * (spare[column] / all_spare);
    }
  }
  return volumes;
}

template <int dim>
void fill_targets(std::span<const Cavity<dim>> cavities, FieldArrays fields) {
  std::vector<std::vector<double>> volumes(cavities.size());
#pragma omp parallel for schedule(dynamic, 4) if (cavities.size() > 16)
  for (std::size_t i = 0; i < cavities.size(); ++i) volumes[i] = transfer_volumes(cavities[i]);

  for (std::size_t i = 0; i < cavities.size(); ++i) {
    const std::vector<Index>& sources = cavities[i].sources;
    for (std::size_t row = 0; row < cavities[i].targets.size(); ++row) {
      const auto taken = std::span(volumes[i]).subspan(row * sources.size(), sources.size());
      const double volume = std::accumulate(taken.begin(), taken.end(), 0.0);
      const Index main_source = sources[std::ranges::max_element(taken) - taken.begin()];
      for (std::vector<double>& field : fields) {
        // Differences from one old value keep a uniform field uniform to the last bit.
        const double base = field[main_source];
        double excess = 0;
        for (std::size_t k = 0; k < sources.size(); ++k) excess += taken[k] * (field[sources[k]] - base);
        field[cavities[i].targets[row]] = base + excess / volume;
      }
    }
  }
}

void reorder(std::span<const Index> order, FieldArrays fields) {
#pragma omp parallel if (!fields.empty())
  {
    std::vector<double> values;
#pragma omp for
    for (std::vector<double>& field : fields) {
      values.reserve(field.capacity());
      values.resize(order.size());
      std::ranges::transform(order, values.begin(), [&](Index cell) { return field[cell]; });
      std::swap(field, values);
    }
  }
}

}  // namespace

template <int dim>
double overlap(const simplex::Corners<dim>& a, const simplex::Corners<dim>& b) {
  return Frame<dim>(b).overlap(Frame<dim>(a));
}

template <int dim>
void transfer(std::span<const Cavity<dim>> cavities, Index cell_count, std::span<const Index> order,
              FieldArrays fields) {
  for (std::vector<double>& field : fields) {
    // Left to itself, a vector would double.
    if (field.capacity() < static_cast<std::size_t>(cell_count)) field.reserve(cell_count + cell_count / 32);
    field.resize(cell_count);
  }
  fill_targets(cavities, fields);
  reorder(order, fields);
}

template double overlap<1>(const simplex::Corners<1>&, const simplex::Corners<1>&);
template double overlap<2>(const simplex::Corners<2>&, const simplex::Corners<2>&);
template double overlap<3>(const simplex::Corners<3>&, const simplex::Corners<3>&);
template void transfer<1>(std::span<const Cavity<1>>, Index, std::span<const Index>, FieldArrays);
template void transfer<2>(std::span<const Cavity<2>>, Index, std::span<const Index>, FieldArrays);
template void transfer<3>(std::span<const Cavity<3>>, Index, std::span<const Index>, FieldArrays);

}  // namespace hmm
