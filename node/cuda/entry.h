/* What one GPU thread does with a kernel, and how the host finds each entry point.
 *
 * Every entry point takes the kernel's arguments by value, and then a cuda_grid. */
#pragma once

#include "kernels/list.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { CUDA_WARP = 32, CUDA_BLOCK = 128 };

typedef struct {
    size_t items;
    size_t threads;  /* threads that take items, in turn; a multiple of the warp size */
    double *scratch; /* the slots of each warp in turn (see kernels/lanes.h) */
    size_t scratch_slots;
} cuda_grid;

/* The function to give to cudaLaunchKernel. */
const void *cuda_entry_point(kernel_id kernel);

#ifdef __cplusplus
}
#endif

#define CUDA_WIDE_THREAD(name, args, grid, thread)                                                 \
    for (size_t i = (thread); (thread) < (grid).threads && i < (grid).items;                       \
         i += (grid).threads) {                                                                    \
        size_t lane = (thread) % CUDA_WARP;                                                        \
        name(args, i, (slot *)((grid).scratch + ((thread)-lane) * (grid).scratch_slots + lane));   \
    }

#define CUDA_PLAIN_THREAD(name, args, grid, thread)                                                \
    for (size_t i = (thread); (thread) < (grid).threads && i < (grid).items;                       \
         i += (grid).threads) {                                                                    \
        name(args, i);                                                                             \
    }
