#include "hmm/core/io/checksum.hpp"

#include <algorithm>
#include <cassert>
#include <string_view>

#include "hmm/core/io/sha256.hpp"

namespace hmm {
namespace {

constexpr std::string_view label = "sha256:";
constexpr std::streamoff checksum_size = label.size() + 64;

}  // namespace

void append_checksum(std::string& bytes) {
  bytes += label;
  bytes += sha256(bytes);
}

std::string with_checksum(std::string archive) {
  // An archive without a comment ends in that comment's length, as two bytes.
  assert(archive.ends_with(std::string(2, '\0')));
  archive[archive.size() - 2] = checksum_size;
  append_checksum(archive);
  return archive;
}

Checksum verify_checksum(std::istream& file) {
  const std::streamoff size = std::max<std::streamoff>(file.seekg(0, std::ios::end).tellg(), 0);
  std::string tail(std::min(size, checksum_size), '\0');
  file.seekg(size - std::ssize(tail)).read(tail.data(), std::ssize(tail));
  file.seekg(0);
  const std::size_t found = tail.find(label);
  if (found == std::string::npos) return Checksum::none;
  const std::string stored = tail.substr(found + label.size());
  const bool right = stored == sha256(file, size - std::ssize(stored));
  file.clear();
  file.seekg(0);
  return right ? Checksum::right : Checksum::wrong;
}

}  // namespace hmm
