hmm_geometry_library(hmm_mesh
  boundary_freedoms.cpp
  connectivity.cpp
  curved_walls.cpp
  mesh.cpp
  mesh_changes.cpp
  motion_plan.cpp
)
target_link_libraries(hmm_mesh PUBLIC hmm_solver_base)
