#pragma once

// Forward-mode derivatives up to second order. `Real` is double, or a SIMD register of doubles.

namespace hmm {

/// A function of one variable, with its first and second derivative.
template <class Real>
struct Curve {
  Real value, slope, bend;

  friend Curve operator+(const Curve& f, const Curve& g) {
    return {f.value + g.value, f.slope + g.slope, f.bend + g.bend};
  }
  friend Curve operator+(double a, const Curve& f) { return {a + f.value, f.slope, f.bend}; }
  friend Curve operator*(double a, const Curve& f) { return {a * f.value, a * f.slope, a * f.bend}; }
  friend Curve operator*(const Curve& f, const Curve& g) {
    return {f.value * g.value, f.slope * g.value + f.value * g.slope,
            f.bend * g.value + 2.0 * f.slope * g.slope + f.value * g.bend};
  }
};

/// A function of two variables, with its gradient and Hessian.
template <class Real>
struct Jet {
  Real value, d0, d1, d00, d01, d11;

  friend Jet operator+(const Jet& f, const Jet& g) {
    return {f.value + g.value, f.d0 + g.d0, f.d1 + g.d1, f.d00 + g.d00, f.d01 + g.d01, f.d11 + g.d11};
  }
  friend Jet operator-(const Jet& f, const Jet& g) {
    return {f.value - g.value, f.d0 - g.d0, f.d1 - g.d1, f.d00 - g.d00, f.d01 - g.d01, f.d11 - g.d11};
  }
  friend Jet operator+(double a, const Jet& f) { return {a + f.value, f.d0, f.d1, f.d00, f.d01, f.d11}; }
  friend Jet operator*(double a, const Jet& f) {
    return {a * f.value, a * f.d0, a * f.d1, a * f.d00, a * f.d01, a * f.d11};
  }
  friend Jet operator*(const Jet& f, const Jet& g) {
    return {f.value * g.value,
            f.d0 * g.value + f.value * g.d0,
            f.d1 * g.value + f.value * g.d1,
            f.d00 * g.value + 2.0 * f.d0 * g.d0 + f.value * g.d00,
            f.d01 * g.value + f.d0 * g.d1 + f.d1 * g.d0 + f.value * g.d01,
            f.d11 * g.value + 2.0 * f.d1 * g.d1 + f.value * g.d11};
  }
};

/// A linear function of two variables. It spares a Jet's arithmetic on zeros.
template <class Real>
struct Plane {
  Real value;
  double d0, d1;

  friend Jet<Real> operator*(const Plane& f, const Jet<Real>& g) {
    return {f.value * g.value,
            f.d0 * g.value + f.value * g.d0,
            f.d1 * g.value + f.value * g.d1,
            2.0 * f.d0 * g.d0 + f.value * g.d00,
            f.d0 * g.d1 + f.d1 * g.d0 + f.value * g.d01,
            2.0 * f.d1 * g.d1 + f.value * g.d11};
  }
};

/// The chain rule: f(x), where `f` was taken at x.value.
template <class Real>
Jet<Real> compose(const Curve<Real>& f, const Plane<Real>& x) {
  return {
      f.value, f.slope * x.d0, f.slope * x.d1, f.bend * (x.d0 * x.d0), f.bend * (x.d0 * x.d1), f.bend * (x.d1 * x.d1)};
}

template <class Real>
Jet<Real> compose(const Curve<Real>& f, const Jet<Real>& x) {
  return {f.value,
          f.slope * x.d0,
          f.slope * x.d1,
          f.slope * x.d00 + f.bend * x.d0 * x.d0,
          f.slope * x.d01 + f.bend * x.d0 * x.d1,
          f.slope * x.d11 + f.bend * x.d1 * x.d1};
}

template <class Real>
Curve<Real> compose(const Curve<Real>& f, const Curve<Real>& x) {
  return {f.value, f.slope * x.slope, f.slope * x.bend + f.bend * x.slope * x.slope};
}

/// 1 / x, as a function of x.
template <class Real>
Curve<Real> reciprocal(const Real& x) {
  const Real r = 1.0 / x;
  return {r, -r * r, 2.0 * r * r * r};
}

/// The polynomial with the given coefficients, constant term first.
template <class Real, class Coefficients>
Curve<Real> polynomial(const Coefficients& coefficients, const Real& x) {
  Real value = Real{} + coefficients.back();
  Real slope{};
  Real half_bend{};
#pragma GCC unroll 8
  for (int i = static_cast<int>(coefficients.size()) - 2; i >= 0; --i) {
    half_bend = half_bend * x + slope;
    slope = slope * x + value;
    value = value * x + coefficients[i];
  }
  return {value, slope, 2.0 * half_bend};
}

}  // namespace hmm
