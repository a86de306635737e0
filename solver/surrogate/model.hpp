#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "hmm/core/model_metadata.hpp"
#include "hmm/solver/surrogate/interface_solver.hpp"

namespace hmm {

/// A trained interface solver, from a TorchScript file that hmm-train wrote.
class Model : public InterfaceSolver {
public:
  [[nodiscard]] virtual const ModelMetadata& metadata() const = 0;
  [[nodiscard]] const Mixture& mixture() const final { return metadata().mixture; }
};

/// Throws InputError for a file that is missing, damaged, not a model or of a later format.
/// A TorchScript file is code: load only those that you trust.
std::unique_ptr<Model> load_model(const std::filesystem::path& file);

/// Also refuses a model that was made for another mixture or temperature, and names the difference.
std::unique_ptr<Model> load_model(const std::filesystem::path& file, const Mixture& mixture);

/// The shipped model in ../share/hmm/data, as seen from the running program. Throws InputError if it is not there.
/// Programs that live elsewhere get that folder from find_package(hmm), as hmm_DATA_DIR.
std::filesystem::path shipped_model(Constraints constraints = Constraints::thermodynamic);

/// The files that were the shipped model of that kind in earlier releases, the latest first.
std::vector<std::filesystem::path> earlier_shipped_models(Constraints constraints);

/// The shipped model that is called "thermodynamic" or "mass", or else the file of that name.
std::filesystem::path model_file(const std::string& file_or_kind);

}  // namespace hmm
