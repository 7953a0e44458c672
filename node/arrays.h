/* Common steps on arrays in device memory, each made of a few launches. */
#pragma once

#include "kernels/bvh8.h"
#include "kernels/records.h"
#include "node/device.h"

/* As DEVICE_NEW, with every 32-bit word set to `word`. */
status device_alloc_filled(device *dev, arena *mem, size_t bytes, uint32_t word, void *pointer_out,
                           error *err);
#define DEVICE_FILLED(dev, mem, pointer, count, word, err)                                         \
    device_alloc_filled(dev, mem, (count) * sizeof *(pointer), word, (void *)&(pointer), err)

/* Replaces a pointer to device memory by one to a copy on the host. */
status device_fetch(device *dev, arena *mem, size_t bytes, void *pointer, error *err);
#define DEVICE_FETCH(dev, mem, pointer, count, err)                                                \
    device_fetch(dev, mem, (count) * sizeof *(pointer), (void *)&(pointer), err)

/* As DEVICE_FETCH, for memory that lasts as long as `mem` and that the device is done with. A CPU's
 * memory is not copied. */
#define DEVICE_TAKE_OVER(dev, mem, pointer, count, err)                                            \
    (device_is_gpu(dev) ? DEVICE_FETCH(dev, mem, pointer, count, err) : STATUS_OK)

/* Replaces a pointer to `count` values by one to their count + 1 running sums. */
status running_sums(device *dev, arena *mem, uint64_t **values, size_t count, uint64_t *total,
                    error *err);

typedef struct {
    uint32_t *at;
    size_t count;
} selection;

/* As device_select, into a new array of indices in device memory. */
status select_flagged(device *dev, arena *mem, const uint8_t *flags, size_t count, selection *out,
                      error *err);

/* Puts the records of `sorting->loose` in buckets. Fills in `starts`, `sorted` and `kept`. */
status sort_into_buckets(device *dev, arena *mem, bucket_args *sorting, size_t count,
                         uint64_t *kept, error *err);

/* Concatenates append buffers, each of which is filled exactly to its capacity. */
status join_append_buffers(device *dev, arena *mem, const append_buffer *parts, size_t count,
                           append_buffer *all, error *err);

/* The least number of bits, at least 1, for which a hash table of 2^bits chains has a chain for
 * each item. */
static inline int bits_for(size_t items) {
    int bits = 1;
    while ((size_t)1 << bits < items) {
        bits++;
    }
    return bits;
}

/* How many levels of the Hilbert curve tell this many items apart. The items lie on surfaces, so
 * each level divides them by about four. */
static inline int hilbert_levels_for(size_t items) {
    return bits_for(items) / 2 + 1;
}

/* Builds a BVH of at least three levels, over boxes whose order is spatially coherent already. */
status bvh8_build_in_order(device *dev, arena *mem, const box3 *boxes, size_t count, bvh8 *out,
                           error *err);

/* Builds a BVH over boxes in the order of their keys, such as those of hilbert_key. The values of
 * `keyed` say which box has each key. */
status bvh8_build_by_keys(device *dev, arena *mem, const box3 *boxes, pair_array keyed,
                          size_t count, bvh8 *out, error *err);
