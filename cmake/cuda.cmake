# sunder_gpu: the CUDA back end, or a stub that says the build has none.

if(SUNDER_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()

set(nvcc_version 0)
if(SUNDER_CUDA AND CMAKE_CUDA_COMPILER)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE banner)
  string(REGEX REPLACE ".*release ([0-9.]+).*" "\\1" nvcc_version "${banner}")
endif()

# sm_90 came with 11.8.
add_library(sunder_gpu INTERFACE)
if(NOT nvcc_version VERSION_GREATER_EQUAL 11.8)
  message(STATUS "Building without CUDA, which needs nvcc 11.8 or later")
  target_sources(sunder_gpu INTERFACE ${PROJECT_SOURCE_DIR}/node/cuda/absent.c)
  return()
endif()

# pip builds for one machine while its user waits, and each architecture takes minutes. So it gets
# machine code for this machine's GPUs, or else the PTX that the driver compiles for Turing or later.
if(SKBUILD AND NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE supported)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE capabilities ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" capabilities "${capabilities}")
  list(TRANSFORM capabilities REPLACE "\\." "")
  set(architectures "")
  foreach(architecture ${capabilities})
    if(architecture GREATER_EQUAL 70 AND supported MATCHES "sm_${architecture}\n")
      list(APPEND architectures ${architecture})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES architectures)
  if(NOT architectures)
    set(architectures 75-virtual)
  endif()
  set(CMAKE_CUDA_ARCHITECTURES ${architectures} CACHE STRING "CUDA architectures")
endif()

# The default is machine code for each generation from Volta to Blackwell that this nvcc supports,
# and PTX for sm_80, which the driver compiles for any later GPU. CUDA 13 has dropped Volta, and
# Blackwell needs 12.8.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE supported)
  set(architectures 80)
  foreach(architecture 70 75 90 100 120)
    if(supported MATCHES "sm_${architecture}\n")
      list(APPEND architectures ${architecture}-real)
    endif()
  endforeach()
  set(CMAKE_CUDA_ARCHITECTURES ${architectures} CACHE STRING "CUDA architectures")
endif()
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_RUNTIME_LIBRARY Static)
enable_language(CUDA)

# The host side is plain C, and is also linked against the tests' stand-in for the runtime.
add_library(sunder_cuda_host OBJECT node/cuda/cuda.c)
target_include_directories(sunder_cuda_host SYSTEM PUBLIC ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
target_link_libraries(sunder_cuda_host PUBLIC sunder_node)

add_library(sunder_cuda_kernels OBJECT node/cuda/entry.cu)
add_library(sunder_cuda_device STATIC node/cuda/cub.cu $<TARGET_OBJECTS:sunder_cuda_kernels>)
foreach(target sunder_cuda_kernels sunder_cuda_device)
  target_link_libraries(${target} PRIVATE sunder_flags)
  # With --threads, nvcc compiles for the architectures in parallel.
  target_compile_options(${target} PRIVATE --fmad=false --threads=0 -Wno-deprecated-gpu-targets
                         $<$<BOOL:${SUNDER_WERROR}>:-Werror=all-warnings>)
endforeach()

# tests/test_registers.py reads what ptxas says of each kernel.
set(ptxas_log ${PROJECT_BINARY_DIR}/ptxas.log)
target_compile_options(sunder_cuda_kernels PRIVATE -Xptxas=-v)
set_property(TARGET sunder_cuda_kernels PROPERTY CUDA_COMPILER_LAUNCHER
             ${PROJECT_SOURCE_DIR}/scripts/keep-ptxas-log ${ptxas_log} ${CMAKE_CUDA_COMPILER_LAUNCHER})

target_sources(sunder_gpu INTERFACE $<TARGET_OBJECTS:sunder_cuda_host>)
target_link_libraries(sunder_gpu INTERFACE sunder_cuda_device sunder_node)

# CUB needs a few symbols of the C++ library, and loading all of it would slow every start. Red Hat's
# systems have the static library only in an optional package, and there the shared one is used.
include(CheckLinkerFlag)
check_linker_flag(CUDA "-static-libstdc++;-static-libgcc" STATIC_LIBSTDCXX_LINKS)
if(STATIC_LIBSTDCXX_LINKS)
  target_link_options(sunder_gpu INTERFACE -static-libstdc++ -static-libgcc)
endif()
