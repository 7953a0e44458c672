/* The kernels as __global__ functions. */
#include "kernels/all.h"
#include "node/cuda/entry.h"

/* Without the second bound, ptxas spills registers so as to fit more blocks on a processor. */
#define ENTRY_POINT(name, args_type, THREAD)                                                       \
    static __global__ void __launch_bounds__(CUDA_BLOCK, 1)                                        \
        enter_##name(const __grid_constant__ args_type args, const cuda_grid grid) {               \
        size_t thread = (size_t)blockIdx.x * blockDim.x + threadIdx.x;                             \
        THREAD(name, &args, grid, thread)                                                          \
    }

#define WIDE_ENTRY_POINT(name, args_type) ENTRY_POINT(name, args_type, CUDA_WIDE_THREAD)
#define PLAIN_ENTRY_POINT(name, args_type) ENTRY_POINT(name, args_type, CUDA_PLAIN_THREAD)
WIDE_KERNELS(WIDE_ENTRY_POINT)
PLAIN_KERNELS(PLAIN_ENTRY_POINT)

#define ADDRESS(name, args_type) (const void *)enter_##name,

const void *cuda_entry_point(kernel_id kernel) {
    static const void *const entry_points[] = {WIDE_KERNELS(ADDRESS) PLAIN_KERNELS(ADDRESS)};
    return entry_points[kernel];
}
