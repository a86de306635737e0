#include "hmm/solver/output/checkpoint.hpp"

#include "fuzz/fuzz.hpp"

void hmm::fuzz::read(std::string_view input) {
  static const Case original = read_case(read_toml(HMM_FIXTURES "/checkpoint-1.toml"));
  static const auto solver = untrained_closure(original.mixture);
  Checkpoint checkpoint = read_checkpoint(edited_hdf5(HMM_FIXTURES "/checkpoint-1.h5", input));
  const auto simulation = make_simulation<2>(original, std::move(checkpoint.flow), *solver, checkpoint.tally);
  checkpoint.record.history.append(history_row(simulation));
  (void)checkpoint.record.history.csv();
}
