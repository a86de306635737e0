hmm_geometry_library(hmm_remesh
  editor.cpp
  moving_mesh.cpp
  operations.cpp
  remesh.cpp
  repair.cpp
  topology.cpp
  transfer.cpp
)
target_link_libraries(hmm_remesh PUBLIC hmm_interface)
