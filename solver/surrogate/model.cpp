#include "hmm/solver/surrogate/model.hpp"

#include <algorithm>
#include <sstream>
#include <system_error>
#include <utility>

#include "hmm/core/error.hpp"
#include "hmm/core/io/checksum.hpp"
#include "hmm/core/io/text_file.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/core/system/plugin.hpp"
#include "hmm/solver/surrogate/torchscript.hpp"

namespace hmm {
namespace {

constexpr std::size_t max_model_bytes = std::size_t{256} << 20;

class TorchScriptModel final : public Model {
public:
  TorchScriptModel(Network network, ModelMetadata metadata)
      : metadata_(std::move(metadata)),
        solver_(metadata_.mixture, metadata_.constraints, std::move(network), metadata_.format_version) {}

  void solve(std::span<const RiemannProblem> problems, std::span<const double> laplace_jumps,
             std::span<InterfaceAnswer> answers) override {
    solver_.solve(problems, laplace_jumps, answers);
    for (std::size_t i = 0; i < problems.size(); ++i) {
      answers[i].outside_training_range = !metadata_.training_range.contains(problems[i]);
    }
  }

  [[nodiscard]] const ModelMetadata& metadata() const override { return metadata_; }

private:
  ModelMetadata metadata_;
  NetworkSolver solver_;
};

/// Finds a network of the wrong shape, or weights that are not finite, before a run begins.
void try_out(Model& model) {
  const TrainingRange& range = model.metadata().training_range;
  RiemannProblem::Row middle{};
  for (std::size_t i = 0; i < middle.size(); ++i) middle[i] = (range.min[i] + range.max[i]) / 2;
  const RiemannProblem problem = RiemannProblem::from_row(middle);
  InterfaceAnswer answer;
  model.solve({&problem, 1}, {}, {&answer, 1});
}

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n')); }

/// The first line in which two mixtures' files differ.
std::string first_difference(const Mixture& found, const Mixture& wanted) {
  const std::string first = to_toml(found);
  const std::string second = to_toml(wanted);
  const auto at = static_cast<std::size_t>(std::ranges::mismatch(first, second).in1 - first.begin());
  const std::size_t start = at == 0 ? 0 : first.rfind('\n', at - 1) + 1;
  const auto line = [&](const std::string& text) { return text.substr(start, text.find('\n', start) - start); };
  return fmt::format("it has `{}` in place of `{}`", line(first), line(second));
}

/// The latest first. A shipped file never changes, since checkpoints and users' programs refer to it. A better model
/// gets a new name.
std::vector<std::filesystem::path> shipped_files(Constraints constraints) {
  std::error_code ignored;
  const auto programs = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  const auto folder = programs.parent_path() / "share/hmm/data";
  if (constraints == Constraints::mass) return {folder / "argon-methane-110K-mass.pt"};
  return {folder / "argon-methane-110K-thermodynamic-v2.pt", folder / "argon-methane-110K-thermodynamic.pt"};
}

}  // namespace

std::unique_ptr<Model> load_model(const std::filesystem::path& file) {
  const std::string name = file.string();
  std::string bytes = read_file(file, max_model_bytes);
  if (!bytes.starts_with("PK\x03\x04")) {
    throw InputError("{}: not a model; hmm-train writes a TorchScript file, which is a zip archive", name);
  }
  std::istringstream stream(std::move(bytes));
  if (verify_checksum(stream) == Checksum::wrong) {
    throw InputError("{}: the model is truncated or damaged: its checksum is wrong", name);
  }
  const auto read_torchscript = HMM_PLUGIN_FUNCTION("hmm_torchscript", hmm_read_torchscript);
  try {
    TorchScript script;
    read_torchscript(stream, script);
    if (!script.network) throw InputError("{}: not a model from hmm-train; it has no {}", name, model_metadata_name);
    auto model = std::make_unique<TorchScriptModel>(script.network, metadata_from_json(script.metadata, name));
    try_out(*model);
    return model;
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    throw InputError("{}: the model is truncated or damaged: {}", name, first_line(error.what()));
  }
}

std::unique_ptr<Model> load_model(const std::filesystem::path& file, const Mixture& mixture) {
  auto model = load_model(file);
  if (model->mixture() != mixture) {
    throw InputError("{}: the model was made for another mixture or temperature ({}) than the one given ({}): {}",
                     file.string(), describe(model->mixture()), describe(mixture),
                     first_difference(model->mixture(), mixture));
  }
  return model;
}

std::filesystem::path shipped_model(Constraints constraints) {
  auto place = shipped_files(constraints).front();
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(place, ignored)) {
    throw InputError("the shipped model is not at {}; name a model with --model", place.string());
  }
  return place;
}

std::vector<std::filesystem::path> earlier_shipped_models(Constraints constraints) {
  auto files = shipped_files(constraints);
  files.erase(files.begin());
  return files;
}

std::filesystem::path model_file(const std::string& file_or_kind) {
  const auto kind = constraints_named(file_or_kind);
  return kind ? shipped_model(*kind) : std::filesystem::path(file_or_kind);
}

}  // namespace hmm
