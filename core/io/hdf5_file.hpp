#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace hmm {

using Extents = std::vector<std::size_t>;

/// Row-major values with their shape.
template <class T>
struct Array {
  Extents shape;
  std::vector<T> values;
};

/// Builds an HDF5 file in memory, since HDF5 survives neither a crash nor a full disk, and then publishes it whole.
/// It carries checksums and no time stamps: equal contents give equal bytes.
class Hdf5Writer {
public:
  /// Sets the root attributes `format` (such as "hmm data set"), `format_version` and `product_version`.
  Hdf5Writer(const std::string& format, int format_version);
  ~Hdf5Writer();
  Hdf5Writer(const Hdf5Writer&) = delete;
  Hdf5Writer& operator=(const Hdf5Writer&) = delete;

  void array(const std::string& name, const Extents& shape, std::span<const double> values);
  void array(const std::string& name, const Extents& shape, std::span<const std::int64_t> values);

  // Attributes of the root, or of the array `owner`.
  void integer(const std::string& name, std::int64_t value, const std::string& owner = "/");
  void real(const std::string& name, double value, const std::string& owner = "/");
  void text(const std::string& name, const std::string& value, const std::string& owner = "/");
  void texts(const std::string& name, const std::vector<std::string>& values, const std::string& owner = "/");

  /// Ends the writer's use.
  void publish(const std::filesystem::path& file);

private:
  std::string image_;
  std::int64_t file_;
};

/// Reads what Hdf5Writer wrote. A missing, truncated, damaged, foreign or newer file is an InputError.
/// A file without our checksum is first read by a child process, so no other thread may be inside HDF5 meanwhile.
class Hdf5Reader {
public:
  Hdf5Reader(const std::filesystem::path& file, const std::string& format, int newest_format_version);
  ~Hdf5Reader();
  Hdf5Reader(const Hdf5Reader&) = delete;
  Hdf5Reader& operator=(const Hdf5Reader&) = delete;

  /// In an expected shape, an extent that may be anything.
  static constexpr std::size_t any = -1;

  [[nodiscard]] bool has_array(const std::string& name) const;
  /// These refuse another shape, and one that the file is too small to hold, before allocating.
  [[nodiscard]] Array<double> reals(const std::string& name, const Extents& expected) const;
  [[nodiscard]] Array<std::int64_t> integers(const std::string& name, const Extents& expected) const;

  [[nodiscard]] std::int64_t integer(const std::string& name, const std::string& owner = "/") const;
  [[nodiscard]] double real(const std::string& name, const std::string& owner = "/") const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& owner = "/") const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& name, const std::string& owner = "/") const;

  /// Throws InputError("<file> is not a valid <format>: <cause>").
  [[noreturn]] void fail(const std::string& cause) const;

private:
  void open(int newest_format_version);
  void read_everything(int newest_format_version);
  template <class T>
  Array<T> read_array(const std::string& name, const Extents& expected) const;
  template <class T>
  T read_number(const std::string& name, const std::string& owner) const;

  std::filesystem::path path_;
  std::string format_;
  std::int64_t file_ = -1;
};

}  // namespace hmm
