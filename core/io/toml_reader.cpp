#include "hmm/core/io/toml_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>

#include "hmm/core/error.hpp"
#include "hmm/core/io/toml_document.hpp"

namespace hmm {
namespace {

const toml::node* as_node(const void* node) { return static_cast<const toml::node*>(node); }

std::string toml_key(std::string_view key) {
  const auto bare = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-'; };
  return !key.empty() && std::ranges::all_of(key, bare) ? std::string(key) : toml_string(key);
}

// toml++ would print 0.1 as 0.10000000000000001.
std::string inline_text(const toml::node& node) {
  std::vector<std::string> parts;
  if (const auto* table = node.as_table()) {
    for (const auto& [key, value] : *table) parts.push_back(toml_key(key) + " = " + inline_text(value));
    return fmt::format("{{ {} }}", fmt::join(parts, ", "));
  }
  if (const auto* array = node.as_array()) {
    for (const auto& value : *array) parts.push_back(inline_text(value));
    return fmt::format("[{}]", fmt::join(parts, ", "));
  }
  if (const auto* value = node.as_string()) return toml_string(value->get());
  if (const auto* value = node.as_boolean()) return fmt::to_string(value->get());
  if (const auto* value = node.as_integer()) return fmt::to_string(value->get());
  if (const auto* value = node.as_floating_point()) return toml_real(value->get());
  return "a date or time";
}

std::string members_text(const toml::table& table) {
  std::string text;
  for (const auto& [key, value] : table) text += fmt::format("{} = {}\n", toml_key(key), inline_text(value));
  return text;
}

[[noreturn]] void fail_expecting(const TomlValue& value, const toml::node* node, std::string_view expected) {
  if (node == nullptr) value.fail(fmt::format("is missing; it must be {}", expected));
  constexpr std::size_t longest_quote = 80;
  const std::string found = inline_text(*node);
  value.fail(fmt::format("must be {}, got {}", expected, found.size() > longest_quote ? "something else" : found));
}

/// Levenshtein's, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const unsigned char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const bool differs = std::tolower(letter) != std::tolower(static_cast<unsigned char>(b[j]));
      diagonal = std::exchange(row[j + 1], std::min({row[j] + 1, row[j + 1] + 1, diagonal + differs}));
    }
  }
  return row.back();
}

}  // namespace

TomlValue::TomlValue(std::shared_ptr<const Document> document, const void* node, const void* nearest, std::string key)
    : document_(std::move(document)), node_(node), nearest_(nearest), key_(std::move(key)) {}

bool TomlValue::is_table() const { return *this && as_node(node_)->is_table(); }
bool TomlValue::is_array() const { return *this && as_node(node_)->is_array(); }
bool TomlValue::is_number() const { return *this && as_node(node_)->is_number(); }
bool TomlValue::is_string() const { return *this && as_node(node_)->is_string(); }

TomlValue TomlValue::table(const std::vector<std::string>& valid_keys) const {
  for (const auto& key : keys()) {
    if (std::ranges::find(valid_keys, key) == valid_keys.end()) {
      (*this)[key].fail("is an unknown key; " + suggestion(key, valid_keys));
    }
  }
  return *this;
}

TomlValue TomlValue::operator[](std::string_view key) const {
  if (*this && !is_table()) fail_expecting(*this, as_node(node_), "a table");
  const toml::node* member = *this ? as_node(node_)->as_table()->get(key) : nullptr;
  return {document_, member, member != nullptr ? member : nearest_, (key_.empty() ? "" : key_ + ".") + toml_key(key)};
}

std::vector<std::string> TomlValue::keys() const {
  if (!*this) return {};
  if (!is_table()) fail_expecting(*this, as_node(node_), "a table");
  std::vector<std::string> names;
  for (const auto& member : *as_node(node_)->as_table()) names.emplace_back(member.first.str());
  return names;
}

std::vector<TomlValue> TomlValue::items() const {
  if (!*this) return {};
  if (is_table()) fail(fmt::format("must be an array; an array of tables is written [[{}]]", key_));
  if (!is_array()) fail_expecting(*this, as_node(node_), "an array");
  std::vector<TomlValue> elements;
  for (const toml::node& element : *as_node(node_)->as_array()) {
    elements.push_back({document_, &element, &element, fmt::format("{}[{}]", key_, elements.size())});
  }
  return elements;
}

double TomlValue::real() const {
  const auto* node = as_node(node_);
  if (!is_number()) fail_expecting(*this, node, "a number");
  if (const auto* whole = node->as_integer()) return static_cast<double>(whole->get());
  const double value = node->as_floating_point()->get();
  if (!std::isfinite(value)) fail_expecting(*this, node, "finite");
  return value;
}

