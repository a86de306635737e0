#include "hmm/solver/scheme/boundary_waves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace hmm {
namespace {

double total(const PerSpecies& density) { return density[0] + density[1]; }

double min_sound_speed(const PcSaft& eos) { return std::sqrt(0.1 * std::ranges::min(eos.specific_rt())); }

/// The states behind the wave that runs into the domain. The cell soon takes on the facet's state, so this wave is weak
/// except at a sudden start, and a fluid of constant sound speed c serves: p - p_0 = c^2 (rho - rho_0), with
/// (u_0 - u) / c = ln(rho / rho_0) in a rarefaction, and sqrt(rho / rho_0) - sqrt(rho_0 / rho) across a shock.
class InsideWave {
public:
  explicit InsideWave(const NormalState& start)
      : start_(start), modulus_(total(start.density) * start.sound_speed * start.sound_speed) {}

  struct Point {
    double compression;
    double pressure;
    double impedance;  ///< -dp/du
  };

  [[nodiscard]] Point at_speed(double speed) const {
    const double mach = (start_.speed - speed) / start_.sound_speed;
    const double mean = mach > 0 ? std::sqrt(1 + mach * mach / 4) : 1;
    const double gain = mach > 0 ? mach * (mean + mach / 2) : std::expm1(mach);
    return {1 + gain, start_.pressure + modulus_ * gain, modulus_ / start_.sound_speed * (1 + gain) / mean};
  }

  [[nodiscard]] double speed_at(double pressure) const {
    const double gain = (pressure - start_.pressure) / modulus_;
    if (gain <= -1) return std::numeric_limits<double>::infinity();
    return start_.speed - start_.sound_speed * (gain > 0 ? gain / std::sqrt(1 + gain) : std::log1p(gain));
  }

  /// The facet's state if the contact leaves at `contact_speed`. The flow may sweep out this wave, or a part of it.
  [[nodiscard]] FacetFlow leaving(double contact_speed, double outside_compression) const {
    double speed = std::min(contact_speed, std::max(start_.speed, start_.sound_speed));
    Point point = at_speed(speed);
    if (speed < start_.speed && start_.speed >= start_.sound_speed * std::sqrt(point.compression)) {
      speed = start_.speed;
      point = at_speed(speed);
    }
    return {speed, point.pressure, point.compression, outside_compression};
  }

private:
  NormalState start_;
  double modulus_;
};

/// The states behind the wave that runs away from the domain. It carries all that has ever left, so it follows the
/// equation of state: u - u_0 is the integral of c d(ln rho) in a rarefaction, and sqrt((p - p_0) (1/rho_0 - 1/rho))
/// across a shock.
class OutsideWave {
public:
  OutsideWave(const PcSaft& eos, const NormalState& start) : eos_(eos), start_(start) {}

  struct Point {
    double strain;  ///< ln(rho / rho_0)
    double compression;
    double pressure;
    double speed;
    double sound_speed;
    double pressure_slope;  ///< by the strain
    double speed_slope;
  };

  struct Residual {
    double value;
    double slope;  ///< by the strain; positive
  };

  struct Root {
    Point point;
    bool beyond_spinodal;
  };

  /// Newton's method for `residual(point)`, within a shrinking bracket. A root beyond the spinodal is extrapolated
  /// from the last state before it, at that state's density.
  [[nodiscard]] Root find(const auto& residual) const {
    constexpr double tolerance = 1e-5;  // the last step is linear, so its square remains
    const double sound = start_.sound_speed;
    Point point{0, 1, start_.pressure, start_.speed, sound, total(start_.density) * sound * sound, sound};
    double low = -max_strain;
    double high = max_strain;
    while (true) {
      const Residual miss = residual(point);
      const double step = -miss.value / miss.slope;
      (step > 0 ? low : high) = point.strain;
      const bool converged = !(std::abs(step) > tolerance);
      if (converged || high - low < tolerance / 2) {
        point.pressure += step * point.pressure_slope;
        point.speed += step * point.speed_slope;
        if (converged) point.compression *= 1 + step;
        return {point, !converged};
      }
      double strain = point.strain + std::clamp(step, -1.0, 1.0);
      if (strain <= low || strain >= high) strain = (low + high) / 2;
      if (const auto next = at_strain(strain)) {
        point = *next;
      } else {
        (step > 0 ? high : low) = strain;
      }
    }
  }

private:
  static constexpr double max_strain = 60;
  /// Below this, a shock differs from a smooth compression by less than its formula's round-off.
  static constexpr double weak_shock = 1e-4;

