#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "hmm/core/error.hpp"

namespace hmm {

/// The sections, words and numbers of a Gmsh file, without its comments. Its errors name the place.
class GmshScanner {
public:
  explicit GmshScanner(std::string_view bytes) : bytes_(bytes) {}

  [[nodiscard]] bool binary() const { return binary_; }
  void set_binary(bool binary) { binary_ = binary; }
  [[nodiscard]] const std::string& section() const { return section_; }

  [[noreturn]] void fail(std::string_view cause) const {
    if (bytes_.find_first_not_of(blanks, offset_) == std::string_view::npos) truncated();
    if (binary_) throw InputError("byte {}, in ${}: {}", offset_, section_, cause);
    throw InputError("line {}, in ${}: {}", 1 + std::ranges::count(bytes_.substr(0, offset_), '\n'), section_, cause);
  }

  /// Goes to the line after the next heading, if there is one. Like Gmsh, it ignores any text between sections.
  bool next_section() {
    for (auto heading = word(); !heading.empty(); heading = word()) {
      if (heading[0] != '$') {
        offset_ = end_of_line();
        continue;
      }
      section_ = heading.substr(1, 40);
      if (section_.starts_with("End")) fail("this ends a section that has not begun");
      rest_of_line();
      return true;
    }
    return false;
  }

  /// Goes to just before the section's end.
  void skip_section() { offset_ = std::min(bytes_.find("$End" + section_, offset_), bytes_.size()); }

  void end_section() {
    if (word() != "$End" + section_) fail(fmt::format("expected $End{}", section_));
  }

  /// Whether the next word is this one, which is then read.
  bool accept(std::string_view expected) {
    const std::size_t before = offset_;
    if (word() == expected) return true;
    offset_ = before;
    return false;
  }

  /// What is left of the line; `rest_of_line` reads it.
  [[nodiscard]] std::string_view peek_line() const {
    if (end_of_line() == bytes_.size()) truncated();
    return bytes_.substr(offset_, end_of_line() - offset_);
  }
  void rest_of_line() { offset_ += peek_line().size() + 1; }

  /// A number that is text even in a binary file.
  template <class T>
  T text() {
    auto digits = word();
    if (digits.starts_with('+')) digits.remove_prefix(1);
    T value{};
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc{} || end != digits.data() + digits.size()) fail("expected a number");
    return value;
  }

  template <class T>
  T number() {
    if (!binary_) return text<T>();
    if (bytes_.size() - offset_ < sizeof(T)) truncated();
    T value;
    std::memcpy(&value, bytes_.data() + offset_, sizeof(T));
    offset_ += sizeof(T);
    return value;
  }

  template <class T>
  void skip(std::int64_t count) {
    for (std::int64_t k = 0; k < count; ++k) number<T>();
  }

  /// Each item takes at least a byte, which bounds what a damaged count can make us allocate.
  [[nodiscard]] std::int64_t checked(std::int64_t count) const {
    if (count < 0) fail("a count is negative");
    if (static_cast<std::size_t>(count) > bytes_.size() - offset_) truncated();
    return count;
  }
  std::int64_t count() { return checked(number<std::int64_t>()); }

  /// A count that is text even in a binary file, whose data then start on the next line.
  std::int64_t count_line() {
    const auto result = checked(text<std::int64_t>());
    if (binary_) rest_of_line();
    return result;
  }

private:
  static constexpr std::string_view blanks = " \t\r\n";

  [[noreturn]] void truncated() const { throw InputError("the file is truncated in ${}", section_); }
  [[nodiscard]] std::size_t end_of_line() const { return std::min(bytes_.find('\n', offset_), bytes_.size()); }

  /// Goes past a comment, if one starts here.
  bool skip_comment() {
    const std::string_view rest = bytes_.substr(offset_);
    if (rest.starts_with('#') || rest.starts_with("//")) {
      offset_ = end_of_line();
      return true;
    }
    const std::string_view closing = rest.starts_with("/*")          ? "*/"
                                     : rest.starts_with("$Comments") ? "$EndComments"
                                                                     : "";
    if (closing.empty()) return false;
    const std::size_t end = rest.find(closing, 2);
    if (end == std::string_view::npos) throw InputError("the file is truncated in a comment that has no {}", closing);
    offset_ += end + closing.size();
    return true;
  }

  std::string_view word() {
    do {
      offset_ = std::min(bytes_.find_first_not_of(blanks, offset_), bytes_.size());
    } while (skip_comment());
    const std::size_t begin = offset_;
    const auto ends_word = [](char letter) {
      return letter == ' ' || letter == '\n' || letter == '\t' || letter == '\r' || letter == '#' || letter == '/';
    };
    if (offset_ < bytes_.size()) ++offset_;
    while (offset_ < bytes_.size() && !ends_word(bytes_[offset_])) ++offset_;
    return bytes_.substr(begin, offset_ - begin);
  }

  std::string_view bytes_;
  std::size_t offset_ = 0;
  std::string section_ = "MeshFormat";
  bool binary_ = false;
};

}  // namespace hmm
