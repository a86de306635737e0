#include "hmm/core/io/text_file.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "hmm/core/error.hpp"

namespace hmm {
namespace {

using namespace std::string_view_literals;

/// Known by the byte-order mark or, without one, by the zero bytes of a first character from ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE"sv)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF"sv)) return "UTF-16BE";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, std::string_view name) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError("{} is {}, which this system cannot convert; save it as UTF-8", name, encoding);
  }
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) throw InputError("{} is not a text file, or is damaged {}", name, encoding);
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string read_file(const std::filesystem::path& file, std::size_t max_bytes,
                      const std::function<void(std::string_view)>& check_start) {
  const auto close = [](std::FILE* stream) { std::fclose(stream); };
  const std::unique_ptr<std::FILE, decltype(close)> in(std::fopen(file.c_str(), "rb"), close);
  if (!in) throw InputError("cannot read {}: {}", file.string(), std::strerror(errno));

  const auto check_size = [&](std::uintmax_t size) {
    if (size > max_bytes) throw InputError("{} is larger than the limit of {} bytes", file.string(), max_bytes);
  };
  std::error_code has_no_size;  // a pipe
  if (const auto size = std::filesystem::file_size(file, has_no_size); !has_no_size) check_size(size);

  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), in.get())) {
    check_size(bytes.size() + count);
    if (bytes.empty() && check_start) check_start({buffer.data(), count});
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(in.get()) != 0) throw InputError("cannot read {}: {}", file.string(), std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string bytes, std::string_view name) {
  if (const char* encoding = wide_encoding(bytes)) bytes = to_utf8(std::move(bytes), encoding, name);
  if (bytes.find('\0') != std::string::npos) throw InputError("{} is not a text file", name);

  constexpr auto byte_order_mark = "\xEF\xBB\xBF"sv;
  std::string_view rest = bytes;
  while (rest.starts_with(byte_order_mark)) rest.remove_prefix(byte_order_mark.size());
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // the end-of-file mark of DOS

  // In place, since a mesh may be large.
  std::size_t kept = 0;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '\r' && i + 1 < rest.size() && rest[i + 1] == '\n') continue;
    bytes[kept++] = rest[i] == '\r' ? '\n' : rest[i];
  }
  bytes.resize(kept);
  return bytes;
}

bool is_utf8(std::string_view text) {
  constexpr std::array<char32_t, 4> least_code{0, 0x80, 0x800, 0x10000};
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text[0]);
    const int ones = std::countl_one(first);
    const std::size_t length = std::max(ones, 1);
    if (ones == 1 || ones > 4 || length > text.size()) return false;
    char32_t code = first & (0x7FU >> ones);
    for (const unsigned char byte : text.substr(1, length - 1)) {
      if ((byte & 0xC0) != 0x80) return false;
      code = code << 6 | (byte & 0x3F);
    }
    if (code < least_code[length - 1] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
    text.remove_prefix(length);
  }
  return true;
}

}  // namespace hmm
