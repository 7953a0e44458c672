/* A device on which kernels run: a GPU, or CPU cores and their SIMD units.
 *
 * Device memory may only be touched through the functions here. Work is queued and runs in order;
 * a function that returns a value to the host waits for the queue. Both back ends give the same
 * bits. A device is used by one thread at a time. */
#pragma once

#include <stdatomic.h>

#include "core/buffer.h"
#include "core/stop_hook.h"
#include "kernels/list.h"

typedef struct device device;

typedef enum { DEVICE_AUTO, DEVICE_CPU, DEVICE_CUDA } device_kind;

enum { DEVICE_MAX_THREADS = 1024 };

typedef struct {
    device_kind kind;
    size_t threads;     /* how many threads the CPU back end runs */
    size_t lanes;       /* the CPU's SIMD width: 1, 2, 4, 8, or 0 for the widest */
    size_t stack_bytes; /* a CPU helper thread's stack; 0 for what kernels need */
    size_t memory;      /* the most that may be in use at once, in bytes; 0 for no limit */
    size_t turn;        /* the GPU to use, modulo the number that are visible */
    bool profiles;      /* whether to time the stages of device_begin_stage */
    /* If not NULL: how many tasks are running on the same cores now. They split the threads. */
    const atomic_size_t *sharers;
    /* The thread that calls into the device polls this before each launch or primitive,
     * and on a CPU also between the pieces of a launch. That can be every microsecond, so a costly
     * hook must throttle itself. When it returns true the call fails with STATUS_STOPPED, its
     * output is incomplete, and the device stays usable. */
    stop_hook stop;
} device_request;

/* The device is closed with the arena. */
status device_open(arena *mem, const device_request *request, device **out, error *err);

/* A description for users, such as "CPU, 2 threads, 8 lanes (AVX-512)". */
const char *device_name(const device *dev);

bool device_is_gpu(const device *dev);
bool device_built_with_cuda(void);

/* Fails with STATUS_STOPPED if the request's `stop` hook says so. For long loops on the host. */
status device_check_stop(const device *dev, error *err);

/* Charges the time from now to the next stage, or to the end of the task, to this name. It does
 * nothing on a device that keeps no profile. */
void device_begin_stage(device *dev, const char *name);

/* Appends the stages since the last call, as core/profile.h has them. */
void device_take_profile(device *dev, buffer *out);

/* Memory comes from a pool, uninitialised, and goes back to it when the arena is freed. That may
 * happen while work that uses it is still queued. */
status device_alloc(device *dev, arena *mem, size_t bytes, void *pointer_out, error *err);
#define DEVICE_NEW(dev, mem, pointer, count, err)                                                  \
    device_alloc(dev, mem, (count) * sizeof *(pointer), (void *)&(pointer), err)

/* The bytes that are left under the request's `memory`, or SIZE_MAX if that is 0. */
size_t device_memory_left(const device *dev);

/* Shrinks the pool to at most `kept_bytes` that are not in use. */
void device_trim_memory(device *dev, size_t kept_bytes);

/* `from` may be reused as soon as this returns. */
status device_upload(device *dev, void *to, const void *from, size_t bytes, error *err);
status device_download(device *dev, void *to, const void *from, size_t bytes, error *err);

/* Replaces a pointer to host memory by one to a copy on the device. */
status device_copy_in(device *dev, arena *mem, size_t bytes, void *pointer, error *err);
#define DEVICE_COPY_IN(dev, mem, pointer, count, err)                                              \
    device_copy_in(dev, mem, (count) * sizeof *(pointer), (void *)&(pointer), err)

/* As device_copy_in, for data that outlives the arena and that nothing changes. A CPU reads it
 * where it is. */
status device_map(device *dev, arena *mem, size_t bytes, void *pointer, error *err);
#define DEVICE_MAP(dev, mem, pointer, count, err)                                                  \
    device_map(dev, mem, (count) * sizeof *(pointer), (void *)&(pointer), err)

typedef struct {
    kernel_id kernel;
    const void *args; /* the struct that kernels/list.h names; copied at once */
    size_t items;
    size_t scratch_slots; /* scratch space for each group of lanes of a wide kernel */
    bool heavy;           /* an item of a plain kernel takes about a microsecond, or more */
} launch;

status device_launch(device *dev, launch work, error *err);
#define DEVICE_LAUNCH(dev, name, arguments, count, err)                                            \
    device_launch(dev, (launch){KERNEL_##name, arguments, .items = (count)}, err)

/* The primitives. Arrays are device memory and do not overlap; counts are below 2^31. */

/* Exclusive scan: sums[i] = values[0] + ... + values[i - 1], for i up to and including `count`. */
status device_scan(device *dev, const uint64_t *values, size_t count, uint64_t *sums,
                   uint64_t *total, error *err);

/* Stream compaction: writes the indices of the flags that are not zero, in order. */
status device_select(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                     size_t *selected, error *err);

typedef struct {
    uint64_t *keys;
    uint32_t *values;
} pair_array;

/* A stable sort by key. */
status device_sort(device *dev, pair_array pairs, size_t count, pair_array sorted, error *err);

/* Reductions take only integers, since a sum of doubles would depend on its order. */
typedef enum { REDUCE_SUM, REDUCE_MIN, REDUCE_MAX } reduction;
status device_reduce(device *dev, reduction kind, const uint64_t *values, size_t count,
                     uint64_t *result, error *err);
