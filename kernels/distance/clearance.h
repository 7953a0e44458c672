/* The kernel for clearance: one level of the open pairs of any number of queries.
 *
 * A pair of BVH nodes is searched depth first, nearer boxes first, for a fixed number of steps.
 * That finds good points early. The pairs that are left, and the halves of every cell that stays
 * open, make the next level, which starts from the best points of this one. */
#pragma once

#include <string.h>

#include "kernels/distance/leaf_pair.h"

/* The work of one item, and the rough costs of opening a block and of searching a pair of leaves
 * (heuristic). More steps save launches, and fewer share the best distance sooner. */
enum { STEPS_PER_LEVEL = 1024, STEPS_PER_BLOCK = 2, STEPS_PER_LEAF = 12 };

typedef struct {
    model_branch at[2];
    double lower;
} waiting_pair;

KERNEL_FN void enter_parts(clearance_search *s, uint32_t first, uint32_t second) {
    if (first != s->parts[0] || second != s->parts[1]) {
        placement back = placement_of_part(s->of, 0, first);
        placement own = placement_of_part(s->of, 1, second);
        back = placement_inverse(&back);
        s->relative = placement_compose(&back, &own);
        s->parts[0] = first;
        s->parts[1] = second;
    }
}

KERNEL_FN open_pair pair_of_nodes(uint32_t index, const waiting_pair *from) {
    open_pair made;
    memset(&made, 0, sizeof made);
    made.query = index;
    made.lower = from->lower;
    made.side[0].at = from->at[0];
    made.side[1].at = from->at[1];
    return made;
}

/* The stack of a depth-first search, with the nearest pair of each block on top. What does not fit
 * is left to the next level. */
enum { MOST_WAITING_PAIRS = 48 };
typedef struct {
    int count;
    waiting_pair at[MOST_WAITING_PAIRS];
} pair_stack;

/* The separation of the round bounds of two nodes, both of which have one. */
KERNEL_COLD double separation_of_round_child(const clearance_search *s, const waiting_pair *pair) {
    const bvh4_node *nodes[2];
    obb boxes[2];
    for (int k = 0; k < 2; k++) {
        nodes[k] = node_of(&s->of->models[k], pair->at[k].node);
        boxes[k] = box_of_node(&s->of->models[k], pair->at[k].node);
    }
    boxes[1] = obb_placed(&boxes[1], &s->relative);
    return separation_of_round_nodes(s, nodes, boxes);
}

/* Opens the larger of two nodes, and keeps those of its pairs that are within reach. */
KERNEL_FN void open_nodes(const clearance_search *s, const waiting_pair *from,
                          const bvh4_node *const *whole, pair_stack *waiting) {
    obb boxes[2];
    double sizes[2];
    for (int k = 0; k < 2; k++) {
        boxes[k] = box_of_node(&s->of->models[k], from->at[k].node);
        sizes[k] = whole[k]->kind == BVH4_INNER ? vec3_dot(boxes[k].half, boxes[k].half) : -1;
    }
    int opened = sizes[1] > sizes[0];
    const model_view *model = &s->of->models[opened];
    const bvh4_block *block = &model->blocks[whole[opened]->link];
    placement move = opened ? placement_inverse(&s->relative) : s->relative;
    obb other = obb_placed(&boxes[1 - opened], &move);
    vec4 separations = separations_of_boxes(&block->boxes, &other);
    vec3x4 apart = vec3x4_sub(block->boxes.centre, vec3x4_all(other.centre));
    vec4 squares = vec3x4_dot(apart, apart);
    waiting_pair *kept = &waiting->at[waiting->count];
    double order[BVH4_WIDTH];
    int count = 0;
    for (int k = 0; k < BVH4_WIDTH && block->nodes[k].kind != BVH4_EMPTY; k++) {
        waiting_pair next = *from;
        uint32_t child = whole[opened]->link * BVH4_WIDTH + (uint32_t)k;
        double separation = separations[k];
        next.at[opened] = branch_at(model, child, from->at[opened].part);
        if (block->nodes[k].round_index != NO_ROUND_BOUND &&
            whole[1 - opened]->round_index != NO_ROUND_BOUND && !is_out_of_reach(s, separation)) {
            separation = most_of(separation_of_round_child(s, &next), separation);
        }
        next.lower = most_of(separation, from->lower);
        if (is_out_of_reach(s, next.lower)) {
            continue;
        }
        /* Among boxes that meet, the ones whose centres are nearer come first. */
        double rank = separation > 0 ? separation : -1 / squares[k];
        int place = count++;
        for (; place > 0 && order[place - 1] <= rank; place--) {
            order[place] = order[place - 1];
            kept[place] = kept[place - 1];
        }
        order[place] = rank;
        kept[place] = next;
    }
    waiting->count += count;
}

