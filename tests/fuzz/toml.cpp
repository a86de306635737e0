// A document, and after a line "--set" an override.

#include "fuzz/fuzz.hpp"
#include "hmm/core/io/toml_reader.hpp"

void hmm::fuzz::read(std::string_view input) {
  constexpr std::string_view flag = "\n--set\n";
  const std::size_t split = input.find(flag);
  std::vector<std::string> overrides;
  if (split != std::string_view::npos) overrides.emplace_back(input.substr(split + flag.size()));
  const TomlValue document = parse_toml(input.substr(0, split), "input", overrides);
  (void)document.text();
  (void)document.table({"samples", "mixture"});
}
