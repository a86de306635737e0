find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)

hmm_library(hmm_case
  case_boundary.cpp
  case_file.cpp
  case_state.cpp
  case_text.cpp
  checkpoint.cpp
  domain_report.cpp
  frames.cpp
  history.cpp
  restart.cpp
  run_folder.cpp
  setup.cpp
  setup_simulation.cpp
  state_recorder.cpp
  summary.cpp
  vtk.cpp
)
target_link_libraries(hmm_case PUBLIC hmm_generate hmm_scheme PRIVATE nlohmann_json::nlohmann_json OpenSSL::Crypto)

hmm_program(hmm-run case_model.cpp main.cpp run.cpp)
target_link_libraries(hmm-run PRIVATE hmm_case hmm_model CLI11::CLI11)

# Only the recorder runs per facet and step, and full optimisation would only double the time to build the rest.
foreach(target hmm_case hmm-run)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
set_source_files_properties(state_recorder.cpp PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>")
