# For FetchContent (with SOURCE_SUBDIR pkgconfig) and add_subdirectory. Like find_package(akquad), it
# gives the target akquad::akquad and the variable akquad_FORTRAN_SOURCE. The Makefile does the work.
cmake_minimum_required(VERSION 3.18)
project(akquad LANGUAGES C)

set(AKQUAD_MAKE_VARIABLES "" CACHE STRING "A list of make's variables, such as LAPACK_LIBS=-lmkl_rt")
option(AKQUAD_INSTALL "Install libakquad.so.1 with this project" ON)
find_program(AKQUAD_MAKE NAMES gmake make REQUIRED)

get_filename_component(top "${CMAKE_CURRENT_SOURCE_DIR}/.." ABSOLUTE)
set(akquad_FORTRAN_SOURCE "${top}/include/akquad.f90" CACHE INTERNAL "The Fortran module")

# make runs among links to the sources. Its paths are then relative, and so free of blanks.
set(tree "${CMAKE_CURRENT_BINARY_DIR}/tree")
set(library "${tree}/out/lib/libakquad.so.1")
file(MAKE_DIRECTORY "${tree}")
foreach(entry Makefile .ci docs examples include lib pkgconfig src tests)
  file(CREATE_LINK "${top}/${entry}" "${tree}/${entry}" SYMBOLIC)
endforeach()

# Under make, $(MAKE) shares the caller's jobs.
if(CMAKE_GENERATOR STREQUAL "Unix Makefiles")
  set(make "$(MAKE)")
else()
  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
  set(make "${AKQUAD_MAKE}" -j${cores})
endif()

# The library is optimised in every build type.
add_custom_target(akquad_make ALL
  COMMAND ${make} BUILD=out LIBOUT=out/lib "CC=${CMAKE_C_COMPILER} ${CMAKE_C_COMPILER_ARG1}"
          "CFLAGS=-O2 -g ${CMAKE_C_FLAGS}" ${AKQUAD_MAKE_VARIABLES} out/lib/libakquad.so.1
  WORKING_DIRECTORY "${tree}"
  BYPRODUCTS "${library}"
  COMMENT "Building libakquad"
  VERBATIM)

add_library(akquad::akquad SHARED IMPORTED GLOBAL)
set_target_properties(akquad::akquad PROPERTIES
  IMPORTED_LOCATION "${library}"
  IMPORTED_SONAME libakquad.so.1
  INTERFACE_INCLUDE_DIRECTORIES "${top}/include")
add_dependencies(akquad::akquad akquad_make)

if(AKQUAD_INSTALL)
  include(GNUInstallDirs)
  install(PROGRAMS "${library}" TYPE LIB)
endif()
