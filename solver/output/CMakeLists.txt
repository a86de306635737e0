find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)

hmm_library(hmm_output
  body_log.cpp
  cell_search.cpp
  checkpoint.cpp
  event_log.cpp
  frames.cpp
  history.cpp
  probes.cpp
  run_folder.cpp
  run_writer.cpp
  state_grid.cpp
  summary.cpp
  surface_heat.cpp
  vtk.cpp
)
target_link_libraries(hmm_output PUBLIC hmm_case PRIVATE nlohmann_json::nlohmann_json OpenSSL::Crypto)
target_compile_options(hmm_output PRIVATE ${light_optimisation})
# It alone runs per facet and step.
set_source_files_properties(state_grid.cpp PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3>")
