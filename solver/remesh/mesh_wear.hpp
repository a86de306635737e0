#pragma once

#include <cstdint>

namespace hmm {

/// What has happened to a mesh since each kind of upkeep. Checkpoints store it. Travels are in edge lengths.
struct MeshWear {
  /// The mesh is inspected whenever a vertex may have moved this far.
  static constexpr double inspection_travel = 0.04;
  /// A graded mesh's sizes follow the interface whenever it may have moved this far.
  static constexpr double grading_travel = 0.3;

  double travel = 0;                ///< how far vertices may have moved since it was last inspected
  double travel_since_grading = 0;  ///< the same since its sizes last followed the interface, up to that inspection
  std::int64_t operations_since_sorting = 0;  ///< since its cells were last put in order

  [[nodiscard]] bool inspection_is_due() const { return travel >= inspection_travel; }
  /// Makes an inspection due, with new sizes.
  void call_for_upkeep() {
    travel = inspection_travel;
    travel_since_grading = grading_travel;
  }

  friend bool operator==(const MeshWear&, const MeshWear&) = default;
};

}  // namespace hmm
