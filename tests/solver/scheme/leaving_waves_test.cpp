// A channel with open ends against one that is so long that nothing comes back from its ends.

#include <fmt/format.h>

#include "hmm/solver/scheme/boundary_waves.hpp"
#include "solver/scheme/flow.hpp"

namespace hmm::test {
namespace {

struct Plane {
  PerSpecies density;
  double speed = 0;
};

using Start = std::function<Plane(double)>;

struct Problem {
  std::string name;
  Start start;
  double duration;     ///< by which the waves have left 0 < x < 1
  bool brief = false;  ///< enough to run in all dimensions in the test suite
  BoundaryType left_end = BoundaryType::outflow;
};

Start jump(const Plane& left, const Plane& right, double place = 0.5) {
  return [=](double x) { return x < place ? left : right; };
}

Start pulse(const Plane& around, double height) {
  return [=](double x) {
    const double factor = 1 + height * std::exp(-std::pow((x - 0.5) / 0.12, 2));
    return Plane{{factor * around.density[0], factor * around.density[1]}, around.speed};
  };
}

/// Another composition at the same pressure.
Plane mixed_to(double fraction, const Plane& other) {
  const CellPhase phase = phase_of(eos(), other.density) == FluidPhase::liquid ? CellPhase::liquid : CellPhase::vapor;
  return {HeldPressure{eos().pressure(other.density), fraction}.density(eos(), phase, other.density), other.speed};
}

std::vector<Problem> problems() {
  constexpr PerSpecies vapor{20, 4};
  constexpr PerSpecies thin{2, 0.4};
  constexpr PerSpecies liquid{440, 280};
  return {
      {"sound in vapor", pulse({vapor}, 0.01), 6e-3, true},
      {"sound in liquid", pulse({liquid}, 0.001), 1.2e-3},
      {"sound in a stream", pulse({vapor, 60}, 0.01), 10e-3},
      {"shocks in vapor", jump({vapor, 50}, {vapor, -50}), 7e-3, true},
      {"strong shocks in vapor", jump({thin, 250}, {thin, -250}), 10e-3},
      {"shocks in liquid", jump({liquid, 80}, {liquid, -80}), 1e-3},
      {"rarefactions in vapor", jump({vapor, -100}, {vapor, 100}), 6e-3},
      {"rarefactions in liquid", jump({{484, 308}, -80}, {{484, 308}, 80}), 1e-3, true},
      {"shock tube of two vapors", jump({{30, 2}}, {{2, 3}}), 14e-3},
      {"transonic rarefaction", jump({vapor}, {{0.2, 0.04}}), 6e-3},
      {"front in vapor", jump(mixed_to(0.3, {vapor, 80}), {vapor, 80}), 12e-3},
      {"front in liquid", jump(mixed_to(0.6, {liquid, 100}), {liquid, 100}), 9e-3},
      {"supersonic stream", jump({vapor, 400}, {{10, 2}, 400}), 4e-3, true},
      {"shock from an inflow", jump({vapor, 150}, {vapor}, 0), 8e-3, false, BoundaryType::inflow},
      {"shocks from a supersonic inflow", jump({thin, 500}, {thin}, 0), 10e-3, false, BoundaryType::inflow},
  };
}

template <int dim>
FluidState<dim> along_x(const Plane& plane) {
  const Vector<dim> velocity{plane.speed};
  return {plane.density, {velocity, velocity}};
}

/// The mesh of 0 < x < 1, continued at each end by `images` mirror images.
MeshState continued(const MeshState& unit, int images) {
  const int dim = unit.dimension;
  MeshState mesh;
  mesh.dimension = dim;
  mesh.boundary_names = unit.boundary_names;
  std::map<std::vector<double>, Index> vertices;
  for (int image = -images; image <= images; ++image) {
    const bool mirrored = image % 2 != 0;
    const auto image_of = [&](Index vertex) {
      std::vector<double> x(unit.coordinates.begin() + dim * vertex, unit.coordinates.begin() + dim * (vertex + 1));
      x[0] = image + (mirrored ? 1 - x[0] : x[0]);
      const auto [entry, is_new] = vertices.emplace(x, vertices.size());
      if (is_new) {
        mesh.coordinates.insert(mesh.coordinates.end(), x.begin(), x.end());
        mesh.sizes.push_back(unit.sizes[vertex]);
      }
      return entry->second;
    };
    for (std::size_t cell = 0; cell < unit.phases.size(); ++cell) {
      for (int k = 0; k <= dim; ++k) mesh.cells.push_back(image_of(unit.cells[(dim + 1) * cell + k]));
      if (mirrored) std::iter_swap(mesh.cells.end() - 1, mesh.cells.end() - 2);
      mesh.phases.push_back(unit.phases[cell]);
    }
    for (std::size_t facet = 0; facet < unit.boundary_ids.size(); ++facet) {
      const Index id = unit.boundary_ids[facet];
      if (id < 2 && image != (id == 0 ? -images : images)) continue;
      for (int k = 0; k < dim; ++k) mesh.boundary_facets.push_back(image_of(unit.boundary_facets[dim * facet + k]));
      mesh.boundary_ids.push_back(id);
    }
  }
  return mesh;
}

/// `images` is even.
template <int dim>
Simulation<dim> channel(const Problem& problem, const SchemeSettings& settings, int cells, int images) {
  const bool liquid = phase_of(eos(), problem.start(0).density) == FluidPhase::liquid;
  const double width = (dim == 3 ? 1.1 : 2.0) / cells;
  const MeshState unit = box_domain(dim, {{0, 0, 0}, {1, width, width}}, 1.0 / cells).mesh;
  return Flow<dim>{
      .regions = only(liquid ? CellPhase::liquid : CellPhase::vapor),
      .state = [&](const Vector<dim>& x, CellPhase) { return along_x<dim>(problem.start(x[0])); },
      .settings = settings,
      .domain = Domain{continued(unit, images), {}},
      .sides = {{"x_min", {problem.left_end, along_x<dim>(problem.start(-1))}}, {"x_max", {BoundaryType::outflow}}}}
      .start();
}

constexpr int slab_count = 10;

/// The mean state in each tenth of 0 < x < 1, which hides the ripples that a shock leaves on any mesh.
template <int dim>
std::array<Plane, slab_count> slabs_of(const Simulation<dim>& simulation) {
  std::array<Plane, slab_count> slabs{};
  std::array<double, slab_count> volumes{};
  for (Index cell = 0; cell < simulation.mesh().cell_count(); ++cell) {
    const double x = simulation.mesh().centroids()[cell][0];
    if (x < 0 || x > 1) continue;
    const auto k = static_cast<std::size_t>(x * (slab_count - 1e-6));
    const double volume = simulation.mesh().volumes()[cell];
    const Conserved<dim> state = simulation.fields()[cell];
    volumes[k] += volume;
    for (const auto a : each_species)
      slabs[k].density[a] += volume / volumes[k] * (state.density[a] - slabs[k].density[a]);
    slabs[k].speed += volume / volumes[k] * (state.velocity()[0] - slabs[k].speed);
  }
  return slabs;
}

/// The larger density's difference over the total density, or the Mach number of the velocity's.
double difference(const Plane& one, const Plane& other, double sound) {
  const double density = std::max(one.density[0] + one.density[1], other.density[0] + other.density[1]);
  return std::max({std::abs(one.density[0] - other.density[0]) / density,
                   std::abs(one.density[1] - other.density[1]) / density, std::abs(one.speed - other.speed) / sound});
}

/// The worst tenth once the waves have left, over the largest change that they brought to the first or last tenth.
template <int dim>
double error_of(const Problem& problem, const SchemeSettings& settings, int cells) {
  Simulation<dim> open = channel<dim>(problem, settings, cells, 0);
  Simulation<dim> endless = channel<dim>(problem, settings, cells, 2);
  const auto start = slabs_of(endless);
  const Inventory held = inventory(open);
  const double sound = sound_speed(eos(), problem.start(0).density);
  double wave = 0;
  constexpr int looks = 30;
  for (int look = 1; look <= looks; ++look) {
    const double end = problem.duration * look / looks;
    while (open.tally().time < end) {
      const double time = std::min(end, open.tally().time + 0.8 * std::min(open.stable_step(), endless.stable_step()));
      if (open.advance_to(time).stop || endless.advance_to(time).stop) throw std::runtime_error("a step failed");
    }
    const auto now = slabs_of(endless);
    wave = std::max({wave, difference(start.front(), now.front(), sound), difference(start.back(), now.back(), sound)});
  }
  // A supersonic stream brings in many times the mass that the errors are relative to.
  expect_conserved(open, held, 1e-12);

  const auto found = slabs_of(open);
  const auto wanted = slabs_of(endless);
  double error = 0;
  for (int k = 0; k < slab_count; ++k) error = std::max(error, difference(found[k], wanted[k], sound));
  return error / wave;
}

template <int dim>
void let_waves_leave(int cells, double diffusivity, double tolerance = 0.01) {
  for (const Problem& problem : problems()) {
    if (dim > 1 && !full_size && !problem.brief) continue;
    for (const int order : {1, 2}) {
      const double error = error_of<dim>(problem, {.order = order, .diffusivity = {diffusivity, diffusivity}}, cells);
      EXPECT_LT(shown(fmt::format("{}, order {}", problem.name, order), error), tolerance);
    }
  }
}

constexpr double real_diffusivity = 1e-7;
constexpr double default_diffusivity = 1;

TEST(LeavingWaves, GiveTheAnswerOfAnEndlessChannelIn1D) { let_waves_leave<1>(full_size ? 200 : 100, real_diffusivity); }
TEST(LeavingWaves, GiveTheAnswerOfAnEndlessChannelIn2D) { let_waves_leave<2>(full_size ? 100 : 50, real_diffusivity); }
TEST(LeavingWaves, GiveTheAnswerOfAnEndlessChannelIn3D) { let_waves_leave<3>(full_size ? 70 : 40, real_diffusivity); }

TEST(LeavingWaves, TakeTheirDriftAlong) {
  let_waves_leave<1>(200, default_diffusivity);
  let_waves_leave<2>(full_size ? 100 : 50, default_diffusivity, 0.013);
  if (full_size) let_waves_leave<3>(70, default_diffusivity, 0.013);
}

}  // namespace
}  // namespace hmm::test
