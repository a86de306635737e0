#pragma once

// Our HDF5 files and models end in "sha256:" and the digest of all before it. Neither library would notice all
// damage: LibTorch loads any weights, and HDF5 keeps texts and chunk indexes without a checksum.

#include <cstdint>
#include <istream>
#include <string>

namespace hmm {

void append_checksum(std::string& bytes);

/// The same for a zip archive, whose comment the checksum becomes.
std::string with_checksum(std::string archive);

/// A file that Python has changed or saved anew has none.
enum class Checksum : std::uint8_t { right, wrong, none };

/// Reads the stream, and leaves it at its start.
Checksum verify_checksum(std::istream& file);

}  // namespace hmm
