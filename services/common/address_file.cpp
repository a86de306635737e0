#include "hmm/services/common/address_file.hpp"

#include <sys/stat.h>

#include "hmm/core/error.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/services/common/unreachable.hpp"

namespace hmm::farm {
namespace {

namespace fs = std::filesystem;

constexpr int max_bytes = 4096;

/// Does not quote the contents: the token lies in the same folder.
[[noreturn]] void refuse(const fs::path& file) {
  throw InputError("{} is not an address file, which is one line with HOST:PORT", file.string());
}

Address parse(const std::string& bytes, const fs::path& file) {
  try {
    constexpr const char* space = " \t\n";
    std::string text = decode_text(bytes, file.string());
    text.erase(0, text.find_first_not_of(space));
    text.erase(text.find_last_not_of(space) + 1);
    if (Address address = Address::parse(text); address.port > 0 && text.find('\n') == std::string::npos)
      return address;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): refused below
  }
  refuse(file);
}

void refuse_other_kinds(const fs::path& file) {
  struct stat status {};
  if (stat(file.c_str(), &status) == 0 && (!S_ISREG(status.st_mode) || status.st_size > max_bytes)) refuse(file);
}

}  // namespace

AddressFile::AddressFile(fs::path file, const Address& address) : file_(std::move(file)), line_(address.text() + '\n') {
  check_writable(file_);
  refuse_other_kinds(file_);
  if (fs::exists(file_) && !fs::is_empty(file_)) parse(read_file(file_, max_bytes), file_);
  write_file(file_, line_);
}

AddressFile::~AddressFile() {
  try {
    if (read_file(file_, max_bytes) == line_) fs::remove(file_);
  } catch (const std::exception& error) {
    log_debug("the address file stays: {}", error.what());
  }
}

Address read_address_file(const fs::path& file) {
  refuse_other_kinds(file);
  std::string bytes;
  try {
    bytes = read_file(file, max_bytes);
  } catch (const InputError& failure) {
    throw Unreachable(fmt::format("cannot reach the coordinator: {}", failure.what()));
  }
  if (bytes.empty()) throw Unreachable(fmt::format("cannot reach the coordinator: {} is empty", file.string()));
  return parse(bytes, file);
}

}  // namespace hmm::farm
