/* Append buffers, for output of unknown size. Records of four words are appended in any order and
 * then put in buckets.
 *
 * Counting first would repeat the search that finds them, which is most of the work. */
#pragma once

#include <string.h>

#include "kernels/atomic.h"

typedef struct {
    uint32_t word[4];
} append_record;

/* A record that does not fit is still counted, so the host can launch again with enough room. */
typedef struct {
    append_record *at;
    uint64_t *count;
    uint64_t capacity;
    uint64_t skipped; /* how many items a sampling launch skips after each one that it does */
} append_buffer;

/* The item that a kernel which fills `out` must do when it is called for item i. */
KERNEL_FN size_t sampled_item(const append_buffer *out, size_t i) {
    return i + i * out->skipped;
}

/* The size of a buffer on the stack, where no result depends on it. A GPU reserves its stack for
 * each of some hundred thousand threads. The tests' stand-in for a GPU takes the GPU's sizes. */
#if defined(__CUDACC__) || defined(SUNDER_WARP_SCRATCH)
#define STACK_ROOM(on_cpu, on_gpu) (on_gpu)
#else
#define STACK_ROOM(on_cpu, on_gpu) (on_cpu)
#endif

enum { RECORD_BATCH_SIZE = STACK_ROOM(32, 4) };

/* One item's records. They are appended together, which lessens contention for the count. */
typedef struct {
    append_record held[RECORD_BATCH_SIZE];
    uint32_t count;
} record_batch;

KERNEL_FN void record_batch_flush(record_batch *own, const append_buffer *out) {
    uint64_t first = own->count > 0 ? atomic_add_u64(out->count, own->count) : 0;
    for (uint32_t k = 0; k < own->count && first + k < out->capacity; k++) {
        out->at[first + k] = own->held[k];
    }
    own->count = 0;
}

/* `contents` is any struct of four words. */
KERNEL_FN void record_batch_add(record_batch *own, const append_buffer *out, const void *contents) {
    memcpy(&own->held[own->count++], contents, sizeof(append_record));
    if (own->count == RECORD_BATCH_SIZE) {
        record_batch_flush(own, out);
    }
}

typedef struct {
    uint32_t *words;
    uint32_t value;
} fill_args;

KERNEL_FN void fill_words(const fill_args *args, size_t i) {
    args->words[i] = args->value;
}

KERNEL_FN void add_to_words(const fill_args *args, size_t i) {
    args->words[i] += args->value;
}

typedef struct {
    const append_record *from;
    append_record *to;
} copy_args;

KERNEL_FN void copy_records(const copy_args *args, size_t i) {
    args->to[i] = args->from[i];
}

/* A record's bucket is its first word less `first_key`. A record with no bucket is dropped. */
typedef struct {
    const append_record *loose;
    uint32_t first_key, keys;
    uint64_t *counts;
    const uint64_t *starts;
    append_record *sorted;
} bucket_args;

KERNEL_FN void count_buckets(const bucket_args *args, size_t i) {
    uint32_t key = args->loose[i].word[0] - args->first_key;
    if (key < args->keys) {
        atomic_add_u64(&args->counts[key], 1);
    }
}

KERNEL_FN void fill_buckets(const bucket_args *args, size_t i) {
    uint32_t key = args->loose[i].word[0] - args->first_key;
    if (key < args->keys) {
        uint64_t left = atomic_add_u64(&args->counts[key], UINT64_MAX) - 1;
        args->sorted[args->starts[key] + left] = args->loose[i];
    }
}
