set(implicit_stages
  implicit/advection.cpp
  implicit/diffusion.cpp
  implicit/exchange.cpp
  implicit/faces.cpp
  implicit/forces.cpp
  implicit/limits.cpp
  implicit/mending.cpp
  implicit/moment.cpp
  implicit/projection.cpp
  implicit/sliding.cpp
)
set_source_files_properties(${implicit_stages} PROPERTIES COMPILE_OPTIONS "${small_vector_loops}")

hmm_library(hmm_scheme
  body_totals.cpp
  boundaries.cpp
  boundary_condition.cpp
  boundary_waves.cpp
  cell_states.cpp
  explicit_step.cpp
  gravity.cpp
  ${implicit_stages}
  implicit_step.cpp
  interface_fluxes.cpp
  interface_waves.cpp
  local_properties.cpp
  simulation.cpp
  tiling.cpp
  totals.cpp
  viscous_step.cpp
  walls.cpp
)
target_link_libraries(hmm_scheme PUBLIC hmm_linear hmm_remesh hmm_surrogate)
hmm_simd_kernels(hmm_scheme SOURCES evaluate_kernel.cpp geometry_kernel.cpp reconstruct_kernel.cpp update_kernel.cpp
  viscous_kernel.cpp)
