#include "hmm/core/io/sha256.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <istream>
#include <memory>
#include <new>

namespace hmm {
namespace {

using Digest = std::array<unsigned char, SHA256_DIGEST_LENGTH>;

std::string hexadecimal(const Digest& digest) { return fmt::format("{:02x}", fmt::join(digest, "")); }

}  // namespace

std::string sha256(std::string_view bytes) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return hexadecimal(digest);
}

std::string sha256(std::istream& stream, std::streamoff count) {
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  if (!context || EVP_DigestInit(context.get(), EVP_sha256()) != 1) throw std::bad_alloc();
  std::array<char, 1 << 16> buffer{};
  for (; count > 0 && stream; count -= stream.gcount()) {
    stream.read(buffer.data(), std::min<std::streamoff>(count, buffer.size()));
    EVP_DigestUpdate(context.get(), buffer.data(), stream.gcount());
  }
  Digest digest{};
  EVP_DigestFinal(context.get(), digest.data(), nullptr);
  return hexadecimal(digest);
}

}  // namespace hmm
