foreach(folder linear mesh interface remesh generate surrogate scheme case output run)
  add_subdirectory(${folder})
endforeach()
