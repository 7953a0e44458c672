#include "geometry/intersect/intersect.h"

#include <assert.h>

#include "geometry/trimming/trimmed.h"

/* A self-intersection lists each two spans once, and each span with itself. */
static status list_span_pairs(spline_context *ctx, const spline_case *given, buffer *items) {
    device_begin_stage(ctx->dev, "pair spans");
    const spline_model *a = given->models[0];
    const spline_model *b = given->models[given->count - 1];
    assert(a->axes == 2 && b->axes == 2 && (given->count == 2 || !a->faces));
    for (uint32_t i = 0; i < a->spans; i++) {
        box3 near = box3_widen(a->features.at[i].bounds, intersection_gap(given));
        for (size_t cursor = 0, k;
             span_is_used(a, i) && box_tree_next(&b->tree, near, &cursor, &k);) {
            if (k < b->spans && span_is_used(b, k) && (given->count == 2 || k >= i)) {
                buffer_put(items, &(span_pair){{i, (uint32_t)k}}, sizeof(span_pair));
            }
        }
    }
    return STATUS_OK;
}

const spline_method INTERSECTION_METHOD = {
    .item_size = sizeof(span_pair), .list = list_span_pairs, .solve = subdivide_span_pairs};

static intersection_origin origin_of(const intersection_state *all, size_t source) {
    intersection_origin origin = {.is_tangential = is_tangential(all, source)};
    for (size_t which = 0; which < 2; which++) {
        const face_set *set = all->given->models[MIN(which, all->given->count - 1)]->faces;
        size_t face = origin.faces[which] = face_of(all, source, which);
        origin.parts[which] = set ? set->uses.at[face].part : face;
    }
    return origin;
}

/* Completes an answer that has its curves. */
static status name_faces(const intersection_state *all, intersection_answer *out) {
    spline_context *ctx = all->ctx;
    TRY(NEW(ctx->mem, out->branch_origins, out->curves.branches.count, ctx->err));
    TRY(NEW(ctx->mem, out->point_origins, out->curves.points.count, ctx->err));
    for (size_t b = 0; b < out->curves.branches.count; b++) {
        out->branch_origins[b] = origin_of(all, out->curves.branches.at[b].source);
    }
    for (size_t p = 0; p < out->curves.points.count; p++) {
        out->point_origins[p] = origin_of(all, out->curves.points.at[p].source);
    }
    for (size_t k = 0; k < all->overlaps.count; k++) {
        const leaf_group *own = &all->overlaps.at[k];
        face_region overlap = region_of(all, own->bounds, source_of_group(all, own));
        TRY(PUSH(ctx->mem, out->overlaps, ctx->err, overlap));
    }
    out->undecided = all->undecided;
    out->bridged = all->bridged;
    return STATUS_OK;
}

status intersection_read(spline_context *ctx, const spline_case *given, void *records, size_t size,
                         intersection_answer *out) {
    pair_leaf_list leaves = {0};
    intersection_state all = {.ctx = ctx, .given = given};
    *out = (intersection_answer){.is_trimmed = has_trims(given)};
    device_begin_stage(ctx->dev, "curves");
    TRY(read_leaves(ctx, (byte_view){.data = records, .size = size}, &leaves));
    for (size_t i = 0; i < leaves.count; i++) {
        confirm_overlap(given, &leaves.at[i]);
    }
    if (out->is_trimmed) {
        TRY(trace_trimmed_faces(&all, leaves.at, leaves.count, &out->curves));
    } else {
        TRY(cover_leaves(&all, leaves.at, leaves.count));
        TRY(trace_curves(ctx->mem, &all.cover, &out->curves, ctx->err));
    }
    return name_faces(&all, out);
}

status intersect_surfaces(spline_context *ctx, const spline_case *given, intersection_answer *out) {
    item_chunk all;
    TRY(spline_list_items(ctx, &INTERSECTION_METHOD, given, &all));
    TRY(spline_solve_chunks(ctx, &INTERSECTION_METHOD, &all, 1));
    return intersection_read(ctx, given, all.records->data, all.records->size, out);
}
