/* The curves of one case, from its arcs. */
#include <string.h>

#include "geometry/trimming/trimmed.h"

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
        curve_arc added = {SOURCES_PER_LEAF * index + (size_t)__builtin_ctz(sides), head->count,
                           samples_of_arc(head),
                           .errors = {head->error_bound, head->slack, head->error}};
        TRY(PUSH(all->bench->mem, all->cover.sampled, all->bench->err, added));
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
            TRY(pair_table_add(all->bench, &all->patches, all->given, *latest));
        }
        leaves[i].subpatches.owner = (uint32_t)all->patches.pairs.count - 1;
    }
    return STATUS_OK;
}

curve_cover cover_of(intersection_state *all) {
    return (curve_cover){POINT_WIDTH,
                         POINT_UV,
                         all->given->tolerance,
                         .domains = 2,
                         .has_twin_domains = all->given->count == 1,
                         .state = all,
                         .limit = limit_arc,
                         .admits = admits_point,
                         .are_alike = are_alike};
}

status cover_leaves(intersection_state *all, pair_leaf *found) {
    all->cover = cover_of(all);
    TRY(load_leaves(all, found));
    TRY(find_singular_regions(all));
    for (size_t s = 0; s < all->cover.singular_regions.count; s++) {
        all->cover.singular_regions.at[s].source *= SOURCES_PER_LEAF;
    }
    return STATUS_OK;
}

status read_intersection(workbench *bench, const spline_case *given, const void *found,
                         size_t bytes, answer *to) {
    pair_leaf_list leaves = {0};
    device_begin_stage(bench->dev, "curves");
    TRY(read_leaves(bench, (byte_view){found, .size = bytes}, &leaves));
    for (size_t i = 0; i < leaves.count; i++) {
        confirm_overlap(given, &leaves.at[i]);
    }
    if (has_trims(given)) {
        return read_trimmed(bench, given, leaves.at, leaves.count, to);
    }
    intersection_state all = {bench, given, .count = leaves.count};
    curve_set curves;
    TRY(cover_leaves(&all, leaves.at));
    TRY(trace_curves(bench->mem, &all.cover, &curves, bench->err));
    put_intersection(&all, &curves, to);
    return STATUS_OK;
}
