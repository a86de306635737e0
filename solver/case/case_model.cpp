#include "hmm/solver/case/case_model.hpp"

#include "hmm/core/io/sha256.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/core/system/log.hpp"
#include "hmm/solver/surrogate/model.hpp"

namespace hmm {
namespace {

std::string digest_of(const std::filesystem::path& file) {
  return sha256(read_file(file, std::filesystem::file_size(file)));
}

std::filesystem::path file_for(const std::string& model, const std::string& recorded_digest) {
  if (const auto kind = constraints_named(model); kind && !recorded_digest.empty()) {
    for (const auto& file : earlier_shipped_models(*kind)) {
      if (!std::filesystem::is_regular_file(file) || digest_of(file) != recorded_digest) continue;
      log_info("the run began on an earlier shipped model, and stays on it: {}", file.string());
      return file;
    }
  }
  return model_file(model);
}

}  // namespace

CaseModel load_case_model(const Case& input, const std::string& recorded_digest) {
  if (input.model == "untrained") return {untrained_closure(input.mixture), input.model};
  const std::filesystem::path file = file_for(input.model, recorded_digest);
  auto model = load_model(file, input.mixture);
  return {std::move(model), digest_of(file)};
}

}  // namespace hmm
