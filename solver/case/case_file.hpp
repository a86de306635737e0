#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hmm/core/io/toml_reader.hpp"
#include "hmm/core/thermo/transport_coefficients.hpp"
#include "hmm/solver/case/case_boundary.hpp"
#include "hmm/solver/case/case_probe.hpp"
#include "hmm/solver/generate/mesh_file.hpp"
#include "hmm/solver/scheme/simulation.hpp"

namespace hmm {

inline constexpr std::size_t max_regions = 10'000;
inline constexpr std::size_t max_formula_shapes = 100;
inline constexpr std::size_t max_patches = 100;
inline constexpr std::int64_t max_frames = 10'000;
inline constexpr std::int64_t max_history_rows = 100'000;
inline constexpr double max_steps = 1e10;
/// Vertices within this share of the largest radius lie on the axis.
inline constexpr double axis_tolerance = 1e-9;

/// What `model` may say in place of a file's name.
inline constexpr std::array<std::string_view, 3> built_in_models{"thermodynamic", "mass", "untrained"};

/// A case file, checked and with its defaults filled in. Vectors are padded with zeros.
struct Case {
  struct Region {
    PhaseRegion place;
    CaseState state;
  };

  using Boundary = CaseBoundary;

  Mixture mixture;
  TransportCoefficients transport;  ///< a fingerprint covers them only where they change the flow
  std::string model;                ///< one of `built_in_models`, or an absolute path

  int dimension = 0;
  bool axisymmetric = false;
  shapes::Box box{};
  double cell_size = 0;
  std::filesystem::path mesh_file;  ///< if not empty, `mesh` takes the place of box and cell size
  double scale = 1;                 ///< metres per unit of the mesh file
  Domain mesh;
  MeshDigests mesh_digests;
  std::optional<Refinement> refinement;  ///< of a graded mesh

  double end = 0;
  std::optional<double> step;
  std::string step_where;
  double cfl = 0.8;

  SchemeSettings scheme;
  TopologyRules topology;        ///< without those for the boundaries
  bool has_diffusivity = false;  ///< or else it is the paper's by default
  std::vector<Region> regions;
  std::vector<Boundary> boundaries;  ///< one for each of the domain's

  std::int64_t frames = 50;
  std::int64_t history_rows = 500;
  double checkpoint_seconds = 120;
  std::vector<CaseProbe> probes;
};

/// Throws InputError for anything wrong that shows without the fitted mesh or the model.
Case read_case(const TomlValue& document);

/// The regions without their states.
std::vector<PhaseRegion> phase_regions(const Case& input);

}  // namespace hmm
