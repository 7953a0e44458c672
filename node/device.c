#include "node/device.h"

#include <string.h>

#include "node/backend.h"

static status open_backend(arena *mem, const device_request *request, device *dev, error *err) {
    if (request->kind == DEVICE_CPU) {
        return cpu_open(mem, request, dev, err);
    }
    status outcome = cuda_open(mem, request, dev, err);
    dev->is_gpu = outcome == STATUS_OK;
    if (dev->is_gpu || request->kind == DEVICE_CUDA) {
        return outcome;
    }
    error no_gpu = *err;
    TRY(cpu_open(mem, request, dev, err));
    /* Having no GPU is normal. A GPU that is there and does not work is worth reporting. */
    if (outcome != STATUS_INPUT) {
        dev->name = arena_printf(mem, "%s, because %s", dev->name, no_gpu.message);
    }
    return HAVE(dev->name, err);
}

static void drain(void *handle) {
    memory_pool_drain(*(device **)handle, 0);
}

status device_open(arena *mem, const device_request *request, device **out, error *err) {
    device *dev;
    TRY(NEW(mem, dev, 1, err));
    TRY(open_backend(mem, request, dev, err));
    dev->memory.limit = request->memory;
    dev->stop = request->stop;
    /* An arena releases its newest objects first, so the pool is drained before the back end
     * closes. */
    device **drained_first = arena_alloc_owning(mem, 1, sizeof(device *), drain);
    TRY(HAVE(drained_first, err));
    *out = *drained_first = dev;
    if (request->profiles) {
        TRY(profiler_open(mem, dev, err));
    }
    return STATUS_OK;
}

const char *device_name(const device *dev) {
    return dev->name;
}

bool device_is_gpu(const device *dev) {
    return dev->is_gpu;
}

status device_check_stop(const device *dev, error *err) {
    return stop_hook_poll(dev->stop, err) == STATUS_OK ? STATUS_OK : DEVICE_STOPPED(err);
}

typedef struct {
    device *dev;
    pool_block block;
} owned_block;

static void give_back(void *given) {
    const owned_block *owned = given;
    if (owned->dev) {
        memory_pool_give(owned->dev, owned->block);
    }
}

status device_alloc(device *dev, arena *mem, size_t bytes, void *pointer_out, error *err) {
    owned_block *owned;
    TRY(NEW_OWNING(mem, owned, 1, give_back, err));
    TRY(memory_pool_take(dev, bytes, &owned->block, err));
    owned->dev = dev;
    memcpy(pointer_out, (const void *)&owned->block.memory, sizeof(void *));
    return STATUS_OK;
}

void device_trim_memory(device *dev, size_t kept_bytes) {
    memory_pool_drain(dev, kept_bytes);
}

size_t device_memory_left(const device *dev) {
    return dev->memory.limit > 0 ? dev->memory.limit - dev->memory.used_bytes : SIZE_MAX;
}

status device_upload(device *dev, void *to, const void *from, size_t bytes, error *err) {
    profiler_count_copy(dev, bytes, false);
    return bytes > 0 ? dev->ops->upload(dev, to, from, bytes, err) : STATUS_OK;
}

status device_download(device *dev, void *to, const void *from, size_t bytes, error *err) {
    profiler_count_copy(dev, bytes, bytes > 0);
    return bytes > 0 ? dev->ops->download(dev, to, from, bytes, err) : STATUS_OK;
}

status device_copy_in(device *dev, arena *mem, size_t bytes, void *pointer, error *err) {
    const void *original;
    void *copy;
    memcpy((void *)&original, pointer, sizeof original);
    TRY(device_alloc(dev, mem, bytes, (void *)&copy, err));
    memcpy(pointer, (const void *)&copy, sizeof copy);
    return device_upload(dev, copy, original, bytes, err);
}

status device_map(device *dev, arena *mem, size_t bytes, void *pointer, error *err) {
    return dev->is_gpu ? device_copy_in(dev, mem, bytes, pointer, err) : STATUS_OK;
}

/* Too many items count as lack of memory, since the caller's remedy is the same: a smaller task. */
static status begin_launch(device *dev, size_t items, error *err) {
    if (items > INT32_MAX) {
        return FAIL(err, STATUS_MEMORY, "over 2^31 items at once");
    }
    TRY(device_check_stop(dev, err));
    profiler_begin_launch(dev);
    return STATUS_OK;
}

status device_launch(device *dev, launch work, error *err) {
    if (work.items == 0) {
        return STATUS_OK;
    }
    TRY(begin_launch(dev, work.items, err));
    TRY(dev->ops->launch(dev, &work, err));
    return profiler_end_launch(dev, work.items, err);
}

status device_scan(device *dev, const uint64_t *values, size_t count, uint64_t *sums,
                   uint64_t *total, error *err) {
    *total = 0;
    if (count == 0) {
        return device_upload(dev, sums, total, sizeof *total, err);
    }
    TRY(begin_launch(dev, count, err));
    TRY(dev->ops->scan(dev, values, count, sums, err));
    TRY(profiler_end_launch(dev, count, err));
    return device_download(dev, total, sums + count, sizeof *total, err);
}

status device_select(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                     size_t *selected, error *err) {
    *selected = 0;
    if (count == 0) {
        return STATUS_OK;
    }
    profiler_count_copy(dev, 0, true);
    TRY(begin_launch(dev, count, err));
    TRY(dev->ops->select(dev, flags, count, indices, selected, err));
    return profiler_end_launch(dev, count, err);
}

status device_sort(device *dev, pair_array pairs, size_t count, pair_array sorted, error *err) {
    if (count == 0) {
        return STATUS_OK;
    }
    TRY(begin_launch(dev, count, err));
    TRY(dev->ops->sort(dev, pairs, count, sorted, err));
    return profiler_end_launch(dev, count, err);
}

status device_reduce(device *dev, reduction kind, const uint64_t *values, size_t count,
                     uint64_t *result, error *err) {
    *result = reduction_identity(kind);
    if (count == 0) {
        return STATUS_OK;
    }
    profiler_count_copy(dev, 0, true);
    TRY(begin_launch(dev, count, err));
    TRY(dev->ops->reduce(dev, kind, values, count, result, err));
    return profiler_end_launch(dev, count, err);
}
