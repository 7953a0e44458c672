cmake_minimum_required(VERSION 3.21)
project(sunder VERSION 0.3.0 DESCRIPTION "A batch geometry engine" LANGUAGES C)

option(SUNDER_CUDA "Build the CUDA back end if nvcc is found" ON)
option(SUNDER_X86_VECTORS "On x86-64, also build the kernels for AVX2 and AVX-512" ON)
option(SUNDER_STATIC_HDF5 "Link HDF5 statically if it can be, which starts faster" ON)
option(SUNDER_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(SUNDER_FUZZ "With clang, instrument the code for the target fuzz-parsers" OFF)
option(SUNDER_WERROR "Treat compiler warnings as errors" OFF)
option(SUNDER_TESTS "Build the tests if cmocka is found" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# On a cluster the libraries come from modules, which a batch script may not have loaded.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)

include(cmake/dependencies.cmake)
include(cmake/flags.cmake)

# One static library for each top folder, from all the C files in it and below it.
function(sunder_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  list(FILTER sources EXCLUDE REGEX "/(main|kernels)\\.c$|/node/cuda/")
  add_library(sunder_${folder} STATIC ${sources})
  target_link_libraries(sunder_${folder} PUBLIC sunder_flags ${ARGN})
endfunction()

sunder_library(core GNU::GMP PkgConfig::XXHASH m)
sunder_library(partition sunder_core)
sunder_library(io sunder_core sunder_hdf5 sunder_iconv ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS})
sunder_library(node sunder_core Threads::Threads)
sunder_library(geometry sunder_partition sunder_node GNU::MPFR)
sunder_library(jobs sunder_geometry sunder_io)
target_link_libraries(sunder_geometry PUBLIC sunder_jobs)
sunder_library(driver sunder_jobs MPI::MPI_C)

include(cmake/cpu_kernels.cmake)
include(cmake/cuda.cmake)

add_executable(sunder driver/main.c)
target_link_libraries(sunder PRIVATE sunder_driver sunder_gpu)

# bench/run builds this peer, for the machine that it is on.
add_executable(peer_kd_tree EXCLUDE_FROM_ALL bench/peer_kd_tree.c)
target_compile_options(peer_kd_tree PRIVATE -march=native)
target_link_libraries(peer_kd_tree PRIVATE sunder_jobs sunder_gpu)

# The same, on x86, for the limits that the solver's kernel is measured against.
add_executable(peaks EXCLUDE_FROM_ALL bench/peaks.c)
target_compile_options(peaks PRIVATE $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-mavx2>)
target_link_libraries(peaks PRIVATE sunder_flags)

add_executable(replay EXCLUDE_FROM_ALL bench/replay.c)
target_link_libraries(replay PRIVATE sunder_driver sunder_gpu)

include(cmake/fuzz.cmake)
include(cmake/install.cmake)

if(SUNDER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