double TomlValue::real(double min, double max) const {
  const double value = real();
  if (value < min || value > max) fail(fmt::format("must be between {:g} and {:g}, got {}", min, max, value));
  return value;
}

double TomlValue::positive() const {
  const double value = real();
  if (value <= 0) fail(fmt::format("must be positive, got {}", value));
  return value;
}

double TomlValue::non_negative() const {
  const double value = real();
  if (value < 0) fail(fmt::format("must not be negative, got {}", value));
  return value;
}

std::vector<double> TomlValue::reals() const {
  if (!is_array()) fail_expecting(*this, as_node(node_), "an array of numbers");
  std::vector<double> values;
  for (const auto& item : items()) values.push_back(item.real());
  return values;
}

std::vector<double> TomlValue::reals(std::size_t count) const {
  if (!is_array() || as_node(node_)->as_array()->size() != count) {
    fail_expecting(*this, as_node(node_), fmt::format("an array of {} number{}", count, count == 1 ? "" : "s"));
  }
  return reals();
}

std::int64_t TomlValue::integer(std::int64_t min, std::int64_t max) const {
  // toml++ converts a real such as 1e4 if nothing is lost.
  constexpr double largest_exact = 0x1p53;
  const bool exact = is_number() && (as_node(node_)->is_integer() || std::abs(real()) <= largest_exact);
  const auto value = exact ? as_node(node_)->value<std::int64_t>() : std::nullopt;
  if (!value || *value < min || *value > max) {
    fail_expecting(*this, as_node(node_), fmt::format("a whole number between {} and {}", min, max));
  }
  return *value;
}

bool TomlValue::boolean() const {
  if (!*this || !as_node(node_)->is_boolean()) fail_expecting(*this, as_node(node_), "true or false");
  return as_node(node_)->as_boolean()->get();
}

std::string TomlValue::string() const {
  if (!is_string()) fail_expecting(*this, as_node(node_), "a string in quotes");
  return as_node(node_)->as_string()->get();
}

std::string TomlValue::choice(const std::vector<std::string>& valid) const {
  if (!is_string()) fail_expecting(*this, as_node(node_), fmt::format("one of \"{}\"", fmt::join(valid, "\", \"")));
  std::string value = string();
  if (std::ranges::find(valid, value) == valid.end()) {
    fail(fmt::format("cannot be {}; {}", toml_string(value), suggestion(value, valid)));
  }
  return value;
}

std::filesystem::path TomlValue::path() const {
  std::string value = string();
  if (value.empty() || value.find('\0') != std::string::npos) fail_expecting(*this, as_node(node_), "a path");
  if (!document_->holds_in_file(*as_node(node_))) return value;
  return document_->file.parent_path() / value;
}

std::string TomlValue::where() const {
  const toml::node& nearest = *as_node(nearest_);
  if (!document_->holds_in_file(nearest)) return "--set " + key_;
  if (&nearest == &document_->root) return document_->file.string() + (key_.empty() ? "" : ": " + key_);
  return fmt::format("{}:{}: {}", document_->file.string(), nearest.source().begin.line, key_);
}

void TomlValue::fail(std::string_view complaint) const { throw InputError("{} {}", where(), complaint); }

std::string TomlValue::text() const {
  if (!is_table()) fail_expecting(*this, as_node(node_), "a table");
  std::string plain;
  std::string sections;
  for (const auto& [key, value] : *as_node(node_)->as_table()) {
    if (const auto* section = value.as_table()) {
      sections += fmt::format("\n[{}]\n{}", toml_key(key), members_text(*section));
    } else if (value.is_array_of_tables()) {
      for (const auto& element : *value.as_array()) {
        sections += fmt::format("\n[[{}]]\n{}", toml_key(key), members_text(*element.as_table()));
      }
    } else {
      plain += fmt::format("{} = {}\n", toml_key(key), inline_text(value));
    }
  }
  return plain + sections;
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (std::iscntrl(static_cast<unsigned char>(c)) != 0) {
      quoted += fmt::format("\\u{:04X}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string toml_real(double value) {
  const std::string text = fmt::to_string(value);
  return text.find_first_not_of("-0123456789") == std::string::npos ? text + ".0" : text;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& valid) {
  if (valid.empty()) return "none is valid here";
  const auto distance = [&](const std::string& candidate) { return edit_distance(word, candidate); };
  const std::string& nearest = *std::ranges::min_element(valid, {}, distance);
  if (distance(nearest) <= std::max<std::size_t>(2, nearest.size() / 2)) {
    return fmt::format("did you mean \"{}\"?", nearest);
  }
  return fmt::format("valid here: {}", fmt::join(valid, ", "));
}

}  // namespace hmm
