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

# A100 and H100, and PTX that the driver compiles for other GPUs from the A100 on.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES 80 90-real CACHE STRING "CUDA architectures")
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
  target_compile_options(${target} PRIVATE --fmad=false
                         $<$<BOOL:${SUNDER_WERROR}>:-Werror=all-warnings>)
endforeach()

# tests/test_registers.py reads what ptxas says of each kernel.
set(ptxas_log ${PROJECT_BINARY_DIR}/ptxas.log)
target_compile_options(sunder_cuda_kernels PRIVATE -Xptxas=-v)
set_property(TARGET sunder_cuda_kernels PROPERTY CUDA_COMPILER_LAUNCHER
             ${PROJECT_SOURCE_DIR}/scripts/keep-ptxas-log ${ptxas_log} ${CMAKE_CUDA_COMPILER_LAUNCHER})

target_sources(sunder_gpu INTERFACE $<TARGET_OBJECTS:sunder_cuda_host>)
target_link_libraries(sunder_gpu INTERFACE sunder_cuda_device sunder_node)
# CUB needs a few symbols of the C++ library, and loading all of it would slow every start.
target_link_options(sunder_gpu INTERFACE -static-libstdc++ -static-libgcc)
