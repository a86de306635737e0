# Libraries that the tests load into the programs. Python takes them too, and it has no sanitizer's runtime.
add_library(file-faults MODULE file_faults.cpp)
add_library(nss-module MODULE nss_module.cpp)
target_link_libraries(file-faults PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(file-faults PROPERTIES PREFIX "")
set_target_properties(nss-module PROPERTIES OUTPUT_NAME nss_hmmtest SUFFIX .so.2)
foreach(target file-faults nss-module)
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/lib
    COMPILE_OPTIONS "-Wall;-Wextra;-U_FORTIFY_SOURCE" LINK_OPTIONS "")
endforeach()