  /// Empty if the way there crosses the spinodal or close packing.
  [[nodiscard]] std::optional<Point> at_strain(double strain) const {
    const double quarter = std::exp(strain / 4);
    Four<PerSpecies> densities;
    double compression = 1;
    for (PerSpecies& density : densities) {
      compression *= quarter;
      density = {compression * start_.density[0], compression * start_.density[1]};
    }
    if (!eos_.in_range(densities[3])) return std::nullopt;
    const Four<EosState> states = eos_.states(densities);
    Four<double> sound{};
    for (std::size_t i = 0; i < sound.size(); ++i) {
      sound[i] = std::sqrt(std::max(0.0, states[i].bulk_modulus) / total(densities[i]));
    }
    if (std::ranges::min(sound) < min_sound_speed(eos_)) return std::nullopt;

    Point point{strain, compression, states[3].pressure, start_.speed, sound[3], states[3].bulk_modulus, sound[3]};
    if (strain < weak_shock) {
      // Boole's rule.
      point.speed += strain / 90 * (7 * (start_.sound_speed + sound[3]) + 32 * (sound[0] + sound[2]) + 12 * sound[1]);
      return point;
    }
    const double volume = 1 / total(densities[3]);
    const double shrinkage = (compression - 1) * volume;
    const double rise = point.pressure - start_.pressure;
    if (rise <= 0) return std::nullopt;
    const double jump = std::sqrt(rise * shrinkage);
    point.speed += jump;
    point.speed_slope = (point.pressure_slope * shrinkage + rise * volume) / (2 * jump);
    return point;
  }

  const PcSaft& eos_;
  NormalState start_;
};

}  // namespace

double sound_speed(const PcSaft& eos, const PerSpecies& density) {
  return std::max(std::sqrt(std::max(0.0, eos.state(density).bulk_modulus) / total(density)), min_sound_speed(eos));
}

FacetFlow flow_into_open_space(const PcSaft& eos, const NormalState& inside, const NormalState& outside) {
  using Point = OutsideWave::Point;
  const InsideWave inward(inside);
  const OutsideWave outward(eos, outside);
  const auto [contact, beyond_spinodal] = outward.find([&](const Point& point) {
    const InsideWave::Point other = inward.at_speed(point.speed);
    return OutsideWave::Residual{point.pressure - other.pressure,
                                 point.pressure_slope + other.impedance * point.speed_slope};
  });
  if (contact.speed >= 0) {
    FacetFlow flow = inward.leaving(contact.speed, contact.compression);
    flow.beyond_spinodal = beyond_spinodal;
    return flow;
  }

  // The flow enters, and may sweep in the outside's wave, or a part of it. A shock enters if it takes in more mass
  // than it lets through.
  const double inside_compression = inward.at_speed(contact.speed).compression;
  const bool shock = contact.strain > 0;
  if (shock ? contact.compression * contact.speed <= outside.speed : outside.speed + outside.sound_speed <= 0) {
    return {outside.speed, outside.pressure, inside_compression, 1};
  }
  if (shock || contact.speed + contact.sound_speed >= 0) {
    return {contact.speed, contact.pressure, inside_compression, contact.compression, beyond_spinodal};
  }
  const auto [sonic, torn] = outward.find([](const Point& point) {
    return OutsideWave::Residual{point.speed + point.sound_speed, point.speed_slope};
  });
  return {sonic.speed, sonic.pressure, inside_compression, sonic.compression, torn};
}

FacetFlow flow_at_held_pressure(const NormalState& inside, const NormalState& outside) {
  const InsideWave inward(inside);
  const double speed = inward.speed_at(outside.pressure);
  if (speed >= 0) return inward.leaving(speed, 1);
  return {std::max(speed, -outside.sound_speed), outside.pressure, inward.at_speed(speed).compression, 1};
}

}  // namespace hmm
