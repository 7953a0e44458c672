/* The records of the search: each leaf, and after it its arcs with their samples. The arcs of all
 * cases share their launches. */

#include "geometry/intersect/leaves.h"
#include "node/arrays.h"

enum {
    ARCS_AT_ONCE = 1 << 15,
    /* The pool's first size, in samples. An arc takes two or three times the room that it keeps. */
    ROOM_PER_ARC = 32,
    LEAST_ROOM = 1 << 14,
};

/* A chart has one arc. An abutting leaf has one along each of its sides. */
unsigned arcs_of_leaf(const subpatch_pair *of) {
    return of->kind <= PAIR_TANGENT ? 1 : of->kind == PAIR_ABUTTING ? of->sides : 0;
}

typedef LIST(subpatch_pair) chart_list;

static status add_charts(arena *mem, subpatch_pair own, chart_list *to, error *err) {
    unsigned arcs = arcs_of_leaf(&own);
    for (unsigned side = 0; arcs >> side; side++) {
        if (own.kind == PAIR_ABUTTING) {
            own.sides = (uint8_t)(1 << side);
            own.free_axis = (uint8_t)(1 - side / 2);
        }
        if (arcs >> side & 1) {
            TRY(PUSH(mem, *to, err, own));
        }
    }
    return STATUS_OK;
}

/* Samples the arcs, with a larger pool each time until they all fit. An arc stops when the pool is
 * full, so the size that is needed is not known. */
static status fill_pool(device *dev, arena *mem, sampling_args *args, size_t count, error *err) {
    arena *pool;
    TRY(arena_within(mem, &pool, err));
    uint64_t used = (ROOM_PER_ARC * count + LEAST_ROOM) * (SAMPLE_SIZE + 1);
    while (used > args->capacity) {
        arena_free(pool);
        args->capacity = MAX(used, 4 * args->capacity);
        TRY(DEVICE_NEW(dev, pool, args->pool, args->capacity, err));
        TRY(DEVICE_FILLED(dev, pool, args->used, 1, 0, err));
        TRY(device_launch(
            dev,
            (launch){.kernel = KERNEL_sample_arcs, .args = args, .items = count, .heavy = true},
            err));
        TRY(device_download(dev, &used, args->used, sizeof used, err));
    }
    return STATUS_OK;
}

/* Samples the charts. `out` gets their arcs, one after another. */
static status sample_charts(const found_leaves *all, arena *mem, chart_list charts,
                            const double **out) {
    device *dev = all->ctx->dev;
    error *err = all->ctx->err;
    sampling_args args = {.tables = all->patches->on_device, .charts = charts.at};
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
static size_t size_of_arcs(const subpatch_pair *of, const double *first) {
    size_t size = 0;
    for (unsigned arcs = arcs_of_leaf(of); arcs; arcs &= arcs - 1) {
        size += size_of_arc((const arc_head *)(first + size));
    }
    return size;
}

/* Writes the records of the leaves from `*next` on, as many as one launch takes. */
static status record_some(const found_leaves *all, arena *mem, size_t *next) {
    chart_list charts = {0};
    size_t end = *next;
    for (; end < all->count && charts.count < ARCS_AT_ONCE; end++) {
        TRY(add_charts(mem, all->leaves[end], &charts, all->ctx->err));
    }
    const double none = 0;
    const double *arcs = &none;
    if (charts.count > 0) {
        TRY(sample_charts(all, mem, charts, &arcs));
    }
    for (; *next < end; ++*next) {
        const subpatch_pair *own = &all->leaves[*next];
        const pair_source *source = &all->sources[own->owner];
        size_t size = size_of_arcs(own, arcs);
        buffer_put(source->records, &source->spans, sizeof source->spans);
        buffer_put(source->records, own, sizeof *own);
        buffer_put(source->records, arcs, size * sizeof *arcs);
        arcs += size;
    }
    return STATUS_OK;
}

status record_leaves(const found_leaves *all) {
    device_begin_stage(all->ctx->dev, "sample");
    for (size_t next = 0; next < all->count;) {
        arena mem = {0};
        status outcome = record_some(all, &mem, &next);
        arena_free(&mem);
        TRY(outcome);
    }
    return STATUS_OK;
}

status read_leaves(spline_context *ctx, byte_view found, pair_leaf_list *out) {
    while (found.size > 0) {
        pair_leaf next;
        bytes_get(&found, &next.spans, sizeof next.spans);
        bytes_get(&found, &next.subpatches, sizeof next.subpatches);
        next.arcs = (double *)found.data;
        bytes_take(&found, size_of_arcs(&next.subpatches, next.arcs) * sizeof(double));
        TRY(PUSH(ctx->mem, *out, ctx->err, next));
    }
    return bytes_check(&found, ctx->err);
}
