/* This takes the place of node/cuda/cub.cu: each primitive as CUB's documentation defines it. */
#include <stdlib.h>
#include <string.h>

#include "node/cuda/cub.h"
#include "tests/standin/standin.h"

typedef struct {
    cub_call call;
    void *space;
} queued_primitive;

typedef struct {
    uint64_t key;
    size_t place;
} sort_item;

static size_t space_for(const cub_call *call) {
    return 1 + (size_t)call->count * (call->primitive == CUB_SORT ? sizeof(sort_item) : 1);
}

static int by_key_then_place(const void *left, const void *right) {
    const sort_item *a = left;
    const sort_item *b = right;
    if (a->key != b->key) {
        return a->key < b->key ? -1 : 1;
    }
    return a->place < b->place ? -1 : 1;
}

static void sort(const cub_call *call, sort_item *items) {
    size_t count = (size_t)call->count;
    for (size_t i = 0; i < count; i++) {
        items[i] = (sort_item){call->in[i], i};
    }
    qsort(items, count, sizeof *items, by_key_then_place);
    for (size_t i = 0; i < count; i++) {
        call->out[i] = items[i].key;
        call->indices_out[i] = call->indices_in[items[i].place];
    }
}

static void fold(const cub_call *call) {
    uint64_t total = call->primitive == CUB_MIN ? UINT64_MAX : 0;
    for (int i = 0; i < call->count; i++) {
        if (call->primitive == CUB_SELECT) {
            if (call->flags[i]) {
                call->indices_out[total++] = (uint32_t)i;
            }
        } else if (call->primitive == CUB_MIN || call->primitive == CUB_MAX) {
            total = (call->in[i] < total) == (call->primitive == CUB_MIN) ? call->in[i] : total;
        } else {
            total += call->in[i];
        }
        call->out[call->primitive == CUB_INCLUSIVE_SUM ? i : 0] = total;
    }
}

static void run_primitive(const void *work) {
    const queued_primitive *queued = work;
    memset(queued->space, 0xEE, space_for(&queued->call));
    if (queued->call.primitive == CUB_SORT) {
        sort(&queued->call, queued->space);
    } else {
        fold(&queued->call);
    }
}

cudaError_t cub_run(const cub_call *call, void *space, size_t *space_bytes, cudaStream_t stream) {
    STANDIN_ENTER();
    cudaError_t stale = cudaGetLastError();
    if (stale != cudaSuccess) {
        return standin_refuse(stale, "CUB reports an earlier error that was not cleared");
    }
    if (!space) {
        *space_bytes = space_for(call);
        return cudaSuccess;
    }
    const void *arrays[] = {call->in, call->out, call->flags, call->indices_in, call->indices_out};
    bool reachable = *space_bytes >= space_for(call) && standin_on_device(space, *space_bytes);
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        reachable &= !arrays[i] || standin_on_device(arrays[i], 1);
    }
    if (!reachable) {
        return standin_refuse(cudaErrorIllegalAddress, "a primitive was given host memory");
    }
    queued_primitive queued = {*call, space};
    standin_count_launch((size_t)call->count);
    return standin_enqueue(stream, run_primitive, &queued, sizeof queued);
}
