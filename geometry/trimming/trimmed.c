#include "geometry/trimming/trimmed.h"

#include <stdlib.h>
#include <string.h>

static status list_faces(trimming *t, size_t which) {
    const spline_model *model = t->all->given->models[which];
    const face_set *set = model->faces;
    if (!set) {
        TRY(faces_of_surfaces(t->mem, model, t->gap, &set, t->err));
    }
    TRY(NEW(t->mem, t->faces[which], set->uses.count, t->err));
    for (size_t f = 0; f < set->uses.count; f++) {
        t->faces[which][f] = face_in_model(set, model, f);
    }
    return STATUS_OK;
}

/* Whatever two surfaces do beyond the trims need not be decided. */
static bool is_trimmed_away(const trimming *t, const pair_leaf *of) {
    for (size_t which = 0; which < 2 && of->subpatches.kind > PAIR_OVERLAPPING; which++) {
        interval box[2];
        const trimmed_face *own =
            &t->faces[which][subpatch_range(t->all->given, of, which, box)->shape];
        if (!face_meets(own->set, own->boundary, box)) {
            return true;
        }
    }
    return false;
}

typedef struct {
    size_t faces[2], index;
} leaf_key;

static int by_faces(const void *left, const void *right) {
    const leaf_key *a = left;
    const leaf_key *b = right;
    for (size_t which = 0; which < 2; which++) {
        if (a->faces[which] != b->faces[which]) {
            return a->faces[which] < b->faces[which] ? -1 : 1;
        }
    }
    return COMPARE(a->index, b->index);
}

static status sort_leaves(trimming *t, const pair_leaf *found, size_t count) {
    intersection_state *all = t->all;
    leaf_key *keys;
    pair_leaf *sorted;
    TRY(NEW(t->mem, keys, count, t->err));
    for (size_t i = 0; i < count; i++) {
        keys[all->count] = (leaf_key){{patch_of_pair(all->given, found[i].spans, 0)->shape,
                                       patch_of_pair(all->given, found[i].spans, 1)->shape},
                                      i};
        all->count += !is_trimmed_away(t, &found[i]);
    }
    qsort(keys, all->count, sizeof *keys, by_faces);
    TRY(NEW(t->mem, sorted, all->count + t->contacts.count, t->err));
    for (size_t i = 0; i < all->count; i++) {
        sorted[i] = found[keys[i].index];
    }
    for (size_t k = 0; k < t->contacts.count; k++) {
        sorted[all->count + k] = leaf_of_contact(t, &t->contacts.at[k]);
    }
    all->leaves = sorted;
    return STATUS_OK;
}

status add_undecided(trimming *t, face_region added) {
    face_region_list *all = &t->all->undecided;
    for (size_t k = 0; k < all->count; k++) {
        if (box3_meet(all->at[k].bounds, added.bounds)) {
            all->at[k].bounds = box3_join(all->at[k].bounds, added.bounds);
            return STATUS_OK;
        }
    }
    return PUSH(t->mem, *all, t->err, added);
}

static box3 within_faces(const trimming *t, trimmed_face *const *both, box3 bounds) {
    for (size_t which = 0; which < 2; which++) {
        box3 own = box3_widen(both[which]->bounds, t->gap);
        if (box3_meet(own, bounds)) {
            bounds = box3_of(vec3_max(own.lower, bounds.lower), vec3_min(own.upper, bounds.upper));
        }
    }
    return bounds;
}

static status take_regions(trimming *t, const intersection_state *pair, size_t source) {
    trimmed_face *both[2] = {face_of_source(t, source, 0), face_of_source(t, source, 1)};
    for (size_t k = 0; k < pair->undecided.count; k++) {
        box3 bounds = within_faces(t, both, pair->undecided.at[k].bounds);
        TRY(add_undecided(t, region_of(t->all, bounds, source)));
    }
    if (pair->overlaps.count == 0) {
        return STATUS_OK;
    }
    box3 coincident = box3_empty();
    for (size_t k = 0; k < pair->overlaps.count; k++) {
        coincident = box3_join(coincident, pair->overlaps.at[k].bounds);
    }
    return find_areas(t, source_of_group(pair, pair->overlaps.at) + source,
                      within_faces(t, both, coincident));
}

/* Traces the leaves of one pair of faces, and crops the result to the faces. */
static status trace_pair(trimming *t, arena *scratch, index_range leaves) {
    spline_context ctx = *t->all->ctx;
    ctx.mem = scratch;
    intersection_state pair = {.ctx = &ctx, .given = t->all->given};
    curve_set curves;
    size_t first = SOURCES_PER_LEAF * leaves.first;
    TRY(cover_leaves(&pair, t->all->leaves + leaves.first, leaves.count));
    /* A singular region is hundreds of gaps wide, so a curve must go through its point, and not cut
     * the corner at the tip of a cone. */
    for (size_t s = 0; s < pair.cover.singular_regions.count; s++) {
        pair.cover.singular_regions.at[s].is_regular = false;
    }
    TRY(trace_branches(scratch, &pair.cover, &curves, t->err));
    for (size_t which = 0; which < 2; which++) {
        TRY(face_trace_edge(t->mem, face_of_source(t, first, which), t->gap, t->err));
    }
    for (size_t b = 0; b < curves.branches.count; b++) {
        TRY(crop_branch(t, &curves.branches.at[b], first + curves.branches.at[b].source));
    }
    for (size_t p = 0; p < curves.points.count; p++) {
        const special_point *next = &curves.points.at[p];
        curve_vertex found = {.source = first + next->source,
                              .radius = vec3_max_norm(place_of(next->radius)),
                              .is_isolated = next->degree == 0};
        memcpy(found.point, next->point, sizeof found.point);
        TRY(crop_vertex(t, found));
    }
    return take_regions(t, &pair, first);
}

static status trace_pairs(trimming *t) {
    const intersection_state *all = t->all;
    arena *scratch;
    TRY(arena_within(t->mem, &scratch, t->err));
    for (size_t first = 0, end = 0; first < all->count; first = end) {
        while (end < all->count &&
               have_same_faces(all, SOURCES_PER_LEAF * first, SOURCES_PER_LEAF * end)) {
            end++;
        }
        TRY(trace_pair(t, scratch, (index_range){first, end - first}));
        arena_free(scratch);
    }
    return STATUS_OK;
}

status trace_trimmed_faces(intersection_state *all, const pair_leaf *leaves, size_t count,
                           curve_set *out) {
    const spline_case *given = all->given;

    trimming t = {.all = all,
                  .mem = all->ctx->mem,
                  .err = all->ctx->err,
                  .gap = intersection_gap(given),
                  .size = smaller_model_size(given)};
    fat_arc_set kept;
    TRY(list_faces(&t, 0));
    TRY(list_faces(&t, 1));
    TRY(find_edge_contacts(&t));
    TRY(sort_leaves(&t, leaves, count));
    TRY(trace_pairs(&t));
    TRY(join_areas(&t));
    TRY(add_steep_contacts(&t));
    TRY(drop_duplicate_subcurves(&t));
    TRY(index_subcurves(&t, &kept));
    drop_covered_points(&t, &kept);
    TRY(check_contacts(&t, &kept));
    return stitch_subcurves(&t, &kept, out);
}
