# hmm_geometry_library(NAME SOURCES...): a restored mesh must get the same bits from each formula wherever the compiler
# has inlined it, so these libraries fuse no multiplications with additions.
function(hmm_geometry_library name)
  hmm_library(${name} ${ARGN})
  target_compile_options(${name} PRIVATE -ffp-contract=off)
endfunction()

foreach(folder base mesh interface remesh generate surrogate scheme run)
  add_subdirectory(${folder})
endforeach()
