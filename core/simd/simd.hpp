#pragma once

// The one SIMD layer of the equation of state, the scheme and the interface model. Their formulas are templates on the
// number type: with double they can be checked by eye, and with Simd they treat several states at once.
//
// It rests on the compiler's own vector type, which unlike Highway's can be a member of a struct on every target.

#include <cstdint>
#include <cstring>
#include <numbers>

#include "hmm/core/simd/real.hpp"

/// Inlines all that the function calls. On x86 it is compiled with and without AVX2, and picked at start-up; the
/// thread sanitizer's run time is not yet up at that moment, and without optimisation nothing is inlined.
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define HMM_VECTOR_KERNEL __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define HMM_VECTOR_KERNEL __attribute__((flatten))
#endif

namespace hmm {

inline constexpr int lane_count = 4;

/// A truth value for each lane.
struct LaneMask {
  using Register = std::int64_t __attribute__((vector_size(lane_count * sizeof(double))));

  Register bits;

  friend LaneMask operator&&(const LaneMask& a, const LaneMask& b) { return {a.bits & b.bits}; }
  friend LaneMask operator!(const LaneMask& a) { return {~a.bits}; }
  friend bool any_lane(const LaneMask& a) { return ((a.bits[0] | a.bits[1]) | (a.bits[2] | a.bits[3])) != 0; }
  friend LaneMask operator==(const LaneMask& a, const LaneMask& b) { return {~(a.bits ^ b.bits)}; }
};

/// The lanes for which `holds(lane)`.
[[nodiscard]] LaneMask where(const auto& holds) {
  const auto at = [&](int lane) { return -static_cast<std::int64_t>(holds(lane)); };
  return {LaneMask::Register{at(0), at(1), at(2), at(3)}};
}

/// A double for each lane. A double converts to it.
struct Simd {
  using Register = double __attribute__((vector_size(lane_count * sizeof(double))));

  /// Mutable only for GCC, which keeps a constant struct in memory and copies it from there, unless it has such a
  /// member.
  mutable Register lanes;

  Simd() = default;
  Simd(double value) : lanes{value, value, value, value} {}
  Simd(const Register& values) : lanes(values) {}

  /// The lanes `value(lane)`.
  [[nodiscard]] static Simd of(const auto& value) { return Register{value(0), value(1), value(2), value(3)}; }

  /// Lanes from `count` on repeat the first value.
  [[nodiscard]] static Simd load(const double* values, int count) {
    Register loaded{};
    if (count == lane_count) {
      std::memcpy(&loaded, values, sizeof loaded);
      return loaded;
    }
    for (int lane = 0; lane < lane_count; ++lane) loaded[lane] = values[lane < count ? lane : 0];
    return loaded;
  }

  void store(double* values, int count) const {
    const Register stored = lanes;
    if (count == lane_count) {
      std::memcpy(values, &stored, sizeof stored);
      return;
    }
    for (int lane = 0; lane < count; ++lane) values[lane] = stored[lane];
  }

  [[nodiscard]] double operator[](int lane) const { return lanes[lane]; }

  friend Simd operator+(const Simd& a, const Simd& b) { return a.lanes + b.lanes; }
  friend Simd operator-(const Simd& a, const Simd& b) { return a.lanes - b.lanes; }
  friend Simd operator*(const Simd& a, const Simd& b) { return a.lanes * b.lanes; }
  friend Simd operator/(const Simd& a, const Simd& b) { return a.lanes / b.lanes; }
  friend Simd operator-(const Simd& a) { return -a.lanes; }
  Simd& operator+=(const Simd& other) { return *this = *this + other; }
  Simd& operator-=(const Simd& other) { return *this = *this - other; }
  Simd& operator*=(const Simd& other) { return *this = *this * other; }

  friend LaneMask operator<(const Simd& a, const Simd& b) { return {a.lanes < b.lanes}; }
  friend LaneMask operator>(const Simd& a, const Simd& b) { return {a.lanes > b.lanes}; }
  friend LaneMask operator>=(const Simd& a, const Simd& b) { return {a.lanes >= b.lanes}; }

  friend Simd min(const Simd& a, const Simd& b) { return b.lanes < a.lanes ? b.lanes : a.lanes; }
  friend Simd max(const Simd& a, const Simd& b) { return a.lanes < b.lanes ? b.lanes : a.lanes; }
  friend Simd abs(const Simd& a) {
    return __builtin_bit_cast(Register, __builtin_bit_cast(LaneMask::Register, a.lanes) & INT64_MAX);
  }
  friend Simd sqrt(const Simd& a) {
    return of([&](int lane) { return std::sqrt(a[lane]); });
  }
  friend Simd exp(const Simd& a) {
    return of([&](int lane) { return std::exp(a[lane]); });
  }
  friend Simd erfc(const Simd& a) {
    return of([&](int lane) { return std::erfc(a[lane]); });
  }
};

inline Simd either(const LaneMask& condition, const Simd& yes, const Simd& no) {
  return condition.bits < 0 ? yes.lanes : no.lanes;
}

inline Simd::Register sqrt(const Simd::Register& x) { return sqrt(Simd(x)).lanes; }

/// For x > -1. Writes 1 + x as 2^k (1 + f) with |f| < 0.42, and sums ln(1 + f) = 2 atanh(f / (2 + f)).
inline Simd::Register log_one_plus(const Simd::Register& x) {
  using Register = Simd::Register;
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Register))));
  constexpr std::uint64_t one = 0x3ff0000000000000;
  constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcd;
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  const auto bits = __builtin_bit_cast(Bits, 1.0 + x);
  const Bits exponent = (bits + (one - root_half)) >> 52;
  const Register k = __builtin_bit_cast(Register, exponent | two_to_52) - (0x1p52 + 1023);
  const Register f = k == 0.0 ? x : __builtin_bit_cast(Register, bits - (exponent << 52) + one) - 1.0;
  const Register s = f / (2.0 + f);
  const Register s2 = s * s;
  const Register s4 = s2 * s2;
  const Register even = 2.0 + s4 * (2.0 / 5 + s4 * (2.0 / 9 + s4 * (2.0 / 13 + s4 * (2.0 / 17))));
  const Register odd = 2.0 / 3 + s4 * (2.0 / 7 + s4 * (2.0 / 11 + s4 * (2.0 / 15 + s4 * (2.0 / 19))));
  return k * std::numbers::ln2 + s * (even + s2 * odd);
}

}  // namespace hmm
