#include "hmm/core/formats/md_settings_file.hpp"

#include <cmath>
#include <optional>

#include "hmm/core/error.hpp"
#include "hmm/core/thermo/mixture_scales.hpp"

namespace hmm {
namespace {

struct Complaint {
  std::string key;
  std::string text;
};

std::optional<Complaint> outside(const char* key, double value, double min, double max, const char* unit = "") {
  if (value >= min && value <= max) return std::nullopt;
  return Complaint{key, fmt::format("must be between {} and {}{}, got {}", min, max, unit, value)};
}

std::optional<Complaint> first_complaint(const MdSettings& md) {
  if (auto complaint = outside("particles", md.particles, min_md_particles, max_md_particles)) return complaint;
  if (auto complaint = outside("time_step", md.time_step, 1e-17, 1e-11, " s")) return complaint;
  if (const double steps = std::round(md.duration / md.time_step); !(steps >= min_md_steps && steps <= max_md_steps)) {
    return Complaint{"duration", fmt::format("must be between {} and {} time steps of {} s, got {} s", min_md_steps,
                                             max_md_steps, md.time_step, md.duration)};
  }
  if (auto complaint = outside("sampling_fraction", md.sampling_fraction, 0.05, 1)) return complaint;
  if (auto complaint = outside("cutoff", md.cutoff, 2, 8, " sigma")) return complaint;
  if (md.thermostat_time != 0 && !(md.thermostat_time >= md.time_step && md.thermostat_time <= 1e-6)) {
    return Complaint{"thermostat_time",
                     fmt::format("must be 0, or between the time step and 1e-6 s, got {}", md.thermostat_time)};
  }
  return outside("box_scale", md.box_scale, 0.25, 16);
}

}  // namespace

MdSettings default_md_settings(const Mixture& mixture) {
  constexpr int digits = 6;
  const Scales scales(mixture);
  MdSettings settings;
  settings.duration = round_to_digits(settings.duration * scales.run_time, digits);
  settings.time_step = round_to_digits(settings.time_step * scales.step_time, digits);
  settings.thermostat_time = round_to_digits(settings.thermostat_time * scales.run_time, digits);
  return settings;
}

void check_md_settings(const MdSettings& settings) {
  if (const auto complaint = first_complaint(settings)) throw InputError("{} {}", complaint->key, complaint->text);
}

MdSettings read_md_settings(const TomlValue& md, const MdSettings& defaults) {
  const auto table = md.table({"particles", "duration", "time_step", "sampling_fraction", "cutoff", "tail_correction",
                               "thermostat_time", "box_scale"});
  MdSettings settings = defaults;
  if (const auto value = table["particles"]) settings.particles = value.integer(min_md_particles, max_md_particles);
  if (const auto value = table["duration"]) settings.duration = value.real();
  if (const auto value = table["time_step"]) settings.time_step = value.real();
  if (const auto value = table["sampling_fraction"]) settings.sampling_fraction = value.real();
  if (const auto value = table["cutoff"]) settings.cutoff = value.real();
  if (const auto value = table["tail_correction"]) settings.tail_correction = value.boolean();
  if (const auto value = table["thermostat_time"]) settings.thermostat_time = value.real();
  if (const auto value = table["box_scale"]) settings.box_scale = value.real();
  if (const auto complaint = first_complaint(settings)) table[complaint->key].fail(complaint->text);
  return settings;
}

std::string to_toml(const MdSettings& settings) {
  return fmt::format(
      "particles = {}\nduration = {}\ntime_step = {}\nsampling_fraction = {}\ncutoff = {}\ntail_correction = {}\n"
      "thermostat_time = {}\nbox_scale = {}\n",
      settings.particles, settings.duration, settings.time_step, settings.sampling_fraction, settings.cutoff,
      settings.tail_correction, settings.thermostat_time, settings.box_scale);
}

}  // namespace hmm
