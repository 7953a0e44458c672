#include "geometry/distance/pair_queries.h"

#include <assert.h>
#include <string.h>

#include "kernels/distance/closest.h"
#include "kernels/distance/overlap.h"

clearance_case clearance_case_of(const clearance_request *request) {
    const distance_model *a = request->a;
    const distance_model *b = request->b ? request->b : a;
    double shift = vec3_max_norm(request->pose.shift);
    double error_bound = a->error_bound + b->error_bound + 2 * COORDINATE_ERROR * shift;
    double size = fmin(a->size, b->size);
    double tolerance = distance_tolerance(request->tolerance, size, error_bound);
    assert(shift <= CLEARANCE_LONGEST_SHIFT);
    /* A coarse tolerance weakens the bounds, but does not widen the distance that counts as
     * contact. */
    return (clearance_case){.models = {a, b},
                            .is_one_model = !request->b,
                            .lists_pairs = request->lists_pairs || !request->b,
                            .pose = request->pose,
                            .within = request->within,
                            .tolerance = tolerance,
                            .touch = fmin(distance_tolerance(0, size, error_bound), tolerance),
                            .error_bound = error_bound};
}

/* Two parts that are farther apart than this are not listed. */
static double reach_of(const clearance_case *given) {
    return fmax(given->within, given->touch) + given->tolerance;
}

/* The contact distance of two parts, the smaller of which has this size. */
static double contact_distance_at(const clearance_case *given, double size) {
    return fmin(distance_tolerance(0, size, given->error_bound), given->touch);
}

static status list_near_parts(arena *mem, const clearance_case *given, uint32_t part,
                              const obb *box, uint32_t below, query_state_list *out, error *err) {
    const bvh4_block *block = &given->models[1]->blocks.at[below];
    vec4 separations = separations_of_boxes(&block->boxes, box);
    for (int k = 0; k < BVH4_WIDTH && block->nodes[k].kind != BVH4_EMPTY; k++) {
        bvh4_node node = block->nodes[k];
        if (separations[k] > reach_of(given)) {
            continue;
        }
        if (node.kind == BVH4_INNER) {
            TRY(list_near_parts(mem, given, part, box, node.link, out, err));
        } else if (!given->is_one_model || node.link > part) {
            TRY(PUSH(mem, *out, err, (query_state){.parts = {part, node.link}}));
        }
    }
    return STATUS_OK;
}

status list_queries(arena *mem, const clearance_case *given, query_state_list *out, error *err) {
    if (!given->lists_pairs) {
        return PUSH(mem, *out, err, (query_state){.parts = {NOWHERE, NOWHERE}});
    }
    const distance_model *a = given->models[0];
    model_view view = model_on_host(a);
    placement back = placement_inverse(&given->pose);
    for (uint32_t p = 0; p < a->parts.count; p++) {
        obb box = box_of_node(&view, a->part_nodes[p]);
        box = obb_placed(&box, &back);
        TRY(list_near_parts(mem, given, p, &box, given->models[1]->root / BVH4_WIDTH, out, err));
    }
    return STATUS_OK;
}

pair_query query_of(const clearance_case *given, const query_state *state) {
    pair_query made = {.pose = given->pose,
                       .best = state->best.distance,
                       .tolerance = given->tolerance,
                       .is_in_contact = state->best.kind >= FOUND_CONTACT,
                       .seeks_overlap = state->contained == WITHIN_NEITHER,
                       .is_over = state->best.kind >= FOUND_CROSSING};
    /* the range of the smaller part's size, over all pairs */
    interval sizes = {INFINITY, INFINITY};
    for (int k = 0; k < 2; k++) {
        const distance_model *model = given->models[k];
        const model_part *only =
            state->parts[k] == NOWHERE ? NULL : &model->parts.at[state->parts[k]];
        made.models[k] = model_on_host(model);
        made.roots[k] = only ? model->part_nodes[state->parts[k]] : model->root;
        made.seeks_overlap &= only ? only->is_solid : model->solids > 0;
        made.gaps += only ? only->gap : model->gap;
        sizes.lower = fmin(sizes.lower, only ? only->size : model->part_sizes.lower);
        sizes.upper = fmin(sizes.upper, only ? only->size : model->part_sizes.upper);
    }
    made.touch = interval_of(contact_distance_at(given, sizes.lower),
                             contact_distance_at(given, sizes.upper));
    return made;
}

