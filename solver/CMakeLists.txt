# hmm_geometry_library(NAME SOURCES...): a restored mesh must get the same bits from each formula wherever the compiler
# has inlined it, so these libraries fuse no multiplications with additions.
function(hmm_geometry_library name)
  hmm_library(${name} ${ARGN})
  target_compile_options(${name} PRIVATE -ffp-contract=off)
endfunction()

# For code that runs once or seldom, where full optimisation would only double the time to build.
set(light_optimisation $<$<CONFIG:Release>:-O1>)

# For the implicit step's loops over small vectors. Left to itself, GCC calls their helpers and packs their numbers in
# pairs, which costs a tenth. Without fused operations, a restart gets the same bits from each inlined copy.
set(small_vector_loops -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  list(APPEND small_vector_loops
    -fno-tree-slp-vectorize --param=max-inline-insns-single=1000 --param=max-inline-insns-auto=1000
    --param=inline-unit-growth=400 --param=large-function-growth=1000)
endif()

foreach(folder base linear mesh interface remesh generate surrogate scheme case output run)
  add_subdirectory(${folder})
endforeach()
