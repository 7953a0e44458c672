/* The CUDA back end's host side.
 *
 * All work goes on one stream of its own, which is what makes it safe for the pool to hand out
 * memory that queued work still uses. Copies pass through pinned memory, so that uploads do not
 * wait. */
#include <cuda_runtime_api.h>
#include <string.h>

#include "node/backend.h"
#include "node/cuda/cub.h"
#include "node/cuda/entry.h"

/* The pinned buffer. A larger one would wait less often, and lock more host memory per task. */
enum { STAGING_BYTES = 4 << 20, STAGING_ALIGNMENT = 256 };

typedef struct {
    int ordinal;
    size_t resident_threads; /* how many threads the GPU can hold at once */
    size_t scratch_budget;   /* the most bytes of scratch space for one launch */
    cudaStream_t stream;
    char *staging;
    size_t staged; /* bytes that queued uploads have yet to read */
} cuda_state;

static status checked(cudaError_t code, const char *call, error *err) {
    if (code == cudaSuccess) {
        return STATUS_OK;
    }
    (void)cudaGetLastError(); /* or CUB would report it again as its own */
    if (code == cudaErrorMemoryAllocation) {
        return FAIL(err, STATUS_MEMORY, "the GPU is out of memory");
    }
    return FAIL(err, STATUS_DEVICE, "the GPU failed in %.*s: %s", (int)strcspn(call, "("), call,
                cudaGetErrorString(code));
}

#define CHECKED(call, err) checked(call, #call, err)

/* The current device is a setting of each host thread, and a device may change threads. */
static status enter(const device *dev, cuda_state **gpu, error *err) {
    *gpu = dev->state;
    return CHECKED(cudaSetDevice((*gpu)->ordinal), err);
}

static status synchronise(cuda_state *gpu, error *err) {
    gpu->staged = 0;
    return CHECKED(cudaStreamSynchronize(gpu->stream), err);
}

static status cuda_wait(device *dev, error *err) {
    cuda_state *gpu;
    TRY(enter(dev, &gpu, err));
    return synchronise(gpu, err);
}

static status cuda_allocate(device *dev, size_t bytes, void **out, error *err) {
    cuda_state *gpu;
    TRY(enter(dev, &gpu, err));
    return CHECKED(cudaMalloc(out, bytes), err);
}

/* A failure here belongs to earlier work and is sticky: the next checked call reports it. */
static void cuda_release(device *dev, void *memory) {
    cuda_state *gpu;
    error reported_later;
    if (enter(dev, &gpu, &reported_later) == STATUS_OK) {
        (void)synchronise(gpu, &reported_later);
        (void)CHECKED(cudaFree(memory), &reported_later);
    }
}

static status cuda_upload(device *dev, void *to, const void *from, size_t bytes, error *err) {
    cuda_state *gpu;
    TRY(enter(dev, &gpu, err));
    for (size_t done = 0; done < bytes; done += STAGING_BYTES) {
        size_t piece = MIN(bytes - done, STAGING_BYTES);
        if (gpu->staged + piece > STAGING_BYTES) {
            TRY(synchronise(gpu, err));
        }
        char *stage = memcpy(gpu->staging + gpu->staged, (const char *)from + done, piece);
        gpu->staged += (piece + STAGING_ALIGNMENT - 1) / STAGING_ALIGNMENT * STAGING_ALIGNMENT;
        TRY(CHECKED(
            cudaMemcpyAsync((char *)to + done, stage, piece, cudaMemcpyHostToDevice, gpu->stream),
            err));
    }
    return STATUS_OK;
}

/* The stream runs the queued uploads first, so the whole staging area is free by its turn. */
static status cuda_download(device *dev, void *to, const void *from, size_t bytes, error *err) {
    cuda_state *gpu;
    TRY(enter(dev, &gpu, err));
    for (size_t done = 0; done < bytes; done += STAGING_BYTES) {
        size_t piece = MIN(bytes - done, STAGING_BYTES);
        TRY(CHECKED(cudaMemcpyAsync(gpu->staging, (const char *)from + done, piece,
                                    cudaMemcpyDeviceToHost, gpu->stream),
                    err));
        TRY(synchronise(gpu, err));
        memcpy((char *)to + done, gpu->staging, piece);
    }
    return STATUS_OK;
}

