#include "hmm/core/formats/dataset.hpp"

#include "fuzz/fuzz.hpp"

void hmm::fuzz::read(std::string_view input) {
  const auto file = edited_hdf5(HMM_FIXTURES "/farm/dataset-v1.h5", input);
  const Dataset dataset = read_dataset(file);
  write_dataset(file, dataset);
  require([&] { return content_hash(read_dataset(file)) == content_hash(dataset); });
}
