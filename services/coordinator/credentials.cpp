#include "hmm/services/coordinator/credentials.hpp"

#include <fmt/format.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>

#include <array>
#include <memory>

#include "hmm/core/error.hpp"
#include "hmm/core/io/atomic_file.hpp"
#include "hmm/services/common/access.hpp"

namespace hmm::farm {
namespace {

namespace fs = std::filesystem;

constexpr auto owner_only = fs::perms::owner_read | fs::perms::owner_write;

void check(bool succeeded) {
  if (!succeeded) throw std::runtime_error("OpenSSL failed to make the credentials");
}

template <class T, class Free>
std::unique_ptr<T, Free> owned(T* object, Free free) {
  check(object != nullptr);
  return {object, free};
}

std::string new_token() {
  std::array<unsigned char, 32> bytes{};
  check(RAND_bytes(bytes.data(), bytes.size()) == 1);
  return fmt::format("{:02x}\n", fmt::join(bytes, ""));
}

template <class Write>
std::string pem_text(Write write) {
  const auto memory = owned(BIO_new(BIO_s_mem()), BIO_free);
  check(write(memory.get()) == 1);
  std::string text(BIO_ctrl_pending(memory.get()), '\0');
  check(BIO_read(memory.get(), text.data(), static_cast<int>(text.size())) > 0);
  return text;
}

std::string self_signed_certificate(EVP_PKEY* key) {
  constexpr long day = 86'400;
  const auto certificate = owned(X509_new(), X509_free);
  X509* x509 = certificate.get();
  X509_NAME* name = X509_get_subject_name(x509);
  const auto* common_name = reinterpret_cast<const unsigned char*>(certificate_name);
  const auto alternative_name = owned(
      X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, fmt::format("DNS:{}", certificate_name).c_str()),
      X509_EXTENSION_free);

  check(X509_set_version(x509, X509_VERSION_3) == 1);
  check(ASN1_INTEGER_set(X509_get_serialNumber(x509), 1) == 1);
  check(X509_gmtime_adj(X509_getm_notBefore(x509), -day) != nullptr);  // a worker's clock may be behind
  check(X509_gmtime_adj(X509_getm_notAfter(x509), 3650 * day) != nullptr);
  check(X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, common_name, -1, -1, 0) == 1);
  check(X509_set_issuer_name(x509, name) == 1);
  check(X509_add_ext(x509, alternative_name.get(), -1) == 1);
  check(X509_set_pubkey(x509, key) == 1);
  check(X509_sign(x509, key, EVP_sha256()) > 0);
  return pem_text([&](BIO* out) { return PEM_write_bio_X509(out, x509); });
}

}  // namespace

void make_credentials(const fs::path& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error)) fs::permissions(folder, fs::perms::owner_all);
  if (error) throw InputError("cannot make the folder {}: {}", folder.string(), error.message());

  if (!fs::exists(folder / token_file)) {
    check_writable(folder / token_file);
    write_file(folder / token_file, new_token(), owner_only);
  }
  // The certificate is written last: a key without one has never been in use.
  if (fs::exists(folder / certificate_file)) return;
  const auto key = owned(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const auto write_key = [&](BIO* out) {
    return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
  };
  write_file(folder / key_file, pem_text(write_key), owner_only);
  write_file(folder / certificate_file, self_signed_certificate(key.get()));
}

}  // namespace hmm::farm
