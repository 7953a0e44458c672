#include <string.h>

#include "jobs/clearance/clearance.h"
#include "kernels/distance/overlap.h"

/* Beyond this, two parts are not listed. */
static double reach_of(const clearance_scene *given) {
    return fmax(given->within, given->touch) + given->tolerance;
}

static status list_near_parts(arena *mem, const clearance_scene *given, uint32_t part,
                              const oriented_box *box, uint32_t below, standing_list *out,
                              error *err) {
    const model_fork *fork = &given->models[1]->forks.at[below];
    quad gaps = gaps_of_boxes(&fork->boxes, box);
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

status list_contests(arena *mem, const clearance_scene *given, standing_list *out, error *err) {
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

contest contest_of(const clearance_scene *given, const standing *state) {
    contest made = {.pose = given->pose,
                    .best = state->best.distance,
                    .tolerance = given->tolerance,
                    .touch = given->touch,
                    .seeks_overlap = state->within == WITHIN_NEITHER,
                    .is_over = state->best.kind >= FOUND_CROSSING};
    for (int k = 0; k < 2; k++) {
        const distance_model *model = given->models[k];
        uint32_t part = state->parts[k];
        made.models[k] = model_on_host(model);
        made.roots[k] = part == NOWHERE ? model->root : model->part_nodes[part];
        made.seeks_overlap &= part == NOWHERE ? model->solids > 0 : model->parts.at[part].is_solid;
    }
    return made;
}

/* Whether an anchor of one side is inside the other. The first of each part is on its outer shell,
 * and so it stands for a whole body. */
static bool find_anchor_inside(const clearance_scene *given, const contest *of, int which,
                               bool tries_all, standing *state) {
    const distance_model *model = given->models[which];
    uint32_t only = state->parts[which];
    if (given->models[1 - which]->solids == 0) {
        return false;
    }
    for (uint32_t p = only == NOWHERE ? 0 : only; p < model->parts.count && p <= only; p++) {
        stretch anchors = model->anchors_of_part[p];
        size_t count = tries_all || of->models[which].is_mesh ? anchors.count : 1;
        for (size_t k = 0; k < count; k++) {
            model_place place = {p, .item = model->anchors.at[anchors.first + k]};
            vec3 point = describe_place(&of->models[which], &place).point;
            point = which ? placement_apply(&of->pose, point) : point;
            uint32_t around;
            if (is_deep_inside(of, 1 - which, point, of->touch, &around)) {
                state->inside = (pair_finding){.kind = FOUND_INSIDE, .inside = point};
                state->inside.place[which].part = p;
                state->inside.place[1 - which].part = around;
                return true;
            }
        }
    }
    return false;
}

void begin_contest(const clearance_scene *given, standing *state) {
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
    state->best.distance = state->within != WITHIN_NEITHER ? 2 * given->touch
                           : given->lists_pairs            ? reach_of(given)
                                                           : INFINITY;
}

bool is_better_finding(const pair_finding *a, const pair_finding *b) {
    static const int RANK[] = {
        [FOUND_CROSSING] = 0, [FOUND_INSIDE] = 1, [FOUND_POINTS] = 2, [FOUND_NOTHING] = 3};
    if (a->kind != b->kind) {
        return RANK[a->kind] < RANK[b->kind];
    }
    size_t start = offsetof(pair_finding, place);
    return a->distance != b->distance
               ? a->distance < b->distance
               : memcmp((const char *)a + start, (const char *)b + start, sizeof *a - start) < 0;
}
