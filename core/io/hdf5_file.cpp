#include "hmm/core/io/hdf5_file.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <type_traits>

#include "hmm/core/error.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/checksum.hpp"
#include "hmm/core/system/child_trial.hpp"
#include "hmm/core/system/program.hpp"

namespace hmm {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

/// Owns an HDF5 identifier of any kind, which may be invalid.
class Handle {
public:
  Handle(hid_t id) : id_(id) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, -1); }

private:
  hid_t id_;
};

void silence_library() {
  // After a damaged file, the library's exit handler can print pages of complaints.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

template <class Status>
Status checked(Status status) {
  if (status < 0) throw std::runtime_error("the HDF5 library failed to build a file in memory");
  return status;
}

template <class T>
hid_t native_type() {
  return std::is_same_v<T, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
}

hid_t text_type(H5T_cset_t encoding = H5T_CSET_UTF8) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, encoding);
  return type;
}

/// Makes `image` the memory of an in-memory file. H5Fget_file_image would copy it, and in HDF5 1.10 spoil a checksum.
void keep_in_memory(hid_t access, std::string& image) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* owner) -> void* {
    auto& bytes = *static_cast<std::string*>(owner);
    try {
      // Spare room takes no memory until it is used, while each move holds the image twice.
      if (size > bytes.capacity()) bytes.reserve(size + std::min(7 * size, std::size_t{1} << 30));
      bytes.resize(size);
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
    return bytes.data();
  };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) { return herr_t{0}; };
  callbacks.udata_copy = [](void* owner) { return owner; };
  callbacks.udata_free = [](void*) { return herr_t{0}; };
  callbacks.udata = &image;
  checked(H5Pset_fapl_core(access, 1 << 20, false));
  checked(H5Pset_file_image_callbacks(access, &callbacks));
}

template <class T>
void write_array(hid_t file, const std::string& name, const Extents& shape, std::span<const T> values) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const int rank = static_cast<int>(shape.size());
  const Handle space = checked(H5Screate_simple(rank, extents.data(), nullptr));
  if (H5Sget_simple_extent_npoints(space) != std::ssize(values)) throw std::logic_error(name + " has another shape");

  const Handle creation = checked(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_obj_track_times(creation, false));
  if (!values.empty()) {
    // Checksums need chunks. Equal ones of about 1 MB waste no room in the last.
    const hsize_t chunks = values.size_bytes() / (1 << 20) + 1;
    auto chunk = extents;
    chunk[0] = (extents[0] + chunks - 1) / chunks;
    checked(H5Pset_chunk(creation, rank, chunk.data()));
    checked(H5Pset_fletcher32(creation));
  }
  const Handle array =
      checked(H5Dcreate2(file, name.c_str(), native_type<T>(), space, H5P_DEFAULT, creation, H5P_DEFAULT));
  if (!values.empty()) checked(H5Dwrite(array, native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
}

void write_attribute(hid_t file, const std::string& owner, const std::string& name, hid_t type, const void* data,
                     const Handle& space = H5Screate(H5S_SCALAR)) {
  const Handle object = checked(H5Oopen(file, owner.c_str(), H5P_DEFAULT));
  const Handle attribute = checked(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, data));
}

hid_t open_attribute(hid_t file, const std::string& owner, const std::string& name) {
  return H5Aopen_by_name(file, owner.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT);
}

hssize_t element_count(hid_t attribute) { return H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))); }

Extents extents_of(hid_t array) {
  const Handle space = H5Dget_space(array);
  std::vector<hsize_t> extents(std::max(H5Sget_simple_extent_ndims(space), 0));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  return {extents.begin(), extents.end()};
}

template <class Info>
herr_t collect_name(hid_t, const char* name, const Info*, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

std::vector<std::string> attribute_names(hid_t file, const std::string& owner) {
  std::vector<std::string> names;
  H5Aiterate_by_name(file, owner.c_str(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name, &names, H5P_DEFAULT);
  return names;
}

std::vector<std::string> array_names(hid_t file) {
  std::vector<std::string> names;
  H5Literate(file, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name, &names);
  return names;
}

std::string shape_text(const Extents& shape) {
  std::vector<std::string> extents;
  for (const auto extent : shape) extents.push_back(extent == Hdf5Reader::any ? "N" : fmt::to_string(extent));
  return fmt::format("{}", fmt::join(extents, " x "));
}

}  // namespace

Hdf5Writer::Hdf5Writer(const std::string& format, int format_version) {
  silence_library();
  const Handle access = checked(H5Pcreate(H5P_FILE_ACCESS));
  keep_in_memory(access, image_);
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));  // the oldest with checksums on metadata
  const Handle creation = checked(H5Pcreate(H5P_FILE_CREATE));
  checked(H5Pset_obj_track_times(creation, false));
  // The library tells open files apart by name, and tries that name on the disk first.
  static std::atomic<int> serial = 0;
  const auto name = fmt::format("/dev/null/hmm-in-memory-{}", ++serial);
  file_ = checked(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, creation, access));
  text("format", format);
  integer("format_version", format_version);
  text("product_version", std::string(version()));
}