typedef enum {
    SAMPLE_OUTSIDE, /* or on the other's boundary, which the search then finds */
    SAMPLE_INSIDE,
    SAMPLE_IN_GAP, /* too near the other's boundary to tell, but not in contact with it */
} sample_location;

/* Locates a sample point of one side in the other side. If it is inside, `inside` gets the
 * point. */
static sample_location locate_sample(const pair_query *of, int which, const model_place *sample,
                                     pair_finding *inside) {
    vec3 point = describe_place(&of->models[which], sample).point;
    point = which ? placement_apply(&of->pose, point) : point;
    if (!may_be_inside(of, 1 - which, point)) {
        return SAMPLE_OUTSIDE;
    }
    point_location where = locate_point(of, 1 - which, point, of->touch.lower, of->touch.lower);
    if (where.found.side == SIDE_OUTSIDE) {
        return SAMPLE_OUTSIDE;
    }
    double touch = which ? contact_distance(of, where.closest.part, sample->part)
                         : contact_distance(of, sample->part, where.closest.part);
    if (where.found.side != SIDE_INSIDE ||
        !(where.depth > CLEAR_DEPTH * touch + gap_of_item(&of->models[which], sample->item))) {
        return SAMPLE_IN_GAP;
    }
    *inside = (pair_finding){.kind = FOUND_INSIDE, .inside = point};
    inside->place[which].part = sample->part;
    inside->place[1 - which].part = where.found.part;
    return SAMPLE_INSIDE;
}

/* Whether a sample point of one side is inside the other side. The samples of a part start with its
 * outer shell, so the first whose location is certain stands for the whole body, unless
 * `tries_all`. */
static bool find_sample_inside(const clearance_case *given, const pair_query *of, int which,
                               bool tries_all, query_state *state) {
    const distance_model *model = given->models[which];
    uint32_t only = state->parts[which];
    if (given->models[1 - which]->solids == 0) {
        return false;
    }
    tries_all |= of->models[which].is_mesh;
    for (uint32_t p = only == NOWHERE ? 0 : only; p < model->parts.count && p <= only; p++) {
        index_range samples = model->samples_of_part[p];
        sample_location found = SAMPLE_IN_GAP;
        for (size_t k = 0; k < samples.count && (tries_all || found == SAMPLE_IN_GAP); k++) {
            model_place sample = {.part = p, .item = model->samples.at[samples.first + k]};
            found = locate_sample(of, which, &sample, &state->inside);
            if (found == SAMPLE_INSIDE) {
                return true;
            }
            state->may_be_contained |=
                found == SAMPLE_IN_GAP && (tries_all || k + 1 == samples.count);
        }
    }
    return false;
}

status begin_query(arena *mem, active_query *query, error *err) {
    const clearance_case *given = query->given;
    query_state *state = &query->state;
    assert(!state->has_begun && query->pairs.count == 0);
    pair_query of = query_of(given, state);
    for (int which = 2; which-- > 0 && state->contained == WITHIN_NEITHER;) {
        if (find_sample_inside(given, &of, which, false, state)) {
            /* The inner side may still reach into a void of the outer one, and hold that void's
             * shell. */
            bool holds = find_sample_inside(given, &of, 1 - which, true, state);
            state->contained = holds ? WITHIN_BOTH : which ? WITHIN_A : WITHIN_B;
        }
    }
    state->has_begun = true;
    state->lower = INFINITY;
    /* If one is inside, the only question left is whether their boundaries meet too. */
    state->best.distance = state->contained != WITHIN_NEITHER ? 2 * of.touch.upper
                           : given->lists_pairs               ? reach_of(given)
                                                              : INFINITY;
    open_pair roots = {0};
    for (int k = 0; k < 2; k++) {
        roots.side[k].at = branch_at(&of.models[k], of.roots[k], NOWHERE);
    }
    return PUSH(mem, query->pairs, err, roots);
}

bool is_better_finding(const pair_finding *a, const pair_finding *b) {
    static const int RANK[] = {[FOUND_CROSSING] = 0,
                               [FOUND_INSIDE] = 1,
                               [FOUND_CONTACT] = 2,
                               [FOUND_POINTS] = 3,
                               [FOUND_NOTHING] = 4};
    if (a->kind != b->kind) {
        return RANK[a->kind] < RANK[b->kind];
    }
    size_t start = offsetof(pair_finding, place);
    return a->distance != b->distance
               ? a->distance < b->distance
               : memcmp((const char *)a + start, (const char *)b + start, sizeof *a - start) < 0;
}
