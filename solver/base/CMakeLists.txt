find_package(OpenMP REQUIRED COMPONENTS CXX)

hmm_library(hmm_solver_base threads.cpp)
target_link_libraries(hmm_solver_base PUBLIC hmm_core OpenMP::OpenMP_CXX)
