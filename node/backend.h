/* What a back end provides to device.c. Its functions mean what their namesakes in device.h do, and
 * are never called with a size or count of zero. */
#pragma once

#include "node/device.h"
#include "node/memory_pool.h"
#include "node/profiler.h"

typedef struct {
    status (*allocate)(device *dev, size_t bytes, void **out, error *err);
    void (*release)(device *dev, void *memory);
    status (*upload)(device *dev, void *to, const void *from, size_t bytes, error *err);
    status (*download)(device *dev, void *to, const void *from, size_t bytes, error *err);
    status (*wait)(device *dev, error *err); /* waits for queued work; NULL on a CPU */
    status (*launch)(device *dev, const launch *work, error *err);
    status (*scan)(device *dev, const uint64_t *values, size_t count, uint64_t *sums, error *err);
    status (*select)(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                     size_t *selected, error *err);
    status (*sort)(device *dev, pair_array pairs, size_t count, pair_array sorted, error *err);
    status (*reduce)(device *dev, reduction kind, const uint64_t *values, size_t count,
                     uint64_t *result, error *err);
} backend;

struct device {
    const backend *ops;
    void *state; /* private to the back end */
    const char *name;
    bool is_gpu;
    memory_pool memory;
    profiler *profiler; /* NULL unless the device keeps a profile */
    stop_hook stop;
};

#define DEVICE_STOPPED(err) FAIL(err, STATUS_STOPPED, "stopped on request")

/* These fill in `ops`, `state` and `name`. What they acquire is released with the arena. */
status cpu_open(arena *mem, const device_request *request, device *dev, error *err);
status cuda_open(arena *mem, const device_request *request, device *dev, error *err);

static inline uint64_t reduction_identity(reduction kind) {
    return kind == REDUCE_MIN ? UINT64_MAX : 0;
}
