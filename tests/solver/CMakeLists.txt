foreach(folder mesh interface remesh generate surrogate scheme run)
  add_subdirectory(${folder})
endforeach()
