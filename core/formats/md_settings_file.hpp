#pragma once

#include <string>

#include "hmm/core/io/toml_reader.hpp"
#include "hmm/core/md_settings.hpp"
#include "hmm/core/mixture.hpp"

namespace hmm {

inline constexpr double max_md_velocity = 5000;  ///< m/s, of any velocity or slip that MD is given

/// MdSettings' own defaults suit the built-in mixture. These have their times scaled to `mixture`.
MdSettings default_md_settings(const Mixture& mixture);

/// Throws InputError, naming the setting, unless the MD can run with these.
void check_md_settings(const MdSettings& settings);

/// Reads and checks an [md] table, which may be absent. Keys are named as MdSettings' members.
MdSettings read_md_settings(const TomlValue& md, const MdSettings& defaults = {});

/// The body of an [md] table that reads back as exactly `settings`.
std::string to_toml(const MdSettings& settings);

}  // namespace hmm
