# Compiler settings, and the functions through which every folder declares its targets.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(HMM_WARNINGS_AS_ERRORS "Fail the build on compiler warnings" OFF)
set(CMAKE_COMPILE_WARNING_AS_ERROR ${HMM_WARNINGS_AS_ERRORS})
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -fno-math-errno)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

# hmm_share_headers(TARGET PATH...): lets the targets that link TARGET include these folders or files, and no others, as
# "hmm/<path in the source tree>". So an include against the direction of the dependencies does not compile.
function(hmm_share_headers target)
  set(root ${PROJECT_BINARY_DIR}/include/${target})
  file(REMOVE_RECURSE ${root})
  foreach(path IN LISTS ARGN)
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${path})
    get_filename_component(parent ${root}/hmm/${name} DIRECTORY)
    file(MAKE_DIRECTORY ${parent})
    file(CREATE_LINK ${path} ${root}/hmm/${name} SYMBOLIC)
  endforeach()
  set_property(TARGET ${target} APPEND PROPERTY INCLUDE_DIRECTORIES ${root})
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${root}>)
endfunction()

# A static library with the headers of this folder.
function(hmm_library name)
  add_library(${name} STATIC ${ARGN})
  hmm_share_headers(${name} ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

set(CMAKE_BUILD_RPATH ${PROJECT_BINARY_DIR}/lib/hmm)
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib/hmm)

# lib/hmm/NAME.so, which `library` loads through core/system/plugin.hpp. It sees that library's headers, but links
# none of ours.
function(hmm_plugin name library)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/hmm)
  target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:${library},INTERFACE_INCLUDE_DIRECTORIES>)
  add_dependencies(${library} ${name})
  install(TARGETS ${name} DESTINATION lib/hmm)
endfunction()

# A program for users: lands in build/bin and is installed.
function(hmm_program name)
  add_executable(${name} ${ARGN})
  install(TARGETS ${name})
endfunction()

set(HMM_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that has pytest, h5py, meshio, matplotlib and torch")

# A Python program for users: the launcher NAME.in, which finds `module`, a file or a folder, in ../share/hmm/python.
function(hmm_python_program name module)
  configure_file(${name}.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name} @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name} TYPE BIN)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/hmm/python)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${PROJECT_BINARY_DIR}/share/hmm/python/${module} SYMBOLIC)
  install(DIRECTORY ./ DESTINATION share/hmm/python FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
endfunction()
