/* The parts of the CPU back end. */
#pragma once

#include "node/backend.h"
#include "node/cpu/thread_pool.h"

/* Runs items [begin, end) of a kernel. For a wide kernel, `begin` is a multiple of the lanes. */
typedef void cpu_kernel(const void *args, size_t begin, size_t end, void *scratch);

/* The table of kernels.c, compiled for one vector width. */
typedef struct {
    size_t lanes;
    const char *name;
    cpu_kernel *run[KERNEL_COUNT];
} cpu_kernels;

extern const cpu_kernels CPU_KERNELS_1, CPU_KERNELS_2, CPU_KERNELS_4, CPU_KERNELS_8;

typedef struct {
    const cpu_kernels *kernels;
    size_t threads;
    thread_pool *helpers;
    const atomic_size_t *sharers;
} cpu_state;

/* How many threads a launch may use at this moment. */
static inline size_t cpu_free_threads(const cpu_state *cpu) {
    size_t tasks = cpu->sharers ? *cpu->sharers : 1;
    return tasks > 1 ? (cpu->threads + tasks - 1) / tasks : cpu->threads;
}

status cpu_scan(device *dev, const uint64_t *values, size_t count, uint64_t *sums, error *err);
status cpu_select(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                  size_t *selected, error *err);
status cpu_sort(device *dev, pair_array pairs, size_t count, pair_array sorted, error *err);
status cpu_reduce(device *dev, reduction kind, const uint64_t *values, size_t count,
                  uint64_t *result, error *err);
