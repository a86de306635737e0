hmm_library(hmm_scheme
  body_totals.cpp
  boundaries.cpp
  boundary_condition.cpp
  boundary_waves.cpp
  cell_states.cpp
  explicit_step.cpp
  gravity.cpp
  interface_fluxes.cpp
  interface_waves.cpp
  local_properties.cpp
  simulation.cpp
  tiling.cpp
  totals.cpp
  viscous_step.cpp
  walls.cpp
)
target_link_libraries(hmm_scheme PUBLIC hmm_remesh hmm_surrogate)
hmm_simd_kernels(hmm_scheme SOURCES evaluate_kernel.cpp geometry_kernel.cpp reconstruct_kernel.cpp update_kernel.cpp
  viscous_kernel.cpp)
