#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace hmm {

inline constexpr std::size_t max_toml_bytes = 4 << 20;
inline constexpr int max_toml_nesting = 32;

/// A place in a TOML document, which may be absent. Whatever is wrong with it is an InputError that names file, line
/// and key. Copies are cheap and keep the document alive.
///
///     const auto time = read_toml(file, overrides).table({"domain", "time"})["time"].table({"end", "step"});
///     const double end = time["end"].positive();                  // required
///     if (const auto step = time["step"]) dt = step.positive();   // optional
class TomlValue {
public:
  /// Whether the document has this key.
  explicit operator bool() const { return node_ != nullptr; }
  [[nodiscard]] bool is_table() const;
  [[nodiscard]] bool is_array() const;
  [[nodiscard]] bool is_number() const;
  [[nodiscard]] bool is_string() const;

  /// This table, after refusing every key that is not in `valid_keys`. An absent table passes as an empty one.
  [[nodiscard]] TomlValue table(const std::vector<std::string>& valid_keys) const;
  /// A member of this table.
  [[nodiscard]] TomlValue operator[](std::string_view key) const;
  /// This table's keys, in alphabetical order; none if it is absent.
  [[nodiscard]] std::vector<std::string> keys() const;
  /// The elements of an array or an array of tables; none if it is absent.
  [[nodiscard]] std::vector<TomlValue> items() const;

  // The getters refuse an absent key. Reals are finite and may be written as whole numbers; ranges are inclusive.
  [[nodiscard]] double real() const;
  [[nodiscard]] double real(double min, double max) const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double non_negative() const;
  [[nodiscard]] std::vector<double> reals() const;
  [[nodiscard]] std::vector<double> reals(std::size_t count) const;
  [[nodiscard]] std::int64_t integer(std::int64_t min, std::int64_t max) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string string() const;
  /// One of the given strings.
  [[nodiscard]] std::string choice(const std::vector<std::string>& valid) const;
  /// Relative to the document's folder, or to the working directory if it came from --set.
  [[nodiscard]] std::filesystem::path path() const;

  /// "case.toml:12: time.step", the start of every message about this value.
  [[nodiscard]] std::string where() const;
  /// Throws InputError("<where> <complaint>"), as in fail("must be below time.end").
  [[noreturn]] void fail(std::string_view complaint) const;

  /// This table as TOML text, overrides included. Numbers read back exactly.
  [[nodiscard]] std::string text() const;

  struct Document;

private:
  friend TomlValue parse_toml(std::string_view, const std::filesystem::path&, const std::vector<std::string>&);
  TomlValue(std::shared_ptr<const Document> document, const void* node, const void* nearest, std::string key);

  std::shared_ptr<const Document> document_;
  const void* node_;     // a toml::node, which cannot be declared ahead; null if absent
  const void* nearest_;  // node_, or the closest ancestor that exists
  std::string key_;
};

/// Reads a file in any common encoding. Each override is "KEY=VALUE" as given to --set: "time.end=0.1",
/// "region[1].density.argon=20" (or region.1.density.argon; from 0), "domain.min=[0, 0]", "model=my model.pt".
TomlValue read_toml(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The same for text from elsewhere. `name` stands for the file in messages and for relative paths.
TomlValue parse_toml(std::string_view text, const std::filesystem::path& name,
                     const std::vector<std::string>& overrides = {});

/// `text` as a TOML string, with its quotes.
std::string toml_string(std::string_view text);

/// The shortest TOML real that reads back as exactly `value`.
std::string toml_real(double value);

/// `did you mean "x"?` for the nearest of `valid`, or a list of them all if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& valid);

}  // namespace hmm
