#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string_view>

namespace hmm {

/// Makes `file` appear whole or not at all: `write` fills a sibling, which is then synced, closed and renamed.
/// Any failure is an exception, and `file` stays as it was. Only the last step, the sync of the folder, fails with the
/// new file in place.
void replace_file(const std::filesystem::path& file, const std::function<void(std::ostream&)>& write);

/// The same for contents held in memory. The umask narrows `permissions`.
void write_file(const std::filesystem::path& file, std::string_view contents,
                std::filesystem::perms permissions = std::filesystem::perms{0666});

/// Throws InputError unless `file` could be written. Call it before the work whose result goes there.
void check_writable(const std::filesystem::path& file);

}  // namespace hmm