/* Takes scratch space for as many of the grid's warps as there is room for. */
static status take_scratch(device *dev, cuda_grid *grid, pool_block *scratch, error *err) {
    const cuda_state *gpu = dev->state;
    size_t per_warp = CUDA_WARP * grid->scratch_slots * sizeof(double);
    size_t warps = MIN(grid->threads / CUDA_WARP, gpu->scratch_budget / (per_warp + 1) + 1);
    status outcome = memory_pool_take(dev, warps * per_warp, scratch, err);
    while (outcome == STATUS_MEMORY && warps > 1) {
        warps /= 2;
        outcome = memory_pool_take(dev, warps * per_warp, scratch, err);
    }
    TRY(outcome);
    grid->threads = warps * CUDA_WARP;
    grid->scratch = scratch->memory;
    return STATUS_OK;
}

static status cuda_launch(device *dev, const launch *work, error *err) {
    cuda_state *gpu;
    TRY(enter(dev, &gpu, err));
    size_t warps = (MIN(work->items, gpu->resident_threads) + CUDA_WARP - 1) / CUDA_WARP;
    cuda_grid grid = {
        .items = work->items, .threads = warps * CUDA_WARP, .scratch_slots = work->scratch_slots};
    pool_block scratch;
    TRY(take_scratch(dev, &grid, &scratch, err));
    dim3 blocks = {(unsigned)((grid.threads + CUDA_BLOCK - 1) / CUDA_BLOCK), 1, 1};
    dim3 block = {CUDA_BLOCK, 1, 1};
    void *parameters[] = {(void *)work->args, &grid};
    const void *entry = cuda_entry_point(work->kernel);
    status outcome =
        CHECKED(cudaLaunchKernel(entry, blocks, block, parameters, 0, gpu->stream), err);
    memory_pool_give(dev, scratch);
    return outcome;
}

static status run_primitive(device *dev, const cub_call *call, error *err) {
    cuda_state *gpu;
    TRY(enter(dev, &gpu, err));
    size_t bytes = 0;
    TRY(CHECKED(cub_run(call, NULL, &bytes, gpu->stream), err));
    pool_block space;
    TRY(memory_pool_take(dev, bytes, &space, err));
    status outcome = CHECKED(cub_run(call, space.memory, &bytes, gpu->stream), err);
    memory_pool_give(dev, space);
    return outcome;
}

/* Runs a primitive whose `out` is one number, and downloads that number. */
static status run_for_number(device *dev, cub_call call, uint64_t *number, error *err) {
    pool_block out;
    TRY(memory_pool_take(dev, sizeof *number, &out, err));
    call.out = out.memory;
    status outcome = run_primitive(dev, &call, err);
    if (outcome == STATUS_OK) {
        outcome = cuda_download(dev, number, out.memory, sizeof *number, err);
    }
    memory_pool_give(dev, out);
    return outcome;
}

static status cuda_scan(device *dev, const uint64_t *values, size_t count, uint64_t *sums,
                        error *err) {
    TRY(cuda_upload(dev, sums, &(uint64_t){0}, sizeof *sums, err));
    cub_call call = {
        .primitive = CUB_INCLUSIVE_SUM, .count = (int)count, .in = values, .out = sums + 1};
    return run_primitive(dev, &call, err);
}

static status cuda_select(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                          size_t *selected, error *err) {
    cub_call call = {.primitive = CUB_SELECT, .count = (int)count, .flags = flags};
    call.indices_out = indices;
    uint64_t number;
    TRY(run_for_number(dev, call, &number, err));
    *selected = number;
    return STATUS_OK;
}

