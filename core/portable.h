/* For functions in headers that nvcc compiles for a GPU, and the C compiler for a CPU. They keep to
 * what C and C++ share, which rules out compound literals and designated initialisers. */
#pragma once

#ifdef __CUDACC__
#define KERNEL_FN static __device__ inline
#define KERNEL_COLD [[maybe_unused]] static __device__ __noinline__
#define UNROLLED _Pragma("unroll")
#define UNROLLED_TWICE _Pragma("unroll 2")
#define PREFETCH(address) (void)(address)
#else
#define KERNEL_FN static inline
#define KERNEL_COLD static __attribute__((noinline, unused))
#define UNROLLED _Pragma("GCC unroll 16")
#define UNROLLED_TWICE _Pragma("GCC unroll 2")
#define PREFETCH(address) __builtin_prefetch(address)
#endif

/* KERNEL_COLD marks a function that is large and seldom called. KERNEL_TEMPLATE marks one that is
 * called with constant arguments, and should be specialised for each. */
#define KERNEL_TEMPLATE KERNEL_FN __attribute__((always_inline))
