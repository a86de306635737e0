#include "hmm/solver/scheme/implicit/diffusion.hpp"

#include "hmm/solver/base/growth.hpp"

namespace hmm::implicit {
namespace {

/// As in Accuracy. What a solve leaves is a small part of one step's change, and does not add up.
constexpr double blend_reduction = 0.15;
constexpr double blend_share = 0.01;

}  // namespace

template <int dim>
void Diffusion<dim>::prepare(const Moment<dim>& now) {
  const Mesh<dim>& mesh = now.mesh();
  for (auto* values : {&passing_, &conductances_}) {
    resize_gently(*values, now.faces.count());
    std::fill_n(values->begin(), now.faces.rim_count(), 0);
  }
  for (auto* values : {&capacities_, &gains_, &changes_}) resize_gently(*values, mesh.cell_count());
  now.faces.for_each_bulk_face([&](Index face) { across_bulk(now, face); });
  for (const Index facet : mesh.boundary_facets()) across_boundary(now, facet);
}

/// The slip's inertia keeps a share of the last flux, and lets only the rest follow the force.
template <int dim>
void Diffusion<dim>::across_bulk(const Moment<dim>& now, Index face) {
  const auto [i, j] = now.faces.cells(face);
  const Face<dim>& own = now.faces[face];
  const Cell<dim>& inner = now.cells[i];
  const Cell<dim>& outer = now.cells[j];
  const Blend<dim>& near = now.blends[i];
  const Blend<dim>& far = now.blends[j];
  const double sorting = near.sorting + far.sorting;
  const double difference =
      dot(near.gauge, outer.density) - dot(far.gauge, inner.density) + sorting * (outer.pressure - inner.pressure);
  const Vector<dim> gradient =
      near.gradient + far.gradient + 0.5 * sorting * (inner.pressure_gradient + outer.pressure_gradient);
  const double memory = 0.5 * (near.memory + far.memory);
  const double diffusivity = 0.5 * (near.diffusivity + far.diffusivity) * (1 - memory);
  const double kept = memory * dot(near.weight * near.diffusion + far.weight * far.diffusion, own.normal);
  const double area_time = own.area * now.time.dt;
  passing_[face] = 0.5 * area_time * (kept - diffusivity * own.slope(difference, gradient));
  const double width = std::min(now.mesh().widths()[i], now.mesh().widths()[j]);
  const double share = implicit_share(diffusion_number<dim>(diffusivity, now.time.dt, width), 1);
  conductances_[face] = share * area_time * diffusivity * own.reach;
}

/// Only an inflow holds its composition.
template <int dim>
void Diffusion<dim>::across_boundary(const Moment<dim>& now, Index facet) {
  const auto& beyond = now.opening(facet).beyond;
  if (!beyond || beyond->type != BoundaryType::inflow || beyond->is_guest) return;
  const Face<dim>& own = now.faces[facet];
  const Blend<dim>& blend = now.blends[now.faces.cells(facet).first];
  const double behind = std::clamp(dot(blend.gradient, own.tangential(own.offset)), blend.lowest, blend.highest);
  conductances_[facet] = own.area * now.time.dt * blend.diffusivity * own.reach;
  passing_[facet] = conductances_[facet] * (behind - dot(blend.gauge, Masses{beyond->density}));
}

template <int dim>
double Diffusion<dim>::conductance_around(const Moment<dim>& now, Index cell) const {
  double sum = 0;
  now.faces.for_each_side(cell, [&](Index face, double /*sign*/) { sum += conductances_[face]; });
  return sum;
}

template <int dim>
double Diffusion<dim>::rough_change(const Moment<dim>& now, Index cell, double gain) const {
  return (gain - now.faces.outflow(cell, passing_)) / (now.mesh().volumes()[cell] + conductance_around(now, cell));
}

template <int dim>
auto Diffusion<dim>::block_of(const Moment<dim>& now, Index facet, const ExchangeLaw& law) -> Block {
  const auto [liquid, vapor] = now.faces.cells(facet);
  const double area_time = now.faces[facet].area * now.time.dt;
  const Masses from_liquid = area_time * now.blends[liquid].gauge;
  const Masses from_vapor = -area_time * now.blends[vapor].gauge;
  return {liquid,
          vapor,
          dot(from_liquid, law.by_liquid),
          dot(from_liquid, law.by_vapor),
          dot(from_vapor, law.by_liquid),
          dot(from_vapor, law.by_vapor)};
}

/// The multigrid matrix gets the blocks' diagonals, with each liquid cell eliminated from its vapor cell's row as if it
/// had no neighbors. That is exact while diffusion in the liquid is slow.
template <int dim>
void Diffusion<dim>::add_exchange(const Moment<dim>& now, std::span<const ExchangeLaw> laws) {
  blocks_.clear();
  for (Index facet = 0; facet < std::ssize(laws); ++facet) {
    const Block& block = blocks_.emplace_back(block_of(now, facet, laws[facet]));
    const Masses crossing = now.faces[facet].area * now.time.dt * laws[facet].flux;
    gains_[block.liquid][0] -= dot(now.blends[block.liquid].gauge, crossing);
    gains_[block.vapor][0] += dot(now.blends[block.vapor].gauge, crossing);
    capacities_[block.liquid][0] += std::max(block.liquid_by_liquid, 0.0);
  }
  for (Block& block : blocks_) {
    block.liquid_diagonal = capacities_[block.liquid][0] + conductance_around(now, block.liquid);
    block.in_capacity =
        std::max(block.vapor_by_vapor - block.vapor_by_liquid * block.liquid_by_vapor / block.liquid_diagonal, 0.0);
    capacities_[block.vapor][0] += block.in_capacity;
  }
}

template <int dim>
Convergence Diffusion<dim>::solve_for_gains(const Moment<dim>& now, std::span<const double> volumes,
                                            std::span<const ExchangeLaw> laws) {
  for (const Index facet : now.mesh().boundary_facets()) {
    capacities_[now.faces.cells(facet).first][0] += conductances_[facet];
  }
  add_exchange(now, laws);
  matrix_.set(now.faces.levels(), capacities_, conductances_);
  const Accuracy accuracy{.scales = volumes, .negligible = 1e-15, .reduction = blend_reduction, .share = blend_share};
  if (laws.empty()) return krylov_.conjugate_gradients(matrix_.system(), changes_, gains_, accuracy);

  const auto multiply = [this](std::span<const Vector<1>> x, std::span<Vector<1>> product) {
    matrix_.multiply(x, product);
    for (const Block& block : blocks_) {
      product[block.liquid] +=
          std::min(block.liquid_by_liquid, 0.0) * x[block.liquid] + block.liquid_by_vapor * x[block.vapor];
      product[block.vapor] +=
          (block.vapor_by_vapor - block.in_capacity) * x[block.vapor] + block.vapor_by_liquid * x[block.liquid];
    }
  };
  const auto precondition = [this](std::span<const Vector<1>> right_side, std::span<Vector<1>> x) {
    shifted_.assign(right_side.begin(), right_side.end());
    for (const Block& block : blocks_) {
      shifted_[block.vapor] -= block.vapor_by_liquid / block.liquid_diagonal * right_side[block.liquid];
    }
    matrix_.precondition(shifted_, x);
    for (const Block& block : blocks_)
      x[block.liquid] -= block.liquid_by_vapor / block.liquid_diagonal * x[block.vapor];
  };
  return krylov_.conjugate_residuals({multiply, precondition}, changes_, gains_, accuracy);
}

/// Each phase takes up blend as a long row of cells like its first would. Overrating that only delays the pressure.
template <int dim>
Masses Diffusion<dim>::slope(const Moment<dim>& now, Index facet, const ExchangeLaw& law) const {
  const Block block = block_of(now, facet, law);
  const auto uptake = [&](Index cell) {
    const double volume = now.mesh().volumes()[cell];
    return volume + 2 * std::sqrt(volume * conductance_around(now, cell));
  };
  const double area_time = now.faces[facet].area * now.time.dt;
  const Vector<2> gains{-area_time * dot(now.blends[block.liquid].gauge, law.by_pressure),
                        area_time * dot(now.blends[block.vapor].gauge, law.by_pressure)};
  const auto inverse =
      simplex::inverse<2>({Vector<2>{block.liquid_by_liquid + uptake(block.liquid), block.vapor_by_liquid},
                           Vector<2>{block.liquid_by_vapor, block.vapor_by_vapor + uptake(block.vapor)}});
  const Vector<2> changes = simplex::times<2>(inverse, gains);
  return law.by_pressure + changes[0] * law.by_liquid + changes[1] * law.by_vapor;
}

template class Diffusion<1>;
template class Diffusion<2>;
template class Diffusion<3>;

}  // namespace hmm::implicit
