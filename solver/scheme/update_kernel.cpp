#include "hmm/solver/scheme/cell_batch.hpp"
#include "hmm/solver/scheme/gradient_fit.hpp"
#include "hmm/solver/scheme/prefetch.hpp"

namespace hmm {
namespace {

template <int dim>
using Passages = std::array<Passage<dim, Simd>, dim + 1>;

/// The cells' sides, with inward normals, so that the fluxes add up to a gain.
template <int dim>
Passages<dim> passages_of(const UpdatePass<dim>& pass, const LaneIndices& cells) {
  const Mesh<dim>& mesh = pass.mesh;
  const double dt = pass.dt;
  const auto from = corners_of(mesh, mesh.vertices(), cells);
  Passages<dim> sides;
  const auto set = [&](int k, const Vector<dim, Simd>& area_normal) {
    const Simd area = norm(area_normal);
    sides[k] = {.normal = area_normal * (-1 / area), .speed = 0, .area_time = dt * area};
  };
  if (!any_moves(pass.zone, cells)) {
#pragma GCC unroll 4
    for (int k = 0; k <= dim; ++k) set(k, simplex::outward_area_normal<dim>(from, k));
    return sides;
  }
  const auto to = corners_of(mesh, pass.plan.vertices, cells);
#pragma GCC unroll 4
  for (int k = 0; k <= dim; ++k) {
    const auto start = simplex::facet(from, k);
    const auto end = simplex::facet(to, k);
    set(k, dim == 1 ? simplex::outward_area_normal<dim>(from, k) : simplex::mean_area_normal<dim>(start, end));
    sides[k].speed = dot(sides[k].normal, simplex::mean_displacement<dim>(start, end)) * (1 / dt);
  }
  return sides;
}

/// What the cells gain through the interface and the boundary.
template <int dim>
Flux<dim, Simd> gain_through_facets(const UpdatePass<dim>& pass, const LaneIndices& cells) {
  std::array<Flux<dim>, lane_count> gains{};
  for (int lane = 0; lane < lane_count; ++lane) {
    for (const Link link : pass.mesh.cell_links()[cells[lane]]) {
      if (link.in_bulk()) continue;
      const Index facet = link.facet();
      if (facet >= pass.mesh.interface_facet_count()) {
        gains[lane].add(-1, pass.fluxes.boundary[facet - pass.mesh.interface_facet_count()]);
      } else if (pass.mesh.facet_cells()[facet].outer == cells[lane]) {
        gains[lane].add(1, pass.fluxes.vapor[facet]);
      } else {
        gains[lane].add(-1, pass.fluxes.liquid[facet]);
      }
    }
  }
  return gather_from<Flux<dim, Simd>>([&](int lane) -> auto& { return gains[lane]; });
}

/// Four cells as one of their sides shows them.
template <int dim>
struct View {
  Center<dim, Simd> center;
  LocalState<dim, Simd> side;
};

template <int dim, int order>
View<dim> view(const UpdatePass<dim>& pass, const auto& link_of) {
  if constexpr (order == 1) {
    const auto cell =
        gather_from<CellState<dim, Simd>>([&](int lane) -> auto& { return pass.states[link_of(lane).cell()]; });
    return {Center<dim, Simd>::of(cell.local, cell.centroid), cell.local};
  } else {
    const auto profile = [&](int lane) -> auto& { return pass.profiles[link_of(lane).cell()]; };
    const auto center = gather_from<Center<dim, Simd>>(profile);
    return {center, center.with(gather_from<Primitives<dim, Simd>>(
                        [&](int lane) -> auto& { return profile(lane).sides[link_of(lane).side()]; }))};
  }
}

/// Asks for what side k of the batch that comes `look_ahead` cells after `first` will gather.
template <int dim, int order>
void prefetch_neighbors(const UpdatePass<dim>& pass, Index first, int k) {
  for_coming_neighbors(pass.mesh, first, k, [&](Link link) {
    if constexpr (order == 1) {
      prefetch<sizeof(CellState<dim>)>(pass.states, link.cell());
    } else {
      constexpr std::size_t side = sizeof(Primitives<dim>);
      prefetch<sizeof(Center<dim>)>(pass.profiles, link.cell());
      prefetch<side>(pass.profiles, link.cell(), sizeof(Center<dim>) + link.side() * side);
    }
  });
}

template <int dim, int order>
CellStep<dim, Simd> step_of(const UpdatePass<dim>& pass, const Batch& cells) {
  const double dt = pass.dt;
  const Mesh<dim>& mesh = pass.mesh;
  const Surroundings<dim> around(mesh, cells.items);
  Passages<dim> passages = passages_of(pass, cells.items);
  Flux<dim, Simd> gain{};
  if (around.any_facet()) {
    gain = gain_through_facets(pass, cells.items);
    for (int k = 0; k <= dim; ++k) passages[k].area_time = either(around.at_facet(k), 0.0, passages[k].area_time);
  }

  const auto own_view = [&](int k) {
    return view<dim, order>(pass, [&](int lane) { return Link::to_cell(cells.items[lane], k); });
  };
  const View<dim> own = own_view(0);
  const Composition<Simd>& composition = own.center.composition;
  const PerSpeciesOf<Simd> fraction = mass_fractions(composition.density);
  const Relaxation<Simd> friction(dt / pass.fluid.relaxation_time(fraction, are_liquid(mesh, cells.items)));

  GradientFit<dim, Simd> fit;
  Vector<dim, Simd> stress_moment{};
  Vector<dim, Simd> slip{};
  // Unrolled, this loop would outgrow the processor's cache of decoded instructions.
#pragma GCC unroll 1
  for (int k = 0; k <= dim; ++k) {
    prefetch_neighbors<dim, order>(pass, cells.first, k);
    const LocalState<dim, Simd> inner = order == 1 ? own.side : own_view(k).side;
    const View<dim> other = view<dim, order>(pass, [&](int lane) { return around.link(lane, k); });
    add_bulk_flux(gain, other.side, inner, passages[k], order == 1 ? 1 : pass.least_damping);
    const Vector<dim, Simd> distance = other.center.centroid - own.center.centroid;
    fit.add(distance);
    stress_moment += separating_stress(composition, other.center.composition, pass.fluid) * distance;
    if constexpr (order == 2) slip += inner.primitives.slip();
  }
  if (around.any_facet()) {
    fit.complete(corners_of(mesh, mesh.vertices(), cells.items), [&](int k) { return around.at_facet(k); });
  }
  slip = order == 1 ? own.side.primitives.slip() : slip * (1.0 / (dim + 1));

  return {.gain = gain,
          .separating_impulse = dt * fit(stress_moment),
          .fraction = fraction,
          .diffusion = composition.density[0] * fraction[1] * slip,
          .friction = friction,
          .volume = cells.load(mesh.volumes().data()),
          .new_volume = cells.load(pass.plan.volumes.data())};
}

template <int dim, int order>
HMM_VECTOR_KERNEL typename UpdatePass<dim>::Report update_cells(const UpdatePass<dim>& pass, Index begin, Index end) {
  typename UpdatePass<dim>::Report report;
  Index unphysical = 0;
  for (Index first = begin; first < end; first += lane_count) {
    prefetch_mesh(pass.mesh, first);
    prefetch_batch(pass.mesh.volumes(), first);
    prefetch_batch(std::span(pass.plan.volumes), first);
    prefetch_fields(pass.fields, first);
    prefetch_fields(pass.next, first);
    const Batch cells(first, end);
    const CellStep<dim, Simd> step = step_of<dim, order>(pass, cells);
    Conserved<dim, Simd> next = updated(load(pass.fields, cells), step);
    report.slip_limited_cells += cells.count(limit_slip(next, pass.fluid.max_slip()));
    unphysical += cells.count(!pass.fluid.physical(next));
    store(next, pass.next, cells);
  }
  report.physical = unphysical == 0;
  return report;
}

}  // namespace

template <int dim>
auto UpdatePass<dim>::over(Index begin, Index end) const -> Report {
  return profiles.empty() ? update_cells<dim, 1>(*this, begin, end) : update_cells<dim, 2>(*this, begin, end);
}

template struct UpdatePass<1>;
template struct UpdatePass<2>;
template struct UpdatePass<3>;

}  // namespace hmm
