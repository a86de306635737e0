#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace hmm {

/// Owns a file descriptor.
class Descriptor {
public:
  /// Takes what a system call returned, which may be its failure.
  explicit Descriptor(int number) : number_(number) {}
  /// Throws std::system_error, starting with `action`, if the call that returned `number` failed.
  Descriptor(int number, const std::string& action) : number_(number) {
    if (number < 0) throw std::system_error(errno, std::generic_category(), action);
  }
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  ~Descriptor() {
    if (is_open()) ::close(number_);
  }

  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  [[nodiscard]] int get() const { return number_; }
  /// For a writer, which must see what `close` returns.
  [[nodiscard]] int release() { return std::exchange(number_, -1); }

private:
  int number_;
};

}  // namespace hmm
