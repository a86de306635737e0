#include "fuzz/fuzz.hpp"
#include "hmm/core/formats/problem_table.hpp"
#include "hmm/core/formats/visited_states.hpp"

void hmm::fuzz::read(std::string_view input) {
  const auto file = edited_hdf5(HMM_FIXTURES "/visited-v1.h5", input);
  const VisitedFile record = read_visited_file(file);
  write_visited_file(file, record);
  require([&] { return content_hash(read_visited_file(file).visited.states) == content_hash(record.visited.states); });
}
