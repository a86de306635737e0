foreach(folder mesh interface remesh generate surrogate scheme case output run)
  add_subdirectory(${folder})
endforeach()
