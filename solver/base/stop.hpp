#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace hmm {

/// Why a run cannot go on. Its state is still valid and can be written.
struct Stop {
  enum class Kind : std::uint8_t {
    contact,
    break_up,
    vanishing,
    boundary,
    distortion,
    unphysical_state,
    unstable_step,
    interrupted
  };
  /// Of each kind, as `summary.json` and checkpoints spell it.
  static constexpr std::array<std::string_view, 8> names{
      "contact", "break_up", "vanishing", "boundary", "distortion", "unphysical_state", "unstable_step", "interrupted"};

  Kind kind;
  std::string message;

  /// Whether the flow itself does something that needs physics.topology = "change", as opposed to a failure.
  [[nodiscard]] bool changes_topology() const { return kind <= Kind::boundary; }
};

[[nodiscard]] inline std::string_view name(Stop::Kind kind) { return Stop::names[static_cast<std::size_t>(kind)]; }

}  // namespace hmm
