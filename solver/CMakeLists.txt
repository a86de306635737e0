# hmm_geometry_library(NAME SOURCES...): a restored mesh must get the same bits from each formula wherever the compiler
# has inlined it, so these libraries fuse no multiplications with additions.
function(hmm_geometry_library name)
  hmm_library(${name} ${ARGN})
  target_compile_options(${name} PRIVATE -ffp-contract=off)
endfunction()

# For code that runs once or seldom, where full optimisation would only double the time to build.
set(light_optimisation $<$<CONFIG:Release>:-O1>)

foreach(folder base linear mesh interface remesh generate surrogate scheme case output run)
  add_subdirectory(${folder})
endforeach()
