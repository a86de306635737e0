#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "hmm/core/mixture.hpp"

namespace hmm::md {

using Vector = std::array<double, 3>;

/// Periodic in y and z with a square cross-section; in x, periodic or unbounded.
struct Box {
  double width = 0;
  std::optional<double> period_x{};
  std::optional<double> floor_x{};  ///< from which free particles bounce back

  [[nodiscard]] double area() const { return width * width; }

  /// The shortest vector from an image of `from` to `to`.
  [[nodiscard]] Vector separation(const Vector& to, const Vector& from) const {
    const double dx = to[0] - from[0];
    return {period_x ? std::remainder(dx, *period_x) : dx, std::remainder(to[1] - from[1], width),
            std::remainder(to[2] - from[2], width)};
  }
};

struct Particle {
  Vector position{};
  Vector velocity{};
  std::uint8_t species = 0;
  bool pinned = false;  ///< exerts forces and never moves
};

/// Uniform fluid that continues the particles from `edge` to x = -infinity. It acts through the tail correction only.
struct Continuation {
  double edge = 0;
  PerSpecies number_density{};
};

/// Particles in the plain form in which they are prepared and inspected.
struct Configuration {
  Box box;
  std::vector<Particle> particles{};
  std::optional<Continuation> continuation{};
};

inline double norm(const Vector& vector) {
  return std::sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
}

}  // namespace hmm::md
