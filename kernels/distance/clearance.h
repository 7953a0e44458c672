/* The kernel for clearance: one level of the open pairs of any number of contests.
 *
 * A pair of nodes is searched depth first, nearer boxes first, for a fixed number of steps. That
 * finds good points early. What is left, and the halves of every cell that stays open, make the
 * next level, which starts from the best points of this one. */
#pragma once

#include <string.h>

#include "kernels/distance/leaves.h"

/* A pair of leaves costs about as much as this many pairs of boxes. */
enum { STEPS_A_LEVEL = 1024, STEPS_A_LEAF = 12 };

typedef struct {
    model_branch at[2];
    double lower;
} waiting_pair;

KERNEL_FN void enter_parts(pair_search *s, uint32_t first, uint32_t second) {
    if (first != s->parts[0] || second != s->parts[1]) {
        placement back = placement_of_part(s->of, 0, first);
        placement own = placement_of_part(s->of, 1, second);
        back = placement_inverse(&back);
        s->relative = placement_after(&back, &own);
        s->parts[0] = first;
        s->parts[1] = second;
    }
}

KERNEL_FN open_pair pair_of_nodes(uint32_t index, const waiting_pair *from) {
    open_pair made;
    memset(&made, 0, sizeof made);
    made.contest = index;
    made.lower = from->lower;
    made.side[0].at = from->at[0];
    made.side[1].at = from->at[1];
    return made;
}

/* Opens the larger of two nodes, and gives its two pairs with the nearer last. */
KERNEL_FN void open_nodes(const pair_search *s, const waiting_pair *from,
                          const model_node *const *whole, waiting_pair *out) {
    double sizes[2];
    for (int k = 0; k < 2; k++) {
        sizes[k] =
            whole[k]->kind == NODE_FORK ? vec3_dot(whole[k]->box.half, whole[k]->box.half) : -1;
    }
    int opened = sizes[1] > sizes[0];
    const model_view *model = &s->of->models[opened];
    const model_node *nodes[2] = {whole[0], whole[1]};
    oriented_box boxes[2];
    waiting_pair halves[2] = {*from, *from};
    double order[2];
    for (uint32_t k = 0; k < 2; k++) {
        nodes[opened] = &model->nodes[whole[opened]->link + k];
        boxes[0] = nodes[0]->box;
        if (opened || k == 0) {
            boxes[1] = box_placed(&nodes[1]->box, &s->relative);
        }
        double gap =
            most_of(gap_of_round_nodes(s, nodes, boxes), gap_of_boxes(&boxes[0], &boxes[1]));
        /* Of boxes that meet, the ones whose centres are nearer come first. */
        order[k] = gap > 0 ? gap : -1 / (1 + vec3_distance(boxes[0].centre, boxes[1].centre));
        halves[k].lower = most_of(gap, from->lower);
        halves[k].at[opened] = branch_at(model, whole[opened]->link + k, from->at[opened].part);
    }
    int nearer = order[1] < order[0];
    out[0] = halves[1 - nearer];
    out[1] = halves[nearer];
}

KERNEL_FN void search_nodes(pair_search *s, const open_pair *given) {
    waiting_pair waiting[2 * MODEL_DEPTH];
    waiting_pair first = {{given->side[0].at, given->side[1].at}, given->lower};
    waiting[0] = first;
    for (int count = 1, steps = 0; count > 0;) {
        waiting_pair next = waiting[--count];
        if (is_out_of_reach(s, next.lower)) {
            continue;
        }
        const model_node *nodes[2] = {&s->of->models[0].nodes[next.at[0].node],
                                      &s->of->models[1].nodes[next.at[1].node]};
        if (steps >= STEPS_A_LEVEL) {
            open_pair left = pair_of_nodes(given->contest, &next);
            send_pair(s, &left);
            continue;
        }
        enter_parts(s, next.at[0].part, next.at[1].part);
        if (nodes[0]->kind == NODE_FORK || nodes[1]->kind == NODE_FORK) {
            open_nodes(s, &next, nodes, &waiting[count]);
            count += 2;
            steps += 2;
        } else {
            open_pair leaves = pair_of_nodes(given->contest, &next);
            search_leaves(s, &leaves);
            steps += STEPS_A_LEAF;
        }
    }
}

/* From each model's foot to the other's and back, for a first distance to beat. */
KERNEL_COLD void rally(pair_search *s) {
    enum { STROKES = 3 };
    const contest *of = s->of;
    vec3 point = placement_apply(&of->pose, of->models[1].nodes[of->roots[1]].box.centre);
    for (int stroke = 0; stroke < STROKES; stroke++) {
        int k = stroke % 2;
        foot_search nearest;
        find_foot(&of->models[k], of->roots[k], k ? placement_undo(&of->pose, point) : point,
                  of->tolerance, &nearest);
        if (nearest.foot.part == NOWHERE) {
            return;
        }
        point = describe_place(&of->models[k], &nearest.foot).point;
        point = k ? placement_apply(&of->pose, point) : point;
        s->found.place[k] = nearest.foot;
        if (stroke == STROKES - 1) {
            s->found.kind = FOUND_POINTS;
            s->found.distance = nearest.distance;
        }
    }
}

KERNEL_FN void search_pairs(const clearance_args *args, size_t i) {
    const open_pair *given = &args->pairs[i];
    pair_search s;
    memset(&s.found, 0, sizeof s.found);
    s.args = args;
    s.of = &args->contests[given->contest];
    s.found.contest = given->contest;
    s.found.distance = s.of->best;
    s.settled = INFINITY;
    s.parts[0] = s.parts[1] = NOWHERE;
    s.relative = s.of->pose;
    if (s.of->is_over || is_out_of_reach(&s, given->lower)) {
        return;
    }
    if (s.of->best == INFINITY) {
        rally(&s);
    }
    if (given->halvings == 0) {
        search_nodes(&s, given);
    } else {
        enter_parts(&s, given->side[0].at.part, given->side[1].at.part);
        search_leaves(&s, given);
    }
    if (s.found.kind != FOUND_NOTHING) {
        args->findings[shared_add(&args->counts->findings, 1)] = s.found;
    }
    uint64_t bits;
    s.settled = fabs(s.settled);
    memcpy(&bits, &s.settled, sizeof bits);
    if (s.settled < INFINITY) {
        shared_raise(&args->tallies[given->contest].settled, ~bits);
    }
}
