// From bytes and --set overrides to a parsed document.

#include "hmm/core/io/toml_document.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "hmm/core/error.hpp"
#include "hmm/core/io/text_file.hpp"

namespace hmm {
namespace {

/// The end of the string that starts at `begin`. Whether it is well formed is left to the parser.
std::size_t end_of_string(std::string_view text, std::size_t begin) {
  const char quote = text[begin];
  const std::string triple(3, quote);
  const bool multiline = text.substr(begin).starts_with(triple);
  for (std::size_t i = begin + (multiline ? 3 : 1); i < text.size(); ++i) {
    if (quote == '"' && text[i] == '\\') {
      ++i;
    } else if (multiline && text.substr(i).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, i), text.size());
    } else if (!multiline && (text[i] == quote || text[i] == '\n')) {
      return i + 1;
    }
  }
  return text.size();
}

/// Drops comments, whose encoding then does not matter, and refuses what toml++ would not survive or not explain:
/// it recurses once per part of a dotted key.
std::string screen(std::string_view text, const std::string& name) {
  std::string kept;
  const auto fail = [&](std::string_view cause) {
    throw InputError("{}:{}: {}", name, std::ranges::count(kept, '\n') + 1, cause);
  };
  int brackets = 0;
  int dots = 0;
  for (std::size_t i = 0; i < text.size();) {
    const char c = text[i];
    if (c == '#') {
      i = text.find('\n', i);
    } else if (c == '"' || c == '\'') {
      const auto string = text.substr(i, end_of_string(text, i) - i);
      if (!is_utf8(string)) fail("this string is in an unknown encoding; save the file as UTF-8");
      kept += string;
      i += string.size();
    } else {
      if ((c & 0x80) != 0) fail("a character outside ASCII, such as a typographic quote, dash or space; retype it");
      brackets += (c == '[' || c == '{') - (c == ']' || c == '}');
      dots = (c == '=' || c == ',' || c == '\n') ? 0 : dots + (c == '.');
      if (std::max(brackets, dots) > max_toml_nesting) fail(fmt::format("nested deeper than {}", max_toml_nesting));
      kept += c;
      ++i;
    }
  }
  return kept;
}

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

/// One --set KEY=VALUE.
class Override {
public:
  explicit Override(const std::string& text) : name_("--set " + text) {
    const auto equals = text.find('=');
    if (equals == std::string::npos) fail("expected KEY=VALUE");
    split_key(trimmed(std::string_view(text).substr(0, equals)));
    parse_value(trimmed(std::string_view(text).substr(equals + 1)));
  }

  void apply(toml::table& root) {
    toml::node* parent = &root;
    for (const auto& part : parts_) {
      const bool last = &part == &parts_.back();
      if (auto* array = parent->as_array()) {
        const auto index = index_in(*array, part);
        if (last) array->replace(array->cbegin() + index, std::move(*holder_.get("value")));
        parent = array->get(index);
      } else if (auto* table = parent->as_table()) {
        if (last) table->insert_or_assign(part, std::move(*holder_.get("value")));
        parent = &table->insert(part, toml::table{}).first->second;
      } else {
        fail(fmt::format("the key before \"{}\" holds a plain value; set that key as a whole", part));
      }
    }
  }

private:
  [[noreturn]] void fail(std::string_view cause) const { throw InputError("{}: {}", name_, cause); }

  void split_key(std::string_view key) {
    parts_.emplace_back();
    for (const char c : key) {
      if (c == '.' || c == '[') {
        parts_.emplace_back();
      } else if (c != ']' && c != '"') {
        parts_.back() += c;
      }
    }
    if (std::ranges::any_of(parts_, &std::string::empty)) fail("expected a key such as time.end or region[0].phase");
    if (std::ssize(parts_) > max_toml_nesting) fail(fmt::format("nested deeper than {}", max_toml_nesting));
  }

  /// The shell has usually eaten a string's quotes, so what is not TOML is text.
  void parse_value(std::string_view value) {
    if (value.empty()) fail("the value is missing");
    if (!is_utf8(value)) fail("the value is not UTF-8");
    const bool structured = std::string_view("[{\"'").find(value.front()) != std::string_view::npos;
    const bool scalar = value.find_first_not_of("0123456789+-._eEinfatrulsx") == std::string_view::npos;
    if (structured || scalar) {
      try {
        holder_ = toml::parse(screen(fmt::format("value = {}", value), name_));
        if (holder_.size() != 1) fail("expected one value");
        return;
      } catch (const toml::parse_error& error) {
        if (structured) fail(error.description());
      }
    }
    holder_.insert("value", std::string(value));
  }

  [[nodiscard]] std::ptrdiff_t index_in(const toml::array& array, const std::string& part) const {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), index);
    if (error != std::errc{} || end != part.data() + part.size() || index >= array.size()) {
      fail(fmt::format("\"{}\" is no index into an array of {}; the first is 0", part, array.size()));
    }
    return static_cast<std::ptrdiff_t>(index);
  }

  std::string name_;
  std::vector<std::string> parts_;
  toml::table holder_;
};

}  // namespace

TomlValue parse_toml(std::string_view text, const std::filesystem::path& name,
                     const std::vector<std::string>& overrides) {
  if (text.size() > max_toml_bytes) {
    throw InputError("{} is larger than the limit of {} bytes", name.string(), max_toml_bytes);
  }
  auto document = std::make_shared<TomlValue::Document>();
  document->file = name;
  try {
    document->root = toml::parse(screen(decode_text(std::string(text), name.string()), name.string()), name.string());
  } catch (const toml::parse_error& error) {
    throw InputError("{}:{}: {}", name.string(), error.source().begin.line, error.description());
  }
  for (const auto& override_text : overrides) Override(override_text).apply(document->root);
  const toml::node* root = &document->root;
  return {std::move(document), root, root, ""};
}

TomlValue read_toml(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return parse_toml(read_file(file, max_toml_bytes), file, overrides);
}

}  // namespace hmm
