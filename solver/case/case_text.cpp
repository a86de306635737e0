#include "hmm/solver/case/case_text.hpp"

#include <fmt/format.h>

#include "hmm/core/formats/mixture_key.hpp"
#include "hmm/core/io/sha256.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/solver/generate/implicit_surface.hpp"

// Checkpoints hold digests of the sections written here. A new key must be left out while it has its default, or
// older checkpoints would no longer match their cases.

namespace hmm {
namespace {

struct ShapeText {
  int dimension;

  std::string operator()(const shapes::Everywhere&) const { return {}; }
  std::string operator()(const shapes::Ball& ball) const {
    return line("ball", "center = " + vector_text(ball.center, dimension) + ", radius = " + toml_real(ball.radius));
  }
  std::string operator()(const shapes::Ellipsoid& shape) const {
    return line("ellipsoid", "center = " + vector_text(shape.center, dimension) +
                                 ", radii = " + vector_text(shape.radii, dimension));
  }
  std::string operator()(const shapes::Box& box) const {
    return line("box", "min = " + vector_text(box.min, dimension) + ", max = " + vector_text(box.max, dimension));
  }
  std::string operator()(const shapes::HalfSpace& half) const {
    return line("half-space",
                "normal = " + vector_text(half.normal, dimension) + ", offset = " + toml_real(half.offset));
  }
  std::string operator()(const shapes::Implicit& shape) const {
    return line("formula", "inside = " + toml_string(shape.surface->text()));
  }
  std::string operator()(const shapes::Physical& group) const {
    return line("physical", "name = " + toml_string(group.name));
  }

  static std::string line(std::string_view type, const std::string& keys) {
    return fmt::format("shape = {{ type = \"{}\", {} }}\n", type, keys);
  }
};

/// The keys that a box and a mesh file share.
std::string shared_domain_text(const Case& input) {
  std::string text = input.axisymmetric ? "axisymmetric = true\n" : "";
  if (input.refinement) text += fmt::format("interface_cell_size = {}\n", toml_real(input.refinement->interface_size));
  return text;
}

std::string mesh_keys_text(const Case& input) {
  return fmt::format("scale = {}\nrepair_slivers = {}\n{}", toml_real(input.scale), input.mesh.repair_slivers,
                     shared_domain_text(input));
}

std::string domain_text(const Case& input) {
  if (!input.mesh_file.empty()) {
    return fmt::format("[domain]\nmesh = {}\n{}", toml_string(input.mesh_file.string()), mesh_keys_text(input));
  }
  return fmt::format("[domain]\nmin = {}\nmax = {}\ncell_size = {}\n{}", vector_text(input.box.min, input.dimension),
                     vector_text(input.box.max, input.dimension), toml_real(input.cell_size),
                     shared_domain_text(input));
}

std::string time_text(const Case& input) {
  return fmt::format("[time]\nend = {}\nstep = {}\ncfl = {}\n", toml_real(input.end),
                     input.step ? toml_real(*input.step) : toml_string("cfl"), toml_real(input.cfl));
}

std::string scheme_text(const Case& input) {
  return fmt::format("[scheme]\norder = {}\nlow_mach_correction = {}\n{}", input.scheme.order,
                     input.scheme.low_mach_correction, input.scheme.implicit ? "acoustics = \"implicit\"\n" : "");
}

std::string physics_text(const Case& input) {
  const SchemeSettings& scheme = input.scheme;
  const auto per_phase = [](std::string_view key, const std::array<double, 2>& values) {
    return fmt::format("{} = {{ liquid = {}, vapor = {} }}\n", key, toml_real(values[0]), toml_real(values[1]));
  };
  std::string text = "[physics]\n";
  if (scheme.real.any()) text += "properties = \"real\"\n";
  if (!scheme.real.diffusivity) text += per_phase("diffusivity", scheme.diffusivity);
  if (scheme.viscosity) text += per_phase("viscosity", *scheme.viscosity);
  if (!scheme.phase_change) text += "phase_change = false\n";
  if (scheme.surface_tension > 0 || (scheme.real.any() && !scheme.real.surface_tension)) {
    text += fmt::format("surface_tension = {}\n", toml_real(scheme.surface_tension));
  }
  if (scheme.has_gravity()) text += fmt::format("gravity = {}\n", vector_text(scheme.gravity, input.dimension));
  return text;
}

/// No fingerprint covers these, so that a run which has stopped before a change of topology can go on.
std::string topology_text(const TopologyRules& rules) {
  std::string text = rules.changes ? "topology = \"change\"\n" : "";
  if (rules.rupture_thickness) text += fmt::format("rupture_thickness = {}\n", toml_real(*rules.rupture_thickness));
  return text;
}

std::string regions_text(const Case& input) {
  std::string text;
  for (const auto& [place, state] : input.regions) {
    text += fmt::format("{}[[region]]\nphase = \"{}\"\n{}{}\n", text.empty() ? "" : "\n",
                        place.phase == CellPhase::liquid ? "liquid" : "vapor",
                        std::visit(ShapeText{input.dimension}, place.shape),
                        state_text(state, input.dimension, input.mixture, "\n"));
  }
  return text;
}

std::string boundaries_text(const Case& input, const std::set<std::string>& left_out = {}) {
  std::string text = "[boundary]\n";
  for (const Case::Boundary& boundary : input.boundaries) {
    if (!left_out.contains(boundary.name)) text += boundary_text(boundary, input.dimension, input.mixture);
  }
  return text;
}

std::string output_text(const Case& input) {
  std::string text = fmt::format("[output]\nframes = {}\nhistory_rows = {}\ncheckpoint_seconds = {}\n", input.frames,
                                 input.history_rows, toml_real(input.checkpoint_seconds));
  for (const CaseProbe& probe : input.probes) text += "\n" + probe_text(probe, input.dimension);
  return text;
}

}  // namespace

std::string resolved_text(const Case& input, std::string_view mixture_file) {
  std::string head = fmt::format("model = {}\n", toml_string(input.model));
  if (!mixture_file.empty()) head += fmt::format("mixture = {}\n", toml_string(mixture_file));
  const std::array sections{head,
                            domain_text(input),
                            time_text(input),
                            scheme_text(input),
                            physics_text(input) + topology_text(input.topology),
                            regions_text(input),
                            boundaries_text(input, input.mesh.implicit_walls),
                            output_text(input)};
  return fmt::format("{}", fmt::join(sections, "\n"));
}

Fingerprints fingerprints(const Case& input, const std::string& model_digest) {
  Fingerprints prints{{"mixture", sha256(input.scheme.real.any() ? mixture_file_text({input.mixture, input.transport})
                                                                 : to_toml(input.mixture))},
                      {"model", model_digest},
                      {"domain", input.mesh_file.empty() ? sha256(domain_text(input)) : input.mesh_digests.vertices},
                      {"scheme", sha256(scheme_text(input))},
                      {"physics", sha256(physics_text(input))},
                      {"region", sha256(regions_text(input))},
                      {"boundary", sha256(boundaries_text(input))}};
  if (!input.mesh_file.empty()) {
    const MeshState& mesh = input.mesh.mesh;
    // Which group a shared facet goes to, and which groups are inner walls, depends on the conditions.
    std::vector<Index> facet_counts(mesh.boundary_names.size());
    for (const Index id : mesh.boundary_ids) ++facet_counts[id];
    prints.emplace(mesh_file_part, sha256(fmt::format("{}\n{}{}", input.mesh_digests.content, mesh_keys_text(input),
                                                      fmt::join(facet_counts, " "))));
  }
  return prints;
}

}  // namespace hmm
