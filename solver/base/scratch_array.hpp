#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>
#include <span>

namespace hmm {

/// An array that every step writes before it reads. A large one asks for huge pages, since a cell's neighbors may lie
/// megabytes away.
template <class Record>
class ScratchArray {
public:
  /// Leaves the contents undefined.
  void resize(std::size_t size) {
    size_ = size;
    if (size <= capacity_) return;
    // The spare room takes no memory until it is used, and lets remeshing add cells without a new allocation.
    capacity_ = size + size / 8;
    constexpr std::size_t huge_page = 2 << 20;
    const std::size_t alignment = capacity_ * sizeof(Record) < huge_page ? 64 : huge_page;
    const std::size_t bytes = (capacity_ * sizeof(Record) / alignment + 1) * alignment;
    records_.reset();
    records_.reset(static_cast<Record*>(std::aligned_alloc(alignment, bytes)));
    if (!records_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(records_.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  /// Gives the memory back until the next `resize`.
  void release() { *this = {}; }

  [[nodiscard]] Record& operator[](std::size_t i) { return records_.get()[i]; }
  [[nodiscard]] const Record& operator[](std::size_t i) const { return records_.get()[i]; }
  [[nodiscard]] std::span<Record> span() { return {records_.get(), size_}; }
  [[nodiscard]] std::span<const Record> span() const { return {records_.get(), size_}; }

private:
  struct Free {
    void operator()(Record* records) const { std::free(records); }
  };

  std::unique_ptr<Record, Free> records_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace hmm
