/* Finding the members of each group. A group owns a range of leaves, and its *halo* is every other
 * leaf whose box meets the box of an own leaf. */
#pragma once

#include "kernels/bvh8.h"
#include "kernels/records.h"

/* The groups own `length` leaves each, from `first` on. The last group may own fewer. */
typedef struct {
    bvh8 leaves;
    uint32_t first, end, length;
    append_buffer out;
    uint64_t *keys; /* group * (number of leaves) + leaf */
    uint32_t *member_leaves;
} halo_args;

/* An item is a leaf. It records each group that it touches, and then skips the rest of that group.
 */
KERNEL_FN void find_halos(const halo_args *args, size_t item_number) {
    size_t i = sampled_item(&args->out, item_number);
    convex_region around;
    convex_region_of_box(
        &around, bvh8_child_box(&args->leaves.nodes[i / BVH8_WIDTH], (int)(i % BVH8_WIDTH)));
    record_batch found;
    found.count = 0;
    bvh8_traversal search;
    bvh8_traverse(&search, &args->leaves, &around, args->first, args->end);
    for (uint32_t leaf; bvh8_next(&search, &leaf);) {
        uint32_t group = (leaf - args->first) / args->length;
        append_record member = {{group, (uint32_t)i, 0, 0}};
        record_batch_add(&found, &args->out, &member);
        bvh8_traverse(&search, &args->leaves, &around, args->first + (group + 1) * args->length,
                      args->end);
    }
    record_batch_flush(&found, &args->out);
}

KERNEL_FN void key_halos(const halo_args *args, size_t i) {
    const uint32_t *member = args->out.at[i].word;
    args->keys[i] = (uint64_t)member[0] * args->leaves.count + member[1];
    args->member_leaves[i] = member[1];
}
