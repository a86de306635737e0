find_package(HDF5 REQUIRED COMPONENTS C)

# hmm_fuzzer(READER LIBRARY...): the program fuzz-READER. Only scripts/fuzz builds it; elsewhere it is here for the lint.
function(hmm_fuzzer reader)
  add_executable(fuzz-${reader} EXCLUDE_FROM_ALL ${reader}.cpp)
  target_link_libraries(fuzz-${reader} PRIVATE hmm_fuzz_entry ${ARGN})
  target_link_options(fuzz-${reader} PRIVATE -fsanitize=fuzzer)
endfunction()

add_library(hmm_fuzz_entry OBJECT EXCLUDE_FROM_ALL fuzz.cpp hdf5_edits.cpp)
target_link_libraries(hmm_fuzz_entry PUBLIC hmm_core HDF5::HDF5)
target_compile_definitions(hmm_fuzz_entry PUBLIC HMM_FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures")

hmm_fuzzer(toml)
hmm_fuzzer(mixture)
hmm_fuzzer(metadata)
hmm_fuzzer(dataset)
hmm_fuzzer(visited)
hmm_fuzzer(campaign hmm_coordinator)
hmm_fuzzer(journal hmm_coordinator)
hmm_fuzzer(gmsh hmm_generate)
hmm_fuzzer(case hmm_case)
hmm_fuzzer(checkpoint hmm_output)
