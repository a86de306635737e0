#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace hmm {

/// A point or direction in `dim` dimensions. `Vector<dim>{}` is zero. The scheme also uses it with SIMD lanes.
template <int dim, class Real = double>
struct Vector {
  std::array<Real, dim> components;

  /// The vector of `component(axis)`. Unlike a loop, this lets the compiler keep SIMD lanes in registers.
  [[nodiscard, gnu::always_inline]] static constexpr Vector of(const auto& component) {
    return of(component, std::make_integer_sequence<int, dim>());
  }
  template <int... axis>
  [[nodiscard, gnu::always_inline]] static constexpr Vector of(const auto& component,
                                                               std::integer_sequence<int, axis...> /*axes*/) {
    return {component(axis)...};
  }

  constexpr Real& operator[](int axis) { return components[axis]; }
  constexpr const Real& operator[](int axis) const { return components[axis]; }

  constexpr Vector& operator+=(const Vector& other) { return *this = *this + other; }
  constexpr Vector& operator-=(const Vector& other) { return *this = *this - other; }
  constexpr Vector& operator*=(const Real& factor) { return *this = *this * factor; }

  friend constexpr Vector operator+(const Vector& a, const Vector& b) {
    return of([&](int axis) { return a[axis] + b[axis]; });
  }
  friend constexpr Vector operator-(const Vector& a, const Vector& b) {
    return of([&](int axis) { return a[axis] - b[axis]; });
  }
  friend constexpr Vector operator-(const Vector& a) {
    return of([&](int axis) { return -a[axis]; });
  }
  friend constexpr Vector operator*(const Vector& a, const Real& factor) {
    return of([&](int axis) { return a[axis] * factor; });
  }
  friend constexpr Vector operator*(const Real& factor, const Vector& a) { return a * factor; }
  friend constexpr Vector operator/(const Vector& a, const Real& divisor) {
    return of([&](int axis) { return a[axis] / divisor; });
  }
  friend constexpr bool operator==(const Vector&, const Vector&) = default;
};

template <int dim, class Real = double>
constexpr Real dot(const Vector<dim, Real>& a, const Vector<dim, Real>& b) {
  Real sum = a[0] * b[0];
  static_assert(dim <= 3);
  if constexpr (dim > 1) sum += a[1] * b[1];
  if constexpr (dim > 2) sum += a[2] * b[2];
  return sum;
}

template <int dim, class Real = double>
Real norm(const Vector<dim, Real>& a) {
  using std::sqrt;
  return sqrt(dot(a, a));
}

template <class Real = double>
constexpr Vector<3, Real> cross(const Vector<3, Real>& a, const Vector<3, Real>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <int dim>
constexpr Vector<dim> unit_vector(int axis) {
  return Vector<dim>::of([&](int k) { return k == axis ? 1.0 : 0.0; });
}

/// The same point in another dimension: drops the last components, or pads with zeros.
template <int to, int from>
constexpr Vector<to> resized(const Vector<from>& a) {
  Vector<to> result{};
  for (int axis = 0; axis < std::min(to, from); ++axis) result[axis] = a[axis];
  return result;
}

}  // namespace hmm
