hmm_library(hmm_scheme
  boundaries.cpp
  boundary_condition.cpp
  boundary_waves.cpp
  cell_states.cpp
  evaluate_kernel.cpp
  explicit_step.cpp
  interface_fluxes.cpp
  interface_waves.cpp
  reconstruct_kernel.cpp
  simulation.cpp
  totals.cpp
  update_kernel.cpp
)
target_link_libraries(hmm_scheme PUBLIC hmm_remesh hmm_surrogate)
hmm_vector_sources(evaluate_kernel.cpp reconstruct_kernel.cpp update_kernel.cpp)
