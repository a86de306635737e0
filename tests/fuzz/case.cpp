#include "fuzz/fuzz.hpp"
#include "hmm/solver/case/case_text.hpp"

void hmm::fuzz::read(std::string_view input) {
  const std::string text = resolved_text(read_case(read_toml(as_confined_file(input))), "");
  require([&] { return resolved_text(read_case(parse_toml(text, "copy")), "") == text; });
}