Hdf5Writer::~Hdf5Writer() {
  if (file_ >= 0) H5Fclose(file_);
}

void Hdf5Writer::array(const std::string& name, const Extents& shape, std::span<const double> values) {
  write_array(file_, name, shape, values);
}

void Hdf5Writer::array(const std::string& name, const Extents& shape, std::span<const std::int64_t> values) {
  write_array(file_, name, shape, values);
}

void Hdf5Writer::integer(const std::string& name, std::int64_t value, const std::string& owner) {
  write_attribute(file_, owner, name, H5T_NATIVE_INT64, &value);
}

void Hdf5Writer::real(const std::string& name, double value, const std::string& owner) {
  write_attribute(file_, owner, name, H5T_NATIVE_DOUBLE, &value);
}

void Hdf5Writer::text(const std::string& name, const std::string& value, const std::string& owner) {
  const char* pointer = value.c_str();
  write_attribute(file_, owner, name, Handle(text_type()), &pointer);
}

void Hdf5Writer::texts(const std::string& name, const std::vector<std::string>& values, const std::string& owner) {
  std::vector<const char*> pointers(values.size() + 1);  // never null, even with no values
  std::ranges::transform(values, pointers.begin(), &std::string::c_str);
  const hsize_t count = values.size();
  write_attribute(file_, owner, name, Handle(text_type()), pointers.data(), H5Screate_simple(1, &count, nullptr));
}

void Hdf5Writer::publish(const std::filesystem::path& file) {
  checked(H5Fflush(file_, H5F_SCOPE_GLOBAL));
  const auto used = checked(H5Fget_file_image(file_, nullptr, 0));
  checked(H5Fclose(std::exchange(file_, -1)));
  image_.resize(used);
  // The library ignores what follows a file's end, and drops it when it changes the file.
  append_checksum(image_);
  write_file(file, image_);
}

Hdf5Reader::Hdf5Reader(const std::filesystem::path& file, const std::string& format, int newest_format_version)
    : path_(file), format_(format) {
  std::error_code error;
  const auto status = std::filesystem::status(file, error);
  if (error) throw InputError("cannot read {}: {}", file.string(), error.message());
  if (!is_regular_file(status)) fail("it is not a regular file");
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw InputError("cannot read {}: {}", file.string(), std::strerror(errno));

  silence_library();
  if (H5Fis_hdf5(file.c_str()) <= 0) fail("it is not an HDF5 file");
  const Checksum checksum = verify_checksum(stream);
  if (checksum == Checksum::wrong) fail("it is truncated or damaged: its checksum is wrong");
  if (checksum == Checksum::none) {
    // Some damage makes the library crash or loop for ever.
    constexpr std::uintmax_t bytes_per_second = 2'000'000;  // far below the rate for a sound file
    const auto seconds = static_cast<int>(1 + std::filesystem::file_size(file) / bytes_per_second);
    if (!survives_in_child([&] { read_everything(newest_format_version); }, seconds)) {
      fail("it is damaged, and the HDF5 library fails on it");
    }
  }
  open(newest_format_version);
}

void Hdf5Reader::open(int newest_format_version) {
  const Handle access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);  // published files never change, and cluster file systems refuse locks
  Handle opened = H5Fopen(path_.c_str(), H5F_ACC_RDONLY, access);
  if (opened < 0) fail("it is truncated or damaged");
  file_ = opened;

  if (const auto found = text("format"); found != format_) fail(fmt::format("its format is \"{:.80}\"", found));
  if (const auto found = integer("format_version"); found < 1 || found > newest_format_version) {
    fail(fmt::format("its format_version is {}, and this release reads up to {}", found, newest_format_version));
  }
  opened.release();
}

