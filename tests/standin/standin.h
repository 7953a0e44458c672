/* A stand-in for the CUDA runtime, so that the real host code in node/cuda/ is tested with no GPU.
 *
 * It is as unforgiving as a GPU may be, and more:
 *
 *   - device memory starts as garbage, ends at a guard page, and is hidden outside queued work
 *   - queued work runs only when the host synchronises
 *   - the threads of a launch run one by one in a shuffled order, with a GPU's scratch layout
 *   - a launch must keep to CUDA's limits, and its arguments may not point to host memory
 *   - each host thread has its own current device, and streams and memory belong to one device
 *   - memory belongs to the host thread that allocated it
 *   - memory still allocated at exit is a failure
 *
 * The environment sets the rest:
 *
 *   STANDIN_DEVICES     how many GPUs there are (default 2); CUDA_VISIBLE_DEVICES picks among them
 *   STANDIN_MEMORY      bytes on each (default 1 GiB)
 *   STANDIN_FAIL_CALL   the call, counting from 1, at which the GPU fails for good
 *   STANDIN_PROCESSORS  of 160 threads each (default 2); an A100 holds as many threads as 1,382
 *   STANDIN_REPORT      a file that gets the counts of each process that used a GPU
 *
 * It shows that the host code and the kernels' logic are right. It says nothing
 * of nvcc's output. */
#pragma once

#include <cuda_runtime_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

size_t standin_setting(const char *name, size_t otherwise);

/* Every call starts with this. */
cudaError_t standin_enter(void);
#define STANDIN_ENTER()                                                                            \
    if (standin_enter() != cudaSuccess) {                                                          \
        return cudaErrorLaunchFailure;                                                             \
    }

int standin_current_device(void);

/* Records the error for cudaGetLastError, and returns it. */
cudaError_t standin_refuse(cudaError_t code, const char *reason);

/* Queues `run`, to be called with a copy of `work`. */
cudaError_t standin_enqueue(cudaStream_t stream, void (*run)(const void *), const void *work,
                            size_t size);

/* Whether the range lies within one allocation of the current device. */
bool standin_on_device(const void *start, size_t size);

/* These are of the calling thread. */
void standin_unlock_memory(bool unlocked);
bool standin_has_queued_work(void);

bool standin_other_threads_have_work(void);

enum { STANDIN_WIDE_LAUNCH = 10000 }; /* threads */

typedef enum {
    TALLY_LAUNCHES, /* of kernels and primitives */
    TALLY_THREADS,
    TALLY_WIDE_THREADS,
    TALLY_SYNCHRONISATIONS,
    TALLY_ALLOCATIONS,
    TALLY_COPIES,
    TALLY_OVERLAPPING_COPIES, /* queued while another stream had work that was not done */
    TALLY_BYTES,
    TALLIES
} tally;

void standin_count(tally which, size_t amount);
void standin_count_launch(size_t threads);
