find_package(CLI11 REQUIRED)

hmm_library(hmm_run advance.cpp estimate.cpp reports.cpp run.cpp start.cpp step_size.cpp)
target_link_libraries(hmm_run PUBLIC hmm_output)

hmm_program(hmm-run main.cpp signals.cpp)
target_link_libraries(hmm-run PRIVATE hmm_run CLI11::CLI11)

foreach(target hmm_run hmm-run)
  target_compile_options(${target} PRIVATE ${light_optimisation})
endforeach()
