/* The stand-in must catch the mistakes that it is there for. */
#include "tests/standin/standin.h"

#include <unistd.h>

#include "node/cuda/entry.h"
#include "tests/unit/support.h"

typedef struct {
    cudaStream_t stream;
    char *on_device, *pinned;
} gpu;

static gpu open_gpu(void) {
    gpu opened;
    assert_int_equal(cudaSetDevice(1), cudaSuccess);
    assert_int_equal(cudaStreamCreateWithFlags(&opened.stream, 0), cudaSuccess);
    assert_int_equal(cudaMalloc((void **)&opened.on_device, 256), cudaSuccess);
    assert_int_equal(cudaMallocHost((void **)&opened.pinned, 256), cudaSuccess);
    return opened;
}

static void close_gpu(gpu opened) {
    assert_int_equal(cudaSetDevice(1), cudaSuccess);
    assert_int_equal(cudaStreamDestroy(opened.stream), cudaSuccess);
    assert_int_equal(cudaFree(opened.on_device), cudaSuccess);
    assert_int_equal(cudaFreeHost(opened.pinned), cudaSuccess);
}

static cudaError_t download(gpu from, size_t bytes) {
    return cudaMemcpyAsync(from.pinned, from.on_device, bytes, cudaMemcpyDeviceToHost, from.stream);
}

TEST(the_host_cannot_read_device_memory) {
    gpu opened = open_gpu();
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], opened.pinned, 1), 1);
    assert_int_equal(write(ends[1], opened.on_device, 1), -1);
    close(ends[0]);
    close(ends[1]);
    close_gpu(opened);
}

TEST(work_waits_for_a_synchronisation_and_fresh_memory_is_garbage) {
    gpu opened = open_gpu();
    opened.pinned[0] = 0;
    assert_int_equal(download(opened, 1), cudaSuccess);
    assert_int_equal(opened.pinned[0], 0);
    assert_int_equal(cudaStreamSynchronize(opened.stream), cudaSuccess);
    assert_int_not_equal(opened.pinned[0], 0);
    close_gpu(opened);
}

TEST(a_copy_too_long_or_on_the_wrong_device_is_refused) {
    gpu opened = open_gpu();
    assert_int_not_equal(download(opened, 257), cudaSuccess);
    assert_int_equal(cudaSetDevice(0), cudaSuccess);
    assert_int_not_equal(download(opened, 1), cudaSuccess);
    close_gpu(opened);
}

static cudaError_t launch_on(gpu opened, const void *array, unsigned blocks, unsigned threads) {
    budget_args args = {.owner = array};
    cuda_grid grid = {.scratch = (double *)opened.on_device};
    void *parameters[] = {&args, &grid};
    return cudaLaunchKernel(cuda_entry_point(KERNEL_budget_cases), (dim3){blocks, 1, 1},
                            (dim3){threads, 1, 1}, parameters, 0, opened.stream);
}

TEST(a_launch_outside_the_limits_or_on_host_memory_is_refused) {
    gpu opened = open_gpu();
    assert_int_equal(launch_on(opened, opened.on_device, 1, CUDA_BLOCK), cudaSuccess);
    assert_int_equal(launch_on(opened, opened.on_device, 0, CUDA_BLOCK),
                     cudaErrorInvalidConfiguration);
    assert_int_equal(launch_on(opened, opened.on_device, 1, 2048), cudaErrorInvalidConfiguration);
#if __has_builtin(__builtin_clear_padding)
    assert_int_equal(launch_on(opened, f, 1, CUDA_BLOCK), cudaErrorIllegalAddress);
#endif
    close_gpu(opened);
}

RUN_TESTS(CASE(the_host_cannot_read_device_memory),
          CASE(work_waits_for_a_synchronisation_and_fresh_memory_is_garbage),
          CASE(a_copy_too_long_or_on_the_wrong_device_is_refused),
          CASE(a_launch_outside_the_limits_or_on_host_memory_is_refused))
