/* Makes the cover that geometry/curves traces: the arcs of the charts, and the singular regions. */
#include <string.h>

#include "geometry/intersect/leaves.h"

static interval range_of(const intersection_state *all, const pair_leaf *of, size_t axis) {
    return patch_of_pair(all->given, of->spans, axis / 2)->range[axis % 2];
}

static void limit_arc(void *state, size_t source, interval *limits) {
    for (size_t c = 0; c < POINT_WIDTH; c++) {
        limits[c] = c < POINT_UV ? (interval){-INFINITY, INFINITY}
                                 : range_of(state, leaf_of(state, source), c - POINT_UV);
    }
}

/* Whether a sample belongs to a curve. It does not on a seam, or in or along an overlap. */
static bool admits_point(void *state, size_t source, const double *point,
                         const double *error_bound) {
    const intersection_state *all = state;
    vec3 place = vec3_of(point[0], point[1], point[2]);
    double room[POINT_WIDTH];
    for (size_t c = 0; c < POINT_WIDTH; c++) {
        room[c] = 4 * error_bound[c];
    }
    return !is_on_seam(all, leaf_of(all, source), point, room) &&
           !is_in_overlap(all, box3_widen(box3_of(place, place), room[0]));
}

static bool are_alike(void *state, size_t first, size_t second) {
    return is_tangential(state, first) == is_tangential(state, second) &&
           have_same_faces(state, first, second);
}

static status add_arcs(intersection_state *all, size_t index) {
    double *next = all->leaves[index].arcs;
    for (unsigned sides = arcs_of_leaf(&all->leaves[index].subpatches); sides; sides &= sides - 1) {
        arc_head *head = (arc_head *)next;
        curve_arc added = {.source = SOURCES_PER_LEAF * index + (size_t)__builtin_ctz(sides),
                           .count = head->count,
                           .samples = samples_of_arc(head),
                           .errors = {head->error_bound, head->slack, head->error}};
        TRY(PUSH(all->ctx->mem, all->cover.sampled, all->ctx->err, added));
        next += size_of_arc(head);
    }
    return STATUS_OK;
}

static status load_leaves(intersection_state *all, pair_leaf *leaves) {
    const span_pair *latest = NULL;
    all->leaves = leaves;
    for (size_t i = 0; i < all->count; i++) {
        if (leaves[i].subpatches.kind < PAIR_OVERLAPPING) {
            TRY(add_arcs(all, i));
            continue;
        }
        if (!latest || memcmp(latest, &leaves[i].spans, sizeof *latest) != 0) {
            latest = &leaves[i].spans;
            TRY(pair_table_add(all->ctx, &all->patches, all->given, *latest));
        }
        leaves[i].subpatches.owner = (uint32_t)all->patches.pairs.count - 1;
    }
    return STATUS_OK;
}

curve_cover cover_of(intersection_state *all) {
    return (curve_cover){.width = POINT_WIDTH,
                         .space = POINT_UV,
                         .tolerance = all->given->tolerance,
                         .domains = 2,
                         .has_twin_domains = all->given->count == 1,
                         .state = all,
                         .limit = limit_arc,
                         .admits = admits_point,
                         .are_alike = are_alike};
}

status cover_leaves(intersection_state *all, pair_leaf *leaves, size_t count) {
    all->count = count;
    all->cover = cover_of(all);
    TRY(load_leaves(all, leaves));
    TRY(find_singular_regions(all));
    for (size_t s = 0; s < all->cover.singular_regions.count; s++) {
        all->cover.singular_regions.at[s].source *= SOURCES_PER_LEAF;
    }
    return STATUS_OK;
}
