// The passes over all particles.
#include "hmm/md/motion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hmm/md/motion.cpp"
#include <hwy/foreach_target.h>

#include "hmm/md/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace hmm::md::HWY_NAMESPACE {
namespace {

HWY_INLINE Floats broadcast(double value) { return hn::Set(floats, static_cast<float>(value)); }

/// Kicks one component of the cluster at slot `i`, and returns its new velocity.
HWY_INLINE Floats kicked(Clusters& clusters, std::size_t axis, std::size_t i, Floats time_over_mass) {
  float* velocity = &clusters.velocity[axis][i];
  const Floats result =
      hn::MulAdd(hn::Load(floats, &clusters.force[axis][i]), time_over_mass, hn::Load(floats, velocity));
  hn::Store(result, floats, velocity);
  return result;
}

HWY_INLINE Ints drifted(const std::int32_t* coordinate, Floats velocity, Floats time) {
  return hn::Add(hn::Load(ints, coordinate), hn::NearestInt(hn::Mul(velocity, time)));
}

/// Two rounds of multiply and xor-shift, with half of the key entering before each.
HWY_INLINE Bits scramble(Bits counter, std::uint64_t key) {
  Bits value = hn::Add(counter, hn::Set(bits, static_cast<std::uint32_t>(key)));
  value = hn::Mul(hn::Xor(value, hn::ShiftRight<16>(value)), hn::Set(bits, 0x7feb352dU));
  value = hn::Xor(value, hn::Set(bits, static_cast<std::uint32_t>(key >> 32)));
  value = hn::Mul(hn::Xor(value, hn::ShiftRight<15>(value)), hn::Set(bits, 0x846ca68bU));
  return hn::Xor(value, hn::ShiftRight<16>(value));
}

/// Mean 0 and variance 1, as the sum of four random bytes. Many kicks add up, so only those two moments matter.
HWY_INLINE Floats unit_noise(Bits random) {
  const Bits even = hn::Set(bits, 0x00ff00ffU);
  const Bits pairs = hn::Add(hn::And(random, even), hn::And(hn::ShiftRight<8>(random), even));
  const Bits sum = hn::Add(hn::And(pairs, hn::Set(bits, 0xffffU)), hn::ShiftRight<16>(pairs));
  const Floats centered = hn::Sub(hn::ConvertTo(floats, hn::BitCast(ints, sum)), hn::Set(floats, 510.0F));
  return hn::Mul(centered, broadcast(1 / std::sqrt(4 * (256.0 * 256.0 - 1) / 12)));
}

}  // namespace

std::size_t simd_cluster_size() { return lanes; }

Extent extent(const Lanes<float>& x, std::size_t count) {
  constexpr float farthest = 1e4F * 0x1p32F;  // box widths
  if (count == 0) return {0, 0};
  const Floats first = hn::Set(floats, x[0]);
  Floats low = first, high = first;
  for (std::size_t i = 0; i < count; i += lanes) {
    const Floats values =
        hn::IfThenElse(hn::FirstN(floats, std::min(lanes, count - i)), hn::Load(floats, &x[i]), first);
    if (!hn::AllTrue(floats, hn::Lt(hn::Abs(values), hn::Set(floats, farthest)))) throw Unstable();
    low = hn::Min(low, values);
    high = hn::Max(high, values);
  }
  return {hn::GetLane(hn::MinOfLanes(floats, low)), largest_lane(high)};
}

void kick(Clusters& clusters, double time) {
  const Floats impulse = broadcast(time * clusters.tick);
  for (std::size_t i = 0; i < clusters.slots(); i += lanes) {
    const Floats time_over_mass = hn::Mul(impulse, hn::Load(floats, &clusters.inverse_mass[i]));
    for (std::size_t axis = 0; axis < 3; ++axis) kicked(clusters, axis, i, time_over_mass);
  }
}

