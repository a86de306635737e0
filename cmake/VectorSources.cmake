# Sources whose formulas run on Simd.
function(hmm_vector_sources)
  # Its registers cross only inlined calls, so the warning about their calling convention does not apply.
  set(options -ffp-contract=fast -Wno-psabi)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # By default GCC copies a large struct of them through memory, in halves that stall the next load.
    list(APPEND options --param=sra-max-scalarization-size-Ospeed=4096 --param=sra-max-propagations=1024)
  endif()
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS "${options}")
endfunction()
