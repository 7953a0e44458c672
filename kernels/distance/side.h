/* Whether a point is inside a model.
 *
 * A mesh counts crossings along a ray. The faces of a CAD solid do not quite meet, so a ray could
 * slip between them. There the side is read from the normal at the foot, which needs the foot to be
 * within a face. If it is on an edge, the point *hops*: it moves by less than its distance, which
 * cannot change its side, and looks again. */
#pragma once

#include "core/ray.h"
#include "kernels/distance/foot.h"

typedef enum { SIDE_OUTSIDE, SIDE_INSIDE, SIDE_NONE, SIDE_UNDECIDED } point_side;

typedef struct {
    point_side side;
    uint32_t part; /* that it is inside */
} side_found;

/* 1 less the cosine between a normal and the way to the point. Only beside a blade of under a tenth
 * of a degree could a foot on an edge pass this with the wrong face. */
#define ALONG_NORMAL 0x1p-20

/* Whether a ray towards +z may meet a box. The slack is far above the rounding of either. */
KERNEL_FN bool ray_may_meet(const oriented_box *box, vec3 start) {
    vec3 local = matrix_apply(&box->axes, vec3_sub(start, box->centre));
    double slack =
        0x1p-40 * (vec3_max_norm(start) + vec3_max_norm(box->centre) + vec3_max_norm(box->half));
    interval within = {0, INFINITY};
    for (int a = 0; a < 3; a++) {
        double rise = box->axes.row[a].z;
        double inverse = 1 / (fabs(rise) > 0x1p-60 ? rise : 0x1p-60);
        double middle = -vec3_along(local, a) * inverse;
        double half = (vec3_along(box->half, a) + slack) * fabs(inverse);
        within = interval_of(most_of(within.lower, middle - half),
                             least_of(within.upper, middle + half));
    }
    return within.lower <= within.upper;
}

/* The nodes that a walk through one tree has yet to see. */
typedef struct {
    int count;
    uint32_t at[(FORK_WIDTH - 1) * TREE_DEPTH + 1];
} node_stack;

KERNEL_FN void push_children(node_stack *waiting, const model_view *model, uint32_t fork) {
    for (uint32_t k = FORK_WIDTH; k-- > 0;) {
        if (model->forks[fork].nodes[k].kind != NODE_NONE) {
            waiting->at[waiting->count++] = fork * FORK_WIDTH + k;
        }
    }
}

KERNEL_FN int winding_of_mesh(const model_view *model, vec3 point) {
    node_stack waiting;
    waiting.count = 1;
    waiting.at[0] = model->parts[0].root;
    int winding = 0;
    while (waiting.count > 0) {
        uint32_t at = waiting.at[--waiting.count];
        const model_node *node = node_of(model, at);
        oriented_box box = box_of_node(model, at);
        if (node->kind == NODE_TRIANGLE) {
            winding += ray_crossing(model->triangles[node->link].corner, point);
        } else if (ray_may_meet(&box, point)) {
            push_children(&waiting, model, node->link);
        }
    }
    return winding;
}

/* Directions that follow no pattern of a model's: multiples of three irrational numbers. */
KERNEL_FN vec3 scattered(int k) {
    vec3 turns = vec3_scale(vec3_of(0.8191725134, 0.6710436067, 0.5497004779), k);
    return vec3_of(turns.x - floor(turns.x) - 0.5, turns.y - floor(turns.y) - 0.5,
                   turns.z - floor(turns.z) - 0.5);
}

/* `from` has the foot on the part of `node`. It is used up. */
KERNEL_FN point_side side_of_solid(foot_search *from, uint32_t node) {
    enum { MOST_HOPS = 48 };
    const model_view *model = from->model;
    const model_node *own = node_of(model, node);
    for (int hop = 0; hop < MOST_HOPS && from->foot.part != NOWHERE; hop++) {
        if (from->distance <= 8 * FINE_SHARE * from->tolerance && hop == 0) {
            return SIDE_OUTSIDE; /* it is on the boundary */
        }
        face_bearings there = bearings_at(model, &from->foot);
        vec3 outward = unit_or_zero(from->offset);
        double cosine = vec3_dot(outward, there.outward);
        if (fabs(cosine) >= 1 - ALONG_NORMAL) {
            return cosine > 0 ? SIDE_OUTSIDE : SIDE_INSIDE;
        }
        /* Around the edge towards its face, at about the same distance. */
        vec3 wish = vec3_add(there.inward, vec3_scale(scattered(hop + 1), hop > 0 ? 2 : 0.1));
        vec3 step = vec3_sub(unit_or_zero(across_axis(wish, outward)), vec3_scale(outward, 0.7));
        step = vec3_scale(unit_or_zero(step), 0.9 * most_of(from->lower, 0));
        vec3 next =
            vec3_add(from->target, matrix_apply(&model->parts[own->link].placed.turn, step));
        if (!node_holds(model, node, next)) {
            return SIDE_OUTSIDE;
        }
        find_foot(model, node, next, least_of(from->tolerance, 0.0625 * from->distance), from);
    }
    return SIDE_UNDECIDED;
}

/* Among the solids below `root`, which may overlap. `nearest` is the finished search there. */
KERNEL_COLD side_found side_of_point(const foot_search *nearest, uint32_t root) {
    const model_view *model = nearest->model;
    side_found found = {SIDE_OUTSIDE, 0};
    node_stack waiting;
    waiting.count = 1;
    waiting.at[0] = root;
    while (waiting.count > 0) {
        uint32_t at = waiting.at[--waiting.count];
        const model_node *node = node_of(model, at);
        if (!node_holds(model, at, nearest->target)) {
            continue;
        }
        if (node->kind == NODE_FORK) {
            push_children(&waiting, model, node->link);
            continue;
        }
        if (!model->parts[node->link].is_solid) {
            continue;
        }
        point_side side;
        if (model->is_mesh) {
            side = winding_of_mesh(model, nearest->target) > 0 ? SIDE_INSIDE : SIDE_OUTSIDE;
        } else {
            foot_search own = *nearest;
            if (own.foot.part != node->link) {
                find_foot(model, at, own.target, own.tolerance, &own);
            }
            side = side_of_solid(&own, at);
        }
        found.side = side == SIDE_OUTSIDE ? found.side : side;
        if (side == SIDE_INSIDE) {
            found.part = node->link;
            break;
        }
    }
    return found;
}
