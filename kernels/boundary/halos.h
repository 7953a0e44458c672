/* Which runs of facets each group needs. A group is a stretch of runs, and needs every run whose
 * box meets that of one of its own. */
#pragma once

#include "kernels/hierarchy.h"
#include "kernels/records.h"

/* The groups have `length` runs each, from `first` on, but for the last. */
typedef struct {
    hierarchy runs;
    uint32_t first, end, length;
    append_buffer out;
    uint64_t *keys; /* a group times the number of runs, plus a run */
    uint32_t *needed;
} halo_args;

KERNEL_FN void find_halos(const halo_args *args, size_t item_number) {
    size_t i = sampled_item(&args->out, item_number);
    region around;
    region_start(&around, child_box(&args->runs.nodes[i / FAN], (int)(i % FAN)));
    record_batch found;
    found.count = 0;
    walk search;
    walk_start(&search, &args->runs, &around, args->first, args->end);
    for (uint32_t run; walk_next(&search, &run);) {
        uint32_t group = (run - args->first) / args->length;
        append_record need = {{group, (uint32_t)i, 0, 0}};
        bundle_add(&found, &args->out, &need);
        walk_start(&search, &args->runs, &around, args->first + (group + 1) * args->length,
                   args->end);
    }
    record_batch_flush(&found, &args->out);
}

KERNEL_FN void key_halos(const halo_args *args, size_t i) {
    const uint32_t *need = args->out.at[i].word;
    args->keys[i] = (uint64_t)need[0] * args->runs.count + need[1];
    args->needed[i] = need[1];
}
