find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(OpenSSL REQUIRED)
find_package(nlohmann_json REQUIRED)

hmm_library(hmm_core
  atomic_file.cpp
  checksum.cpp
  child_trial.cpp
  cpu_quota.cpp
  dataset.cpp
  file_lock.cpp
  hdf5_file.cpp
  interface_features.cpp
  log.cpp
  md_settings_file.cpp
  mixture.cpp
  mixture_file.cpp
  mixture_limits.cpp
  mixture_scales.cpp
  model_metadata.cpp
  pcsaft.cpp
  phase_equilibrium.cpp
  plugin.cpp
  problem_table.cpp
  program.cpp
  progress.cpp
  sha256.cpp
  text_file.cpp
  toml_document.cpp
  toml_reader.cpp
  usable_cores.cpp
  visited_states.cpp
)
target_link_libraries(hmm_core PUBLIC fmt::fmt)
target_link_libraries(hmm_core PRIVATE spdlog::spdlog tomlplusplus::tomlplusplus HDF5::HDF5 OpenSSL::Crypto
  nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
set_source_files_properties(program.cpp PROPERTIES COMPILE_DEFINITIONS HMM_VERSION="${PROJECT_VERSION}")
hmm_vector_sources(pcsaft.cpp)
