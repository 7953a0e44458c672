/* Oriented bounding boxes (OBBs), alone and four at a time for SIMD. */
#pragma once

#include "core/placement.h"
#include "kernels/vec3x4.h"

/* A squared length below this is near underflow, and its vector has no direction. */
#define LEAST_SQUARED_LENGTH 0x1p-1000

typedef struct {
    vec3 centre;
    matrix3 axes; /* as rows */
    vec3 half;
} obb;

KERNEL_FN obb obb_placed(const obb *box, const placement *move) {
    const vec3 *row = box->axes.row;
    obb made = {placement_apply(move, box->centre),
                matrix_of(matrix_apply(&move->turn, row[0]), matrix_apply(&move->turn, row[1]),
                          matrix_apply(&move->turn, row[2])),
                box->half};
    return made;
}

/* How far a box reaches from its centre along a direction, times the length of that vector. */
KERNEL_FN double obb_reach(const obb *box, vec3 direction) {
    return vec3_dot(vec3_abs(matrix_apply(&box->axes, direction)), box->half);
}

KERNEL_FN bool obb_holds(const obb *box, vec3 point) {
    vec3 local = vec3_abs(matrix_apply(&box->axes, vec3_sub(point, box->centre)));
    return local.x <= box->half.x && local.y <= box->half.y && local.z <= box->half.z;
}

KERNEL_FN vec3x4 vec3x4_from(vec4 x, vec4 y, vec4 z) {
    vec3x4 made = {x, y, z};
    return made;
}

KERNEL_FN vec3x4 vec3x4_all(vec3 a) {
    return vec3x4_from(vec4_all(a.x), vec4_all(a.y), vec4_all(a.z));
}

KERNEL_FN vec3 vec3x4_lane(const vec3x4 *a, uint32_t place) {
    return vec3_of(a->x[(int)place], a->y[(int)place], a->z[(int)place]);
}

KERNEL_FN vec3x4 vec3x4_add(vec3x4 a, vec3x4 b) {
    return vec3x4_from(a.x + b.x, a.y + b.y, a.z + b.z);
}

KERNEL_FN vec3x4 vec3x4_sub(vec3x4 a, vec3x4 b) {
    return vec3x4_from(a.x - b.x, a.y - b.y, a.z - b.z);
}

KERNEL_FN vec3x4 vec3x4_abs(vec3x4 a) {
    return vec3x4_from(vec4_abs(a.x), vec4_abs(a.y), vec4_abs(a.z));
}

/* Four matrices times four vectors, as matrix_apply. vec3x4_undo uses the transposes. */
KERNEL_FN vec3x4 vec3x4_apply(const vec3x4 *rows, vec3x4 a) {
    return vec3x4_from(vec3x4_dot(rows[0], a), vec3x4_dot(rows[1], a), vec3x4_dot(rows[2], a));
}

KERNEL_FN vec3x4 vec3x4_undo(const vec3x4 *rows, vec3x4 a) {
    return vec3x4_from(vec3x4_dot(vec3x4_from(rows[0].x, rows[1].x, rows[2].x), a),
                       vec3x4_dot(vec3x4_from(rows[0].y, rows[1].y, rows[2].y), a),
                       vec3x4_dot(vec3x4_from(rows[0].z, rows[1].z, rows[2].z), a));
}

/* The nearest points to `a` of the boxes from -half to half. */
KERNEL_FN vec3x4 vec3x4_clamped(vec3x4 a, vec3x4 half) {
    return vec3x4_from(vec4_least(vec4_most(a.x, half.x * -1.0), half.x),
                       vec4_least(vec4_most(a.y, half.y * -1.0), half.y),
                       vec4_least(vec4_most(a.z, half.z * -1.0), half.z));
}

/* The squared distances from `a` to the boxes from -half to half. */
KERNEL_FN vec4 vec3x4_squares_beyond(vec3x4 a, vec3x4 half) {
    vec3x4 excess = vec3x4_sub(vec3x4_abs(a), half);
    excess = vec3x4_from(vec4_most(excess.x, vec4_zero()), vec4_most(excess.y, vec4_zero()),
                         vec4_most(excess.z, vec4_zero()));
    return vec3x4_dot(excess, excess);
}

typedef struct {
    vec3x4 centre, axes[3], half;
} obb4;

KERNEL_FN obb obb4_lane(const obb4 *all, uint32_t place) {
    obb made = {vec3x4_lane(&all->centre, place),
                matrix_of(vec3x4_lane(&all->axes[0], place), vec3x4_lane(&all->axes[1], place),
                          vec3x4_lane(&all->axes[2], place)),
                vec3x4_lane(&all->half, place)};
    return made;
}

KERNEL_FN vec4 squares_to_boxes(const obb4 *all, vec3 point) {
    return vec3x4_squares_beyond(
        vec3x4_apply(all->axes, vec3x4_sub(vec3x4_all(point), all->centre)), all->half);
}

/* Lower bounds on the distances from four boxes to another. Each is the best of three: the
 * separations along each box's own axes, and the separation along the direction that a few
 * alternating projections give. */
KERNEL_FN vec4 separations_of_boxes(const obb4 *a, const obb *b) {
    vec3x4 half = vec3x4_all(b->half);
    vec3x4 offset = vec3x4_apply(a->axes, vec3x4_sub(vec3x4_all(b->centre), a->centre));
    vec3x4 turn[3];
    vec3x4 sizes[3];
    UNROLLED
    for (int k = 0; k < 3; k++) {
        turn[k] = vec3x4_apply(a->axes, vec3x4_all(b->axes.row[k]));
        sizes[k] = vec3x4_abs(turn[k]);
    }
    vec4 squares =
        vec4_most(vec3x4_squares_beyond(offset, vec3x4_add(a->half, vec3x4_undo(sizes, half))),
                  vec3x4_squares_beyond(vec3x4_apply(turn, offset),
                                        vec3x4_add(half, vec3x4_apply(sizes, a->half))));
    vec3x4 on_b = vec3x4_apply(turn, vec3x4_sub(vec3x4_clamped(offset, a->half), offset));
    on_b = vec3x4_add(vec3x4_undo(turn, vec3x4_clamped(on_b, half)), offset);
    vec3x4 way = vec3x4_sub(on_b, vec3x4_clamped(on_b, a->half));
    vec4 along = vec3x4_dot(way, offset) - vec3x4_dot(vec3x4_abs(way), a->half) -
                 vec3x4_dot(vec3x4_abs(vec3x4_apply(turn, way)), half);
    vec4 length = vec4_root(vec4_most(vec3x4_dot(way, way), vec4_all(LEAST_SQUARED_LENGTH)));
    return vec4_most(along / length, vec4_root(squares));
}
