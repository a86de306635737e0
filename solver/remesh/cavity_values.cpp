#include "hmm/solver/remesh/cavity_values.hpp"

#include <functional>
#include <numeric>

#include "hmm/solver/remesh/overlap.hpp"

namespace hmm {
namespace {

/// A density that varies by more than this factor around a cavity is not resolved. A correction could leave a trace
/// species with next to no mass for its momentum.
constexpr double unresolved_ratio = 3;
/// A field that varies by less than this share is uniform, and its round-off has no say in the limiter.
constexpr double round_off = 1e-13;
/// Points give no gradient if the determinant of their moments is below this share of an even spread's.
constexpr double flat_spread = 1e-4;

/// One field in a cavity's new cells.
struct Estimate {
  std::vector<double> means;        ///< of first order
  std::vector<double> corrections;  ///< not yet limited
  double lowest;
  double highest;

  [[nodiscard]] double limiter() const {
    double share = 1;
    for (std::size_t k = 0; k < means.size(); ++k) {
      const double room = std::max(0.0, corrections[k] > 0 ? highest - means[k] : means[k] - lowest);
      if (room < share * std::abs(corrections[k])) share = room / std::abs(corrections[k]);
    }
    return share;
  }
};

/// What a cavity's geometry says about any field.
template <int dim>
class Weights {
public:
  using Point = Vector<dim>;

  explicit Weights(const Cavity<dim>& cavity)
      : columns_(cavity.old_cells.size()),
        shares_(shared_volumes<dim>(cavity.old_cells, cavity.new_cells, cavity.metric)) {
    std::vector<Point> places;
    places.reserve(columns_ + cavity.neighbors.size());
    for (const auto& cell : cavity.old_cells) places.push_back(cavity.metric.centroid(cell));
    places.insert(places.end(), cavity.neighbors.begin(), cavity.neighbors.end());
    const Point center = std::accumulate(places.begin(), places.end(), Point{}) / static_cast<double>(places.size());
    for (Point& place : places) place -= center;

    Point moment{};
    double total = 0;
    for (std::size_t row = 0; row < cavity.new_cells.size(); ++row) {
      const auto taken = std::span(shares_).subspan(row * columns_, columns_);
      const double volume = std::accumulate(taken.begin(), taken.end(), 0.0);
      for (double& share : taken) share /= volume;
      main_sources_.push_back(std::ranges::max_element(taken) - taken.begin());
      const Point source = std::inner_product(taken.begin(), taken.end(), places.begin(), Point{});
      offsets_.push_back(cavity.metric.centroid(cavity.new_cells[row]) - center - source);
      moment += volume * offsets_.back();
      total += volume;
    }
    // Only a shifted interface leaves a moment.
    for (Point& offset : offsets_) offset -= moment / total;
    fit_gradient(std::move(places));
  }

  [[nodiscard]] Estimate estimate(std::span<const double> known) const {
    const auto [lowest, highest] = std::ranges::minmax(known);
    Point gradient{};
    if (highest - lowest > round_off * std::abs(highest)) {
      for (std::size_t k = 0; k < slopes_.size(); ++k) gradient += (known[k] - known[0]) * slopes_[k];
    }
    Estimate result{std::vector<double>(offsets_.size()), std::vector<double>(offsets_.size()), lowest, highest};
    for (std::size_t row = 0; row < offsets_.size(); ++row) {
      // Differences from one old value keep a uniform field uniform to the last bit.
      const double base = known[main_sources_[row]];
      double excess = 0;
      for (std::size_t k = 0; k < columns_; ++k) excess += shares_[row * columns_ + k] * (known[k] - base);
      result.means[row] = base + excess;
      result.corrections[row] = dot(gradient, offsets_[row]);
    }
    return result;
  }

private:
  /// (sum of x x) gradient = sum of x q,   for `places` x about their mean
  void fit_gradient(std::vector<Point> places) {
    simplex::Corners<dim> moments{};
    double trace = 0;
    for (const Point& place : places) {
      for (int axis = 0; axis < dim; ++axis) moments[axis + 1] += place[axis] * place;
      trace += dot(place, place);
    }
    if (!(simplex::volume<dim>(moments) > flat_spread * std::pow(trace / dim, dim))) return;
    std::array<Point, dim> matrix;
    std::copy_n(moments.begin() + 1, dim, matrix.begin());
    const auto inverse = simplex::inverse<dim>(matrix);
    for (Point& place : places) place = simplex::times<dim>(inverse, place);
    slopes_ = std::move(places);
  }

  std::size_t columns_;
  std::vector<double> shares_;             ///< a row for each new cell, which sums to 1
  std::vector<std::size_t> main_sources_;  ///< per new cell
  std::vector<Point> offsets_;             ///< per new cell: x - sum of w x_old
  std::vector<Point> slopes_;              ///< per known value, its part in the gradient; empty if there is none
};

/// The densities share a limiter, since a liquid's pressure hangs on their balance. The other fields give up the part
/// of their correction that belongs to the mass which that holds back, so a uniform velocity stays uniform.
void limit_densities(std::span<Estimate> fields, std::size_t densities, const Estimate& total) {
  double limiter = total.limiter();
  for (const Estimate& density : fields.first(densities)) {
    if (density.highest > unresolved_ratio * density.lowest) {
      for (Estimate& field : fields) std::ranges::fill(field.corrections, 0);
      return;
    }
    limiter = std::min(limiter, density.limiter());
  }
  for (Estimate& density : fields.first(densities)) {
    for (double& correction : density.corrections) correction *= limiter;
  }
  const auto sum = [](const Estimate& field) { return std::accumulate(field.means.begin(), field.means.end(), 0.0); };
  for (Estimate& field : fields.subspan(densities)) {
    const double lost_per_mass = (1 - limiter) * sum(field) / sum(total);
    for (std::size_t k = 0; k < total.means.size(); ++k) field.corrections[k] -= lost_per_mass * total.corrections[k];
  }
}

}  // namespace

template <int dim>
std::vector<double> new_values(const Cavity<dim>& cavity, std::span<const double> known, std::size_t densities,
                               std::size_t potentials) {
  const Weights<dim> weights(cavity);
  const std::size_t count = cavity.old_cells.size() + cavity.neighbors.size();
  std::vector<Estimate> fields;
  std::vector<double> total_density(count);
  for (std::size_t field = 0; field * count < known.size(); ++field) {
    const auto values = known.subspan(field * count, count);
    fields.push_back(weights.estimate(values));
    if (field < densities) std::ranges::transform(total_density, values, total_density.begin(), std::plus());
  }
  if (densities > 0)
    limit_densities(std::span(fields).first(fields.size() - potentials), densities, weights.estimate(total_density));

  std::vector<double> values;
  values.reserve(fields.size() * cavity.new_cells.size());
  for (const Estimate& field : fields) {
    const double limiter = field.limiter();
    for (std::size_t k = 0; k < field.means.size(); ++k) {
      // The clamp takes only round-off.
      values.push_back(std::clamp(field.means[k] + limiter * field.corrections[k], field.lowest, field.highest));
    }
  }
  return values;
}

template std::vector<double> new_values(const Cavity<1>&, std::span<const double>, std::size_t, std::size_t);
template std::vector<double> new_values(const Cavity<2>&, std::span<const double>, std::size_t, std::size_t);
template std::vector<double> new_values(const Cavity<3>&, std::span<const double>, std::size_t, std::size_t);

}  // namespace hmm
