#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace hmm {

/// A file's bytes. Throws InputError if it is missing, unreadable or longer than `max_bytes`.
/// `check_start` sees the first 64 KiB, and can refuse a large file of the wrong kind before the rest is read.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes,
                      const std::function<void(std::string_view)>& check_start = {});

/// Text as editors save it, with "\n" line ends and no byte-order mark. UTF-16 and UTF-32 become UTF-8; the bytes of
/// other encodings pass unchanged. `name` is for messages.
std::string decode_text(std::string bytes, std::string_view name);

bool is_utf8(std::string_view text);

}  // namespace hmm
