#include "node/arrays.h"

#include <string.h>

#include "kernels/bvh8_build.h"

status device_alloc_filled(device *dev, arena *mem, size_t bytes, uint32_t word, void *pointer_out,
                           error *err) {
    fill_args fill = {.value = word};
    size_t words = (bytes + sizeof word - 1) / sizeof word;
    TRY(DEVICE_NEW(dev, mem, fill.words, words, err));
    memcpy(pointer_out, (const void *)&fill.words, sizeof fill.words);
    return DEVICE_LAUNCH(dev, fill_words, &fill, words, err);
}

status device_fetch(device *dev, arena *mem, size_t bytes, void *pointer, error *err) {
    const void *original;
    char *copy;
    memcpy((void *)&original, pointer, sizeof original);
    TRY(NEW(mem, copy, bytes, err));
    memcpy(pointer, (const void *)&copy, sizeof copy);
    return device_download(dev, copy, original, bytes, err);
}

status running_sums(device *dev, arena *mem, uint64_t **values, size_t count, uint64_t *total,
                    error *err) {
    const uint64_t *terms = *values;
    TRY(DEVICE_NEW(dev, mem, *values, count + 1, err));
    return device_scan(dev, terms, count, *values, total, err);
}

status select_flagged(device *dev, arena *mem, const uint8_t *flags, size_t count, selection *out,
                      error *err) {
    TRY(DEVICE_NEW(dev, mem, out->at, count, err));
    return device_select(dev, flags, count, out->at, &out->count, err);
}

status sort_into_buckets(device *dev, arena *mem, bucket_args *sorting, size_t count,
                         uint64_t *kept, error *err) {
    TRY(DEVICE_FILLED(dev, mem, sorting->counts, sorting->keys, 0, err));
    TRY(DEVICE_LAUNCH(dev, count_buckets, sorting, count, err));
    uint64_t *starts = sorting->counts;
    TRY(running_sums(dev, mem, &starts, sorting->keys, kept, err));
    sorting->starts = starts;
    TRY(DEVICE_NEW(dev, mem, sorting->sorted, *kept, err));
    return DEVICE_LAUNCH(dev, fill_buckets, sorting, count, err);
}

status join_append_buffers(device *dev, arena *mem, const append_buffer *parts, size_t count,
                           append_buffer *all, error *err) {
    *all = (append_buffer){0};
    for (size_t k = 0; k < count; k++) {
        all->capacity += parts[k].capacity;
    }
    TRY(DEVICE_NEW(dev, mem, all->at, all->capacity, err));
    copy_args args = {.to = all->at};
    for (size_t k = 0; k < count; args.to += parts[k++].capacity) {
        args.from = parts[k].at;
        TRY(DEVICE_LAUNCH(dev, copy_records, &args, parts[k].capacity, err));
    }
    return STATUS_OK;
}

static uint32_t nodes_over(uint32_t children) {
    return MAX((children + BVH8_WIDTH - 1) / BVH8_WIDTH, 1);
}

static status bound_levels(device *dev, arena *mem, const box3 *boxes, uint32_t least_levels,
                           bvh8 *tree, error *err) {
    uint32_t nodes = 0;
    for (uint32_t width = tree->count; tree->levels < least_levels || width > 1; nodes += width) {
        tree->level_start[tree->levels++] = nodes;
        width = nodes_over(width);
    }
    TRY(DEVICE_NEW(dev, mem, tree->nodes, nodes, err));
    bvh8_level_args args = {.tree = *tree, .boxes = boxes, .children = tree->count};
    for (; args.level < tree->levels; args.level++, args.children = nodes_over(args.children)) {
        TRY(DEVICE_LAUNCH(dev, bvh8_bound_children, &args,
                          (size_t)nodes_over(args.children) * BVH8_WIDTH, err));
    }
    return STATUS_OK;
}

status bvh8_build_in_order(device *dev, arena *mem, const box3 *boxes, size_t count, bvh8 *out,
                           error *err) {
    *out = (bvh8){.count = (uint32_t)count};
    return bound_levels(dev, mem, boxes, 3, out, err);
}

status bvh8_build_by_keys(device *dev, arena *mem, const box3 *boxes, pair_array keyed,
                          size_t count, bvh8 *out, error *err) {
    *out = (bvh8){.count = (uint32_t)count};
    arena *scratch;
    pair_array sorted;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(dev, scratch, sorted.keys, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.values, count, err));
    TRY(device_sort(dev, keyed, count, sorted, err));
    arena_free(scratch);
    out->items = sorted.values;
    return bound_levels(dev, mem, boxes, 1, out, err);
}
