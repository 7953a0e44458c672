/* Launches. This takes the place of node/cuda/entry.cu, and runs the same code for each thread. */
#define SUNDER_WARP_SCRATCH

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernels/all.h"
#include "node/cuda/entry.h"
#include "tests/standin/standin.h"

enum { MOST_PARAMETER_BYTES = 4096 };

typedef struct {
    size_t args_size;
    void (*clear_padding)(void *args);
    void (*thread)(const void *args, cuda_grid grid, size_t thread);
} entry_point;

/* Padding may hold half of an old pointer. Without a way to clear it, no pointer is looked for. */
#if __has_builtin(__builtin_clear_padding)
#define CLEAR_PADDING(args) __builtin_clear_padding(args)
#else
#define CLEAR_PADDING(args) memset(args, 0, sizeof *(args))
#endif

#define THREAD_FUNCTION(name, args_type, THREAD)                                                   \
    static void clear_##name(void *args) {                                                         \
        CLEAR_PADDING((args_type *)args);                                                          \
    }                                                                                              \
    static void enter_##name(const void *args, cuda_grid grid, size_t thread) {                    \
        THREAD(name, args, grid, thread)                                                           \
    }
#define WIDE_FUNCTION(name, args_type) THREAD_FUNCTION(name, args_type, CUDA_WIDE_THREAD)
#define PLAIN_FUNCTION(name, args_type) THREAD_FUNCTION(name, args_type, CUDA_PLAIN_THREAD)
WIDE_KERNELS(WIDE_FUNCTION)
PLAIN_KERNELS(PLAIN_FUNCTION)

#define ENTRY(name, args_type) {sizeof(args_type), clear_##name, enter_##name},
static const entry_point ENTRY_POINTS[] = {WIDE_KERNELS(ENTRY) PLAIN_KERNELS(ENTRY)};

const void *cuda_entry_point(kernel_id kernel) {
    return &ENTRY_POINTS[kernel];
}

cudaError_t cudaFuncGetAttributes(struct cudaFuncAttributes *attr, const void *func) {
    (void)func;
    STANDIN_ENTER();
    *attr = (struct cudaFuncAttributes){.maxThreadsPerBlock = CUDA_BLOCK};
    return cudaSuccess;
}

typedef struct {
    const entry_point *entry;
    size_t threads;
    cuda_grid grid;
    max_align_t args[MOST_PARAMETER_BYTES / sizeof(max_align_t)];
} queued_launch;

static void run_launch(const void *work) {
    /* Steps of a prime that divides no thread count visit each thread once. */
    static const uint64_t PRIME = 2654435761;
    static _Thread_local uint64_t launches;
    const queued_launch *launch = work;
    launches++;
    for (uint64_t k = 0; k < launch->threads; k++) {
        launch->entry->thread(launch->args, launch->grid, (k + launches) * PRIME % launch->threads);
    }
}

/* Whether some word of the arguments is the address of memory that a GPU could not reach. */
static bool points_to_host(const void *args, size_t size) {
    /* Below this, where no position-independent program has data, a word is a pair of counts. */
    static const uintptr_t LOWEST_ADDRESS = (uintptr_t)5 << 44;
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    for (size_t at = 0; at + sizeof(char *) <= size; at += sizeof(char *)) {
        char *word;
        memcpy((void *)&word, (const char *)args + at, sizeof word);
        unsigned char resident;
        if ((uintptr_t)word >= LOWEST_ADDRESS && !standin_on_device(word, 0) &&
            mincore(word - (uintptr_t)word % page, 1, &resident) == 0 && (resident & 1)) {
            return true;
        }
    }
    return false;
}

cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args,
                             size_t sharedMem, cudaStream_t stream) {
    STANDIN_ENTER();
    queued_launch launch = {.entry = func, .threads = (size_t)gridDim.x * blockDim.x};
    size_t args_size = launch.entry->args_size;
    bool flat = gridDim.y == 1 && gridDim.z == 1 && blockDim.y == 1 && blockDim.z == 1;
    if (!flat || launch.threads == 0 || gridDim.x > INT32_MAX || blockDim.x > CUDA_BLOCK ||
        sharedMem > 0 || args_size + sizeof launch.grid > MOST_PARAMETER_BYTES) {
        return standin_refuse(cudaErrorInvalidConfiguration, "a launch is outside CUDA's limits");
    }
    memcpy(launch.args, args[0], args_size);
    memcpy(&launch.grid, args[1], sizeof launch.grid);
    queued_launch inspected = launch;
    launch.entry->clear_padding(inspected.args);
    size_t scratch_bytes = launch.grid.threads * launch.grid.scratch_slots * sizeof(double);
    if (points_to_host(inspected.args, args_size) ||
        !standin_on_device(launch.grid.scratch, scratch_bytes)) {
        return standin_refuse(cudaErrorIllegalAddress, "a kernel was given host memory");
    }
    standin_count_launch(launch.threads);
    return standin_enqueue(stream, run_launch, &launch, offsetof(queued_launch, args) + args_size);
}