void Hdf5Reader::read_everything(int newest_format_version) {
  open(newest_format_version);
  const auto attempt = [](const auto& read) {
    try {
      (void)read();
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): whoever needs this item will be told
    }
  };
  const auto read_attributes = [&](const std::string& owner) {
    for (const std::string& name : attribute_names(file_, owner)) {
      attempt([&] { return texts(name, owner); });
      attempt([&] { return real(name, owner); });
    }
  };
  read_attributes("/");
  for (const std::string& name : array_names(file_)) {
    read_attributes(name);
    const Handle array = H5Dopen2(file_, name.c_str(), H5P_DEFAULT);
    attempt([&] { return reals(name, Extents(extents_of(array).size(), any)); });
  }
}

Hdf5Reader::~Hdf5Reader() { H5Fclose(file_); }

void Hdf5Reader::fail(const std::string& cause) const {
  throw InputError("{} is not a valid {}: {}", path_.string(), format_, cause);
}

bool Hdf5Reader::has_array(const std::string& name) const { return H5Lexists(file_, name.c_str(), H5P_DEFAULT) > 0; }

template <class T>
Array<T> Hdf5Reader::read_array(const std::string& name, const Extents& expected) const {
  const Handle array = H5Dopen2(file_, name.c_str(), H5P_DEFAULT);
  if (array < 0) fail(fmt::format("the array {} is missing or damaged", name));
  Array<T> result{.shape = extents_of(array), .values = {}};
  if (!std::ranges::equal(result.shape, expected,
                          [](auto found, auto wanted) { return wanted == any || found == wanted; })) {
    fail(fmt::format("{} is {}, not {}", name, shape_text(result.shape), shape_text(expected)));
  }
  // A user may have repacked the file with compression.
  constexpr double best_compression = 16;
  double count = 1;
  for (const auto extent : result.shape) count *= static_cast<double>(extent);
  if (count * sizeof(T) > best_compression * static_cast<double>(std::filesystem::file_size(path_))) {
    fail(fmt::format("{} claims to be {}, more than the file holds", name, shape_text(result.shape)));
  }
  result.values.resize(static_cast<std::size_t>(count));
  if (count > 0 && H5Dread(array, native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, result.values.data()) < 0) {
    fail(fmt::format("the array {} is damaged", name));
  }
  return result;
}

Array<double> Hdf5Reader::reals(const std::string& name, const Extents& expected) const {
  return read_array<double>(name, expected);
}

Array<std::int64_t> Hdf5Reader::integers(const std::string& name, const Extents& expected) const {
  return read_array<std::int64_t>(name, expected);
}

template <class T>
T Hdf5Reader::read_number(const std::string& name, const std::string& owner) const {
  const Handle attribute = open_attribute(file_, owner, name);
  T value{};
  if (attribute < 0 || element_count(attribute) != 1 || H5Aread(attribute, native_type<T>(), &value) < 0) {
    fail(fmt::format("the attribute {} is missing or not a number", name));
  }
  return value;
}

std::int64_t Hdf5Reader::integer(const std::string& name, const std::string& owner) const {
  return read_number<std::int64_t>(name, owner);
}

double Hdf5Reader::real(const std::string& name, const std::string& owner) const {
  return read_number<double>(name, owner);
}

std::string Hdf5Reader::text(const std::string& name, const std::string& owner) const {
  auto values = texts(name, owner);
  if (values.size() != 1) fail(fmt::format("the attribute {} is not one text", name));
  return std::move(values.front());
}

std::vector<std::string> Hdf5Reader::texts(const std::string& name, const std::string& owner) const {
  const Handle attribute = open_attribute(file_, owner, name);
  if (attribute < 0) fail(fmt::format("the attribute {} is missing", name));
  const Handle stored = H5Aget_type(attribute);
  const hssize_t count = element_count(attribute);
  if (H5Tis_variable_str(stored) <= 0 || count < 0 || count > 1'000'000) {
    fail(fmt::format("the attribute {} is not text", name));
  }
  std::vector<char*> pointers(count);
  if (count > 0 && H5Aread(attribute, Handle(text_type(H5Tget_cset(stored))), pointers.data()) < 0) {
    fail(fmt::format("the attribute {} is damaged", name));
  }
  std::vector<std::string> values;
  for (char* pointer : pointers) {
    values.emplace_back(pointer != nullptr ? pointer : "");
    H5free_memory(pointer);
  }
  return values;
}

}  // namespace hmm
