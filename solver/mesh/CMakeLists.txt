find_package(OpenMP REQUIRED COMPONENTS CXX)

hmm_library(hmm_mesh
  box_domain.cpp
  connectivity.cpp
  contact.cpp
  editor.cpp
  element.cpp
  fit.cpp
  gmsh.cpp
  gmsh_file.cpp
  inner_walls.cpp
  interface_graph.cpp
  interface_motion.cpp
  mesh.cpp
  mesh_file.cpp
  operations.cpp
  repair.cpp
  shape.cpp
  straighten.cpp
  topology.cpp
  transfer.cpp
)
target_link_libraries(hmm_mesh PUBLIC hmm_core PRIVATE OpenMP::OpenMP_CXX)
# A restored mesh must get the same bits from each formula wherever the compiler has inlined it.
target_compile_options(hmm_mesh PRIVATE -ffp-contract=off)
