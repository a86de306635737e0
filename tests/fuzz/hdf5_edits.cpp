#include <hdf5.h>

#include <cstdint>
#include <cstring>
#include <vector>

#include "fuzz/fuzz.hpp"
#include "hmm/core/io/checksum.hpp"
#include "hmm/core/io/text_file.hpp"

namespace hmm::fuzz {
namespace {

constexpr std::size_t max_bytes = 1 << 24;

struct Edit {
  std::uint8_t kind;
  std::uint8_t item;
  std::uint16_t place;
  std::int32_t whole;
  double real;

  [[nodiscard]] double value() const { return (kind & 0x80) != 0 ? real : whole; }
};

void edit_attribute(hid_t file, const Edit& edit, bool remove) {
  const hsize_t index = edit.item % 64;
  if (remove) {
    H5Adelete_by_idx(file, "/", H5_INDEX_NAME, H5_ITER_INC, index, H5P_DEFAULT);
    return;
  }
  const hid_t attribute = H5Aopen_by_idx(file, "/", H5_INDEX_NAME, H5_ITER_INC, index, H5P_DEFAULT, H5P_DEFAULT);
  const double value = edit.value();
  H5Awrite(attribute, H5T_NATIVE_DOUBLE, &value);  // fails on a text
  H5Aclose(attribute);
}

void edit_array(hid_t file, const Edit& edit, bool shorten) {
  const hid_t array = H5Oopen_by_idx(file, "/", H5_INDEX_NAME, H5_ITER_INC, edit.item % 32, H5P_DEFAULT);
  if (array < 0) return;
  const hid_t space = H5Dget_space(array);
  std::vector<hsize_t> extents(H5Sget_simple_extent_ndims(space));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  std::vector<double> values(H5Sget_simple_extent_npoints(space));
  if (!values.empty() && shorten) {
    hsize_t& extent = extents[edit.whole % extents.size()];
    extent = edit.place % extent;
    H5Dset_extent(array, extents.data());
  } else if (!values.empty()) {
    H5Dread(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    values[edit.place % values.size()] = edit.value();
    H5Dwrite(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  }
  H5Sclose(space);
  H5Oclose(array);
}

}  // namespace

std::filesystem::path edited_hdf5(const std::filesystem::path& fixture, std::string_view edits) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const auto path = as_file(read_file(fixture, max_bytes));
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  if (file < 0) throw std::runtime_error("cannot edit " + fixture.string());
  for (Edit edit{}; edits.size() >= sizeof edit; edits.remove_prefix(sizeof edit)) {
    std::memcpy(&edit, edits.data(), sizeof edit);
    const bool drastic = (edit.kind & 0x0E) == 0x0E;
    (edit.kind & 1) != 0 ? edit_attribute(file, edit, drastic) : edit_array(file, edit, drastic);
  }
  H5Fclose(file);
  std::string bytes = read_file(path, max_bytes);
  append_checksum(bytes);
  return as_file(bytes);
}

}  // namespace hmm::fuzz
