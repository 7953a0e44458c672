/* What a task reports of a case: each leaf, and after it its arcs with their samples. The arcs of
 * all the task's cases share their launches. */
#include <string.h>

#include "geometry/intersect/intersect.h"
#include "node/arrays.h"

enum {
    ARCS_AT_ONCE = 1 << 15,
    /* The pool's first size, in samples. An arc takes two or three times the room that it keeps. */
    ROOM_PER_ARC = 32,
    LEAST_ROOM = 1 << 14,
};

/* A chart has one arc. A leaf that abuts has one along each of its sides. */
unsigned arcs_of_leaf(const sheet_pair *of) {
    return of->kind <= PAIR_TANGENT ? 1 : of->kind == PAIR_ABUTTING ? of->sides : 0;
}

typedef LIST(sheet_pair) chart_list;

static status add_charts(arena *mem, sheet_pair own, chart_list *to, error *err) {
    unsigned arcs = arcs_of_leaf(&own);
    for (unsigned side = 0; arcs >> side; side++) {
        if (own.kind == PAIR_ABUTTING) {
            own.sides = (uint8_t)(1 << side);
            own.free_axis = (uint8_t)(1 - side / 2);
        }
        TRY(arcs >> side & 1 ? PUSH(mem, *to, err, own) : STATUS_OK);
    }
    return STATUS_OK;
}

/* An arc gives up when the pool is full, so it is not known how much more would do. */
static status fill_pool(device *dev, arena *mem, sampling_args *args, size_t count, error *err) {
    arena *pool;
    TRY(arena_within(mem, &pool, err));
    uint64_t used = (ROOM_PER_ARC * count + LEAST_ROOM) * (SAMPLE_SIZE + 1);
    while (used > args->capacity) {
        arena_free(pool);
        args->capacity = MAX(used, 4 * args->capacity);
        TRY(DEVICE_NEW(dev, pool, args->pool, args->capacity, err));
        TRY(DEVICE_FILLED(dev, pool, args->used, 1, 0, err));
        TRY(device_launch(dev, (launch){KERNEL_sample_arcs, args, count, .heavy = true}, err));
        TRY(device_download(dev, &used, args->used, sizeof used, err));
    }
    return STATUS_OK;
}

/* Gives their arcs, one after another. */
static status sample_charts(const leaf_report *all, arena *mem, chart_list charts,
                            const double **out) {
    device *dev = all->bench->dev;
    error *err = all->bench->err;
    sampling_args args = {all->patches->on_device, .charts = charts.at};
    uint64_t size;
    TRY(DEVICE_MAP(dev, mem, args.charts, charts.count, err));
    TRY(DEVICE_NEW(dev, mem, args.heads, charts.count, err));
    TRY(DEVICE_NEW(dev, mem, args.places, charts.count, err));
    TRY(DEVICE_NEW(dev, mem, args.sizes, charts.count, err));
    TRY(fill_pool(dev, mem, &args, charts.count, err));
    TRY(running_sums(dev, mem, &args.sizes, charts.count, &size, err));
    TRY(DEVICE_NEW(dev, mem, args.packed, size, err));
    TRY(DEVICE_LAUNCH(dev, pack_arcs, &args, charts.count, err));
    *out = args.packed;
    return DEVICE_FETCH(dev, mem, *out, size, err);
}

/* The doubles that the arcs of a leaf take, from `first` on. */
static size_t size_of_arcs(const sheet_pair *of, const double *first) {
    size_t size = 0;
    for (unsigned arcs = arcs_of_leaf(of); arcs; arcs &= arcs - 1) {
        size += size_of_arc((const arc_head *)(first + size));
    }
    return size;
}

/* Reports leaves from `*next` on, as many as one launch takes. */
static status report_some(const leaf_report *all, arena *mem, size_t *next) {
    chart_list charts = {0};
    size_t end = *next;
    for (; end < all->count && charts.count < ARCS_AT_ONCE; end++) {
        TRY(add_charts(mem, all->leaves[end], &charts, all->bench->err));
    }
    const double none = 0;
    const double *arcs = &none;
    TRY(charts.count > 0 ? sample_charts(all, mem, charts, &arcs) : STATUS_OK);
    for (; *next < end; ++*next) {
        const sheet_pair *own = &all->leaves[*next];
        const pair_source *source = &all->sources[own->owner];
        size_t size = size_of_arcs(own, arcs);
        buffer_put(source->found, &source->spans, sizeof source->spans);
        buffer_put(source->found, own, sizeof *own);
        buffer_put(source->found, arcs, size * sizeof *arcs);
        arcs += size;
    }
    return STATUS_OK;
}

status report_leaves(const leaf_report *all) {
    device_begin_stage(all->bench->dev, "sample");
    for (size_t next = 0; next < all->count;) {
        arena mem = {0};
        status outcome = report_some(all, &mem, &next);
        arena_free(&mem);
        TRY(outcome);
    }
    return STATUS_OK;
}

status read_leaves(workbench *bench, byte_view found, leaf_list *out) {
    while (found.size > 0) {
        leaf next;
        bytes_get(&found, &next.spans, sizeof next.spans);
        bytes_get(&found, &next.sheets, sizeof next.sheets);
        next.arcs = (double *)found.data;
        bytes_take(&found, size_of_arcs(&next.sheets, next.arcs) * sizeof(double));
        TRY(PUSH(bench->mem, *out, bench->err, next));
    }
    return bytes_check(&found, bench->err);
}
