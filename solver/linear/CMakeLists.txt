hmm_library(hmm_linear krylov.cpp levels.cpp multigrid.cpp)
target_link_libraries(hmm_linear PUBLIC hmm_solver_base)
target_compile_options(hmm_linear PRIVATE ${small_vector_loops})
