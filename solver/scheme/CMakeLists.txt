find_package(OpenMP REQUIRED COMPONENTS CXX)

hmm_library(hmm_scheme
  boundaries.cpp
  boundary_condition.cpp
  boundary_waves.cpp
  evaluate_kernel.cpp
  interface_coupling.cpp
  interface_impulses.cpp
  reconstruct_kernel.cpp
  simulation.cpp
  surface_tension.cpp
  totals.cpp
  update_kernel.cpp
)
target_link_libraries(hmm_scheme PUBLIC hmm_core hmm_mesh hmm_surrogate PRIVATE OpenMP::OpenMP_CXX)
hmm_vector_sources(evaluate_kernel.cpp reconstruct_kernel.cpp update_kernel.cpp)