static status cuda_sort(device *dev, pair_array pairs, size_t count, pair_array sorted,
                        error *err) {
    cub_call call = {.primitive = CUB_SORT,
                     .count = (int)count,
                     .in = pairs.keys,
                     .out = sorted.keys,
                     .indices_in = pairs.values,
                     .indices_out = sorted.values};
    return run_primitive(dev, &call, err);
}

static status cuda_reduce(device *dev, reduction kind, const uint64_t *values, size_t count,
                          uint64_t *result, error *err) {
    static const cub_primitive PRIMITIVE[] = {
        [REDUCE_SUM] = CUB_SUM, [REDUCE_MIN] = CUB_MIN, [REDUCE_MAX] = CUB_MAX};
    cub_call call = {.primitive = PRIMITIVE[kind], .count = (int)count, .in = values};
    return run_for_number(dev, call, result, err);
}

static const backend CUDA_BACKEND = {
    .allocate = cuda_allocate,
    .release = cuda_release,
    .upload = cuda_upload,
    .download = cuda_download,
    .wait = cuda_wait,
    .launch = cuda_launch,
    .scan = cuda_scan,
    .select = cuda_select,
    .sort = cuda_sort,
    .reduce = cuda_reduce,
};

/* Every result has been downloaded by now, so a failure would change nothing. */
static void close_gpu(void *state) {
    cuda_state *gpu = state;
    if (gpu->stream && cudaSetDevice(gpu->ordinal) == cudaSuccess) {
        (void)cudaStreamSynchronize(gpu->stream);
        (void)cudaFreeHost(gpu->staging);
        (void)cudaStreamDestroy(gpu->stream);
    }
}

static status choose_gpu(const device_request *request, cuda_state *gpu, error *err) {
    int count = 0;
    int driver = 0;
    cudaError_t code = cudaGetDeviceCount(&count);
    TRY(CHECKED(cudaDriverGetVersion(&driver), err));
    if (driver == 0 || code == cudaErrorNoDevice || (code == cudaSuccess && count == 0)) {
        return FAIL(err, STATUS_INPUT, "there is no %s here: use --device auto or cpu",
                    driver == 0 ? "NVIDIA driver" : "GPU");
    }
    TRY(checked(code, "cudaGetDeviceCount", err));
    gpu->ordinal = (int)(request->turn % (size_t)count);
    TRY(CHECKED(cudaSetDevice(gpu->ordinal), err));
    /* By default a waiting thread spins, and so keeps its core from the thread that feeds the
     * other stream. */
    TRY(CHECKED(cudaSetDeviceFlags(cudaDeviceScheduleYield), err));
    /* This fails now, and not in the middle of a run, on a GPU older than the build allows. */
    struct cudaFuncAttributes attributes;
    return CHECKED(cudaFuncGetAttributes(&attributes, cuda_entry_point(0)), err);
}

bool device_built_with_cuda(void) {
    return true;
}

status cuda_open(arena *mem, const device_request *request, device *dev, error *err) {
    cuda_state *gpu;
    TRY(NEW_OWNING(mem, gpu, 1, close_gpu, err));
    TRY(choose_gpu(request, gpu, err));
    struct cudaDeviceProp properties;
    TRY(CHECKED(cudaGetDeviceProperties(&properties, gpu->ordinal), err));
    gpu->resident_threads =
        (size_t)properties.multiProcessorCount * (size_t)properties.maxThreadsPerMultiProcessor;
    gpu->scratch_budget = properties.totalGlobalMem / 8;
    TRY(CHECKED(cudaStreamCreateWithFlags(&gpu->stream, cudaStreamNonBlocking), err));
    TRY(CHECKED(cudaMallocHost((void **)&gpu->staging, STAGING_BYTES), err));
    dev->ops = &CUDA_BACKEND;
    dev->state = gpu;
    dev->name = arena_printf(mem, "GPU %d, %s, bus %02x, %d lanes a warp (sm_%d%d)", gpu->ordinal,
                             properties.name, (unsigned)properties.pciBusID, CUDA_WARP,
                             properties.major, properties.minor);
    return HAVE(dev->name, err);
}