KERNEL_FN void search_nodes(clearance_search *s, const open_pair *given) {
    pair_stack waiting;
    waiting_pair first = {{given->side[0].at, given->side[1].at}, given->lower};
    waiting.count = 1;
    waiting.at[0] = first;
    for (int steps = 0; waiting.count > 0;) {
        waiting_pair next = waiting.at[--waiting.count];
        if (is_out_of_reach(s, next.lower)) {
            continue;
        }
        const bvh4_node *nodes[2] = {node_of(&s->of->models[0], next.at[0].node),
                                     node_of(&s->of->models[1], next.at[1].node)};
        bool is_inner = nodes[0]->kind == BVH4_INNER || nodes[1]->kind == BVH4_INNER;
        if (steps >= STEPS_PER_LEVEL ||
            (is_inner && waiting.count + BVH4_WIDTH > MOST_WAITING_PAIRS)) {
            open_pair left = pair_of_nodes(given->query, &next);
            send_pair(s, &left);
            continue;
        }
        enter_parts(s, next.at[0].part, next.at[1].part);
        if (is_inner) {
            open_nodes(s, &next, nodes, &waiting);
            steps += STEPS_PER_BLOCK;
        } else {
            open_pair leaves = pair_of_nodes(given->query, &next);
            search_leaves(s, &leaves);
            steps += STEPS_PER_LEAF;
        }
    }
}

/* Projects a point onto each model in turn, which gives a first upper bound on the distance. */
KERNEL_COLD void alternate_projections(clearance_search *s) {
    enum { PROJECTIONS = 3 };
    const pair_query *of = s->of;
    vec3 point = placement_apply(&of->pose, box_of_node(&of->models[1], of->roots[1]).centre);
    for (int turn = 0; turn < PROJECTIONS; turn++) {
        int k = turn % 2;
        point_search nearest;
        search_closest(&of->models[k], of->roots[k],
                       k ? placement_apply_inverse(&of->pose, point) : point, of->tolerance,
                       &nearest);
        if (nearest.closest.part == NOWHERE) {
            return;
        }
        point = describe_place(&of->models[k], &nearest.closest).point;
        point = k ? placement_apply(&of->pose, point) : point;
        s->found.place[k] = nearest.closest;
        if (turn == PROJECTIONS - 1) {
            double touch = contact_distance(of, s->found.place[0].part, s->found.place[1].part);
            s->found.kind = nearest.distance <= touch ? FOUND_CONTACT : FOUND_POINTS;
            s->found.distance = nearest.distance;
        }
    }
}

KERNEL_FN void search_pairs(const clearance_args *args, size_t i) {
    const open_pair *given = &args->pairs[i];
    clearance_search s;
    memset(&s.found, 0, sizeof s.found);
    s.args = args;
    s.of = &args->queries[given->query];
    s.found.query = given->query;
    s.found.distance = s.of->best;
    s.settled = INFINITY;
    s.parts[0] = s.parts[1] = NOWHERE;
    s.relative = s.of->pose;
    if (s.of->is_over || is_out_of_reach(&s, given->lower)) {
        return;
    }
    if (s.of->best == INFINITY) {
        alternate_projections(&s);
    }
    if (given->halvings == 0) {
        search_nodes(&s, given);
    } else {
        enter_parts(&s, given->side[0].at.part, given->side[1].at.part);
        search_leaves(&s, given);
    }
    if (s.found.kind != FOUND_NOTHING) {
        args->findings[atomic_add_u64(&args->counts->findings, 1)] = s.found;
    }
    if (s.settled < INFINITY) {
        /* This is an atomic minimum: the bits of doubles from +0 up have the order of their values.
         */
        double lower = fabs(most_of(s.settled, 0));
        atomic_max_u64(&args->tallies[given->query].settled, ~bits_of(lower));
    }
}
