hmm_geometry_library(hmm_interface
  bodies.cpp
  followers.cpp
  graph.cpp
  interface.cpp
  motion.cpp
  surface_tension.cpp
)
target_link_libraries(hmm_interface PUBLIC hmm_mesh)
