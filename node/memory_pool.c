#include "node/memory_pool.h"

#include <string.h>

#include "node/backend.h"

/* Idle memory may amount to the most that was ever in use at once, or to this if that is more.
 * The floor lets small tasks keep all their blocks, at little cost in memory. */
static const size_t LEAST_IDLE_LIMIT = (size_t)16 << 20;

/* Sizes are 4, 5, 6 or 7 times a power of two, which wastes at most a fifth. */
static size_t size_class(size_t bytes) {
    size_t step = 256;
    while (bytes / 8 > step) {
        step *= 2;
    }
    return bytes > 0 ? (bytes + step - 1) / step * step : step;
}

static pool_block remove_idle(memory_pool *memory, size_t i) {
    pool_block block = memory->idle[i];
    memmove(&memory->idle[i], &memory->idle[i + 1], (--memory->idle_count - i) * sizeof block);
    memory->idle_bytes -= block.bytes;
    return block;
}

static void release_oldest(device *dev) {
    dev->ops->release(dev, remove_idle(&dev->memory, 0).memory);
}

/* Finds the newest idle block of between `bytes` and twice as many. Returns idle_count if none. */
static size_t find_idle(const memory_pool *memory, size_t bytes) {
    for (size_t i = memory->idle_count; i-- > 0;) {
        if (memory->idle[i].bytes >= bytes && memory->idle[i].bytes / 2 <= bytes) {
            return i;
        }
    }
    return memory->idle_count;
}

static status make_room(device *dev, size_t bytes, error *err) {
    memory_pool *memory = &dev->memory;
    if (bytes > device_memory_left(dev)) {
        return FAIL(err, STATUS_MEMORY, "this needs more than --memory allows");
    }
    while (memory->idle_bytes > device_memory_left(dev) - bytes) {
        release_oldest(dev);
    }
    return STATUS_OK;
}

status memory_pool_take(device *dev, size_t bytes, pool_block *out, error *err) {
    memory_pool *memory = &dev->memory;
    if (bytes > PTRDIFF_MAX / 2) {
        return OUT_OF_MEMORY(err);
    }
    pool_block block = {.bytes = size_class(bytes)};
    size_t idle = find_idle(memory, block.bytes);
    if (idle < memory->idle_count) {
        block = remove_idle(memory, idle);
    } else {
        TRY(make_room(dev, block.bytes, err));
        status outcome = dev->ops->allocate(dev, block.bytes, &block.memory, err);
        if (outcome == STATUS_MEMORY && memory->idle_count > 0) {
            memory_pool_drain(dev, 0);
            outcome = dev->ops->allocate(dev, block.bytes, &block.memory, err);
        }
        TRY(outcome);
    }
    memory->used_bytes += block.bytes;
    memory->peak_bytes = MAX(memory->peak_bytes, memory->used_bytes);
    *out = block;
    return STATUS_OK;
}

void memory_pool_give(device *dev, pool_block block) {
    memory_pool *memory = &dev->memory;
    size_t allowed = MAX(memory->peak_bytes, LEAST_IDLE_LIMIT);
    while (memory->idle_count == MOST_IDLE_BLOCKS || memory->idle_bytes + block.bytes > allowed) {
        release_oldest(dev);
    }
    memory->idle[memory->idle_count++] = block;
    memory->idle_bytes += block.bytes;
    memory->used_bytes -= block.bytes;
}

void memory_pool_drain(device *dev, size_t kept_bytes) {
    while (dev->memory.idle_bytes > kept_bytes) {
        release_oldest(dev);
    }
}
