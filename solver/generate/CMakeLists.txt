find_package(muparser REQUIRED)

hmm_geometry_library(hmm_generate
  box_domain.cpp
  contact.cpp
  element.cpp
  fit.cpp
  formula.cpp
  formula_text.cpp
  gmsh.cpp
  gmsh_file.cpp
  implicit_surface.cpp
  inner_walls.cpp
  mesh_file.cpp
  patches.cpp
  refine.cpp
  regions.cpp
  shape.cpp
  straighten.cpp
)
target_link_libraries(hmm_generate PUBLIC hmm_remesh PRIVATE muparser::muparser)
