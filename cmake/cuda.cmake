# sunder_gpu: the CUDA back end, or a stub that says the build has none.

if(SUNDER_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()

add_library(sunder_gpu INTERFACE)
if(NOT SUNDER_CUDA OR NOT CMAKE_CUDA_COMPILER)
  message(STATUS "Building without CUDA")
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

add_library(sunder_cuda_device STATIC node/cuda/entry.cu node/cuda/cub.cu)
target_link_libraries(sunder_cuda_device PRIVATE sunder_flags)
target_compile_options(sunder_cuda_device PRIVATE --fmad=false
                       $<$<BOOL:${SUNDER_WERROR}>:-Werror=all-warnings>)

target_sources(sunder_gpu INTERFACE $<TARGET_OBJECTS:sunder_cuda_host>)
target_link_libraries(sunder_gpu INTERFACE sunder_cuda_device sunder_node)
# CUB needs a few symbols of the C++ library, and loading all of it would slow every start.
target_link_options(sunder_gpu INTERFACE -static-libstdc++ -static-libgcc)
