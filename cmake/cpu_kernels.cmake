# The kernels, once for each vector width. The program picks one when it starts.

function(sunder_cpu_kernels lanes instruction_set)
  set(name sunder_kernels_${lanes})
  add_library(${name} OBJECT node/cpu/kernels.c)
  target_link_libraries(${name} PRIVATE sunder_flags)
  target_compile_definitions(${name} PRIVATE SUNDER_LANES=${lanes}
                                             SUNDER_INSTRUCTION_SET="${instruction_set}")
  # The loops are short and already on vectors: calls to memset, or more vectorising, only cost time.
  target_compile_options(${name} PRIVATE ${ARGN} -fno-tree-vectorize
                         $<$<C_COMPILER_ID:GNU>:-fno-tree-loop-distribute-patterns>)
  target_sources(sunder_node PRIVATE $<TARGET_OBJECTS:${name}>)
endfunction()

sunder_cpu_kernels(1 scalar)
sunder_cpu_kernels(2 baseline)
if(SUNDER_X86_VECTORS AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  sunder_cpu_kernels(4 AVX2 -mavx2 -mfma)
  sunder_cpu_kernels(8 AVX-512 -mavx512f -mavx512dq -mfma)
  target_compile_definitions(sunder_node PRIVATE SUNDER_X86_VECTORS)
endif()