double kick_and_drift(Clusters& clusters, double kick_time, double drift_time) {
  const Floats impulse = broadcast(kick_time * clusters.tick);
  const Floats time = broadcast(drift_time / clusters.tick);
  Positions& position = clusters.position;
  const Positions& anchor = clusters.anchor;
  const Floats floor =
      broadcast(clusters.box.floor_x.value_or(-std::numeric_limits<double>::infinity()) / clusters.tick);
  Floats farthest = hn::Zero(floats);
  for (std::size_t i = 0; i < clusters.slots(); i += lanes) {
    const Floats time_over_mass = hn::Mul(impulse, hn::Load(floats, &clusters.inverse_mass[i]));
    const Floats vx = kicked(clusters, 0, i, time_over_mass);
    const Floats from = hn::Load(floats, &position.x[i]);
    const Floats to = hn::MulAdd(vx, time, from);
    // Turning round on the spot is reversible, and does no work against the wall.
    const auto bounces = hn::And(hn::Lt(to, floor), hn::Lt(to, from));
    const Floats x = hn::IfThenElse(bounces, from, to);
    hn::Store(hn::IfThenElse(bounces, hn::Neg(vx), vx), floats, &clusters.velocity[0][i]);
    const Ints y = drifted(&position.y[i], kicked(clusters, 1, i, time_over_mass), time);
    const Ints z = drifted(&position.z[i], kicked(clusters, 2, i, time_over_mass), time);
    hn::Store(x, floats, &position.x[i]);
    hn::Store(y, ints, &position.y[i]);
    hn::Store(z, ints, &position.z[i]);
    farthest = hn::Max(farthest, squared_length(hn::Sub(x, hn::Load(floats, &anchor.x[i])),
                                                wrapped_difference(y, hn::Load(ints, &anchor.y[i])),
                                                wrapped_difference(z, hn::Load(ints, &anchor.z[i]))));
  }
  return std::sqrt(largest_lane(farthest)) * clusters.tick;
}

void thermalize(Clusters& clusters, std::size_t axis, double temperature, double memory, std::uint64_t key) {
  const Floats variance_times_mass = broadcast(temperature * (1 - memory * memory));
  Bits counter = hn::Iota(bits, 0);
  for (std::size_t i = 0; i < clusters.slots(); i += lanes) {
    float* velocity = &clusters.velocity[axis][i];
    const Floats spread = hn::Sqrt(hn::Mul(variance_times_mass, hn::Load(floats, &clusters.inverse_mass[i])));
    const Floats kept = hn::Mul(hn::Load(floats, velocity), broadcast(memory));
    hn::Store(hn::MulAdd(spread, unit_noise(scramble(counter, key)), kept), floats, velocity);
    counter = hn::Add(counter, hn::Set(bits, lanes));
  }
}

double largest_speed(const Clusters& clusters) {
  const auto& [vx, vy, vz] = clusters.velocity;
  Floats largest = hn::Zero(floats);
  for (std::size_t i = 0; i < clusters.slots(); i += lanes) {
    largest =
        hn::Max(largest, squared_length(hn::Load(floats, &vx[i]), hn::Load(floats, &vy[i]), hn::Load(floats, &vz[i])));
  }
  return std::sqrt(largest_lane(largest));
}

void place_anchors(Clusters& clusters, double time) {
  const Floats flight = broadcast(time / clusters.tick);
  const Floats period = hn::Set(floats, clusters.period_x);
  const auto& [vx, vy, vz] = clusters.velocity;
  Positions& position = clusters.position;
  for (std::size_t i = 0; i < clusters.slots(); i += lanes) {
    Floats x = hn::Load(floats, &position.x[i]);
    if (clusters.box.period_x) {
      x = hn::NegMulAdd(hn::Floor(hn::Div(x, period)), period, x);
      hn::Store(x, floats, &position.x[i]);
    }
    hn::Store(hn::MulAdd(hn::Load(floats, &vx[i]), flight, x), floats, &clusters.anchor.x[i]);
    hn::Store(drifted(&position.y[i], hn::Load(floats, &vy[i]), flight), ints, &clusters.anchor.y[i]);
    hn::Store(drifted(&position.z[i], hn::Load(floats, &vz[i]), flight), ints, &clusters.anchor.z[i]);
  }
}

}  // namespace hmm::md::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hmm::md {

HWY_EXPORT(simd_cluster_size);
HWY_EXPORT(extent);
HWY_EXPORT(kick);
HWY_EXPORT(kick_and_drift);
HWY_EXPORT(thermalize);
HWY_EXPORT(largest_speed);
HWY_EXPORT(place_anchors);

std::size_t simd_cluster_size() { return HWY_DYNAMIC_DISPATCH(simd_cluster_size)(); }

Extent extent(const Lanes<float>& x, std::size_t count) { return HWY_DYNAMIC_DISPATCH(extent)(x, count); }

void kick(Clusters& clusters, double time) { HWY_DYNAMIC_DISPATCH(kick)(clusters, time); }

double kick_and_drift(Clusters& clusters, double kick_time, double drift_time) {
  return HWY_DYNAMIC_DISPATCH(kick_and_drift)(clusters, kick_time, drift_time);
}

void thermalize(Clusters& clusters, std::size_t axis, double temperature, double memory, std::uint64_t key) {
  HWY_DYNAMIC_DISPATCH(thermalize)(clusters, axis, temperature, memory, key);
}

double largest_speed(const Clusters& clusters) { return HWY_DYNAMIC_DISPATCH(largest_speed)(clusters); }

void place_anchors(Clusters& clusters, double time) { HWY_DYNAMIC_DISPATCH(place_anchors)(clusters, time); }

}  // namespace hmm::md
#endif
