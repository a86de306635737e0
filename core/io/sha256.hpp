#pragma once

#include <iosfwd>
#include <string>
#include <string_view>

namespace hmm {

/// The SHA-256 digest, as 64 hexadecimal digits.
std::string sha256(std::string_view bytes);

/// The same for a stream's next `count` bytes.
std::string sha256(std::istream& stream, std::streamoff count);

}  // namespace hmm
