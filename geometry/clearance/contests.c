#include <string.h>

#include "jobs/clearance/clearance.h"
#include "kernels/distance/overlap.h"

/* Beyond this, two parts are not listed. */
static double reach_of(const clearance_case *given) {
    return fmax(given->within, given->touch) + given->tolerance;
}

/* A coarse tolerance asks for less proof, and not for more to count as contact. */
static double contact_distance_at(const clearance_case *given, double size) {
    return fmin(default_distance_tolerance(size, given->error_bound), given->touch);
}

static status list_near_parts(arena *mem, const clearance_case *given, uint32_t part,
                              const oriented_box *box, uint32_t below, standing_list *out,
                              error *err) {
    const model_fork *fork = &given->models[1]->forks.at[below];
    vec4 gaps = gaps_of_boxes(&fork->boxes, box);
    for (int k = 0; k < FORK_WIDTH && fork->nodes[k].kind != NODE_NONE; k++) {
        model_node node = fork->nodes[k];
        if (gaps[k] > reach_of(given)) {
            continue;
        }
        if (node.kind == NODE_FORK) {
            TRY(list_near_parts(mem, given, part, box, node.link, out, err));
        } else if (!given->is_one_model || node.link > part) {
            TRY(PUSH(mem, *out, err, (standing){.parts = {part, node.link}}));
        }
    }
    return STATUS_OK;
}

status list_contests(arena *mem, const clearance_case *given, standing_list *out, error *err) {
    if (!given->lists_pairs) {
        return PUSH(mem, *out, err, (standing){.parts = {NOWHERE, NOWHERE}});
    }
    const distance_model *a = given->models[0];
    model_view view = model_on_host(a);
    placement back = placement_inverse(&given->pose);
    for (uint32_t p = 0; p < a->parts.count; p++) {
        oriented_box box = box_of_node(&view, a->part_nodes[p]);
        box = box_placed(&box, &back);
        TRY(list_near_parts(mem, given, p, &box, given->models[1]->root / FORK_WIDTH, out, err));
    }
    return STATUS_OK;
}

contest contest_of(const clearance_case *given, const standing *state) {
    contest made = {.pose = given->pose,
                    .best = state->best.distance,
                    .tolerance = given->tolerance,
                    .is_in_contact = state->best.kind >= FOUND_CONTACT,
                    .seeks_overlap = state->within == WITHIN_NEITHER,
                    .is_over = state->best.kind >= FOUND_CROSSING};
    interval sizes = {INFINITY, INFINITY}; /* of the smaller part, over all pairs */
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
    ANCHOR_OUTSIDE, /* or on the other's boundary, which the search then finds */
    ANCHOR_INSIDE,
    ANCHOR_IN_GAP, /* too near the other's boundary to tell, but not in contact with it */
} anchor_place;

/* Where an anchor of one side is in the other. If it is inside, `inside` gets the point. */
static anchor_place place_of_anchor(const contest *of, int which, const model_place *anchor,
                                    pair_finding *inside) {
    vec3 point = describe_place(&of->models[which], anchor).point;
    point = which ? placement_apply(&of->pose, point) : point;
    if (!may_be_inside(of, 1 - which, point)) {
        return ANCHOR_OUTSIDE;
    }
    point_location where = locate_point(of, 1 - which, point, of->touch.lower, of->touch.lower);
    if (where.found.side == SIDE_OUTSIDE) {
        return ANCHOR_OUTSIDE;
    }
    double touch = which ? contact_distance(of, where.foot.part, anchor->part)
                         : contact_distance(of, anchor->part, where.foot.part);
    if (where.found.side != SIDE_INSIDE ||
        !(where.depth > CLEAR_DEPTH * touch + gap_of_item(&of->models[which], anchor->item))) {
        return ANCHOR_IN_GAP;
    }
    *inside = (pair_finding){.kind = FOUND_INSIDE, .inside = point};
    inside->place[which].part = anchor->part;
    inside->place[1 - which].part = where.found.part;
    return ANCHOR_INSIDE;
}

/* Whether an anchor of one side is inside the other. Those of a part start with its outer shell, so
 * the first whose place is certain stands for the whole body. */
static bool find_anchor_inside(const clearance_case *given, const contest *of, int which,
                               bool tries_all, standing *state) {
    const distance_model *model = given->models[which];
    uint32_t only = state->parts[which];
    if (given->models[1 - which]->solids == 0) {
        return false;
    }
    tries_all |= of->models[which].is_mesh;
    for (uint32_t p = only == NOWHERE ? 0 : only; p < model->parts.count && p <= only; p++) {
        index_range anchors = model->anchors_of_part[p];
        anchor_place found = ANCHOR_IN_GAP;
        for (size_t k = 0; k < anchors.count && (tries_all || found == ANCHOR_IN_GAP); k++) {
            model_place anchor = {p, .item = model->anchors.at[anchors.first + k]};
            found = place_of_anchor(of, which, &anchor, &state->inside);
            if (found == ANCHOR_INSIDE) {
                return true;
            }
            state->may_be_within |= found == ANCHOR_IN_GAP && (tries_all || k + 1 == anchors.count);
        }
    }
    return false;
}

void begin_contest(const clearance_case *given, standing *state) {
    contest of = contest_of(given, state);
    for (int which = 2; which-- > 0 && state->within == WITHIN_NEITHER;) {
        if (find_anchor_inside(given, &of, which, false, state)) {
            /* It may still reach into a void of the other, and hold that void's shell. */
            bool holds = find_anchor_inside(given, &of, 1 - which, true, state);
            state->within = holds ? WITHIN_BOTH : which ? WITHIN_A : WITHIN_B;
        }
    }
    state->has_begun = true;
    state->lower = INFINITY;
    /* If one is inside, the only question left is whether their boundaries meet too. */
    state->best.distance = state->within != WITHIN_NEITHER ? 2 * of.touch.upper
                           : given->lists_pairs            ? reach_of(given)
                                                           : INFINITY;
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
