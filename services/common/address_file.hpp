#pragma once

#include <filesystem>
#include <string>

#include "hmm/services/common/access.hpp"

namespace hmm::farm {

/// One line, HOST:PORT, that tells workers on a shared file system where the coordinator listens.
class AddressFile {
public:
  /// Replaces a predecessor's address. Throws InputError if the file holds anything else, or cannot be written.
  AddressFile(std::filesystem::path file, const Address& address);
  /// Removes the file, unless it has been replaced.
  ~AddressFile();
  AddressFile(const AddressFile&) = delete;
  AddressFile& operator=(const AddressFile&) = delete;

private:
  std::filesystem::path file_;
  std::string line_;
};

/// Throws Unreachable while the file is missing, unreadable or empty, and InputError if it holds no address.
Address read_address_file(const std::filesystem::path& file);

}  // namespace hmm::farm
