/* Oriented boxes, alone and four at a time. */
#pragma once

#include "core/placement.h"
#include "kernels/vec4.h"

typedef struct {
    vec3 centre;
    matrix3 axes; /* as rows */
    vec3 half;
} oriented_box;

KERNEL_FN oriented_box box_placed(const oriented_box *box, const placement *move) {
    const vec3 *row = box->axes.row;
    oriented_box made = {placement_apply(move, box->centre),
                         matrix_of(matrix_apply(&move->turn, row[0]),
                                   matrix_apply(&move->turn, row[1]),
                                   matrix_apply(&move->turn, row[2])),
                         box->half};
    return made;
}

/* How far it reaches from its centre along a direction, times that vector's length. */
KERNEL_FN double box_reach(const oriented_box *box, vec3 direction) {
    return vec3_dot(vec3_abs(matrix_apply(&box->axes, direction)), box->half);
}

KERNEL_FN bool box_holds(const oriented_box *box, vec3 point) {
    vec3 local = vec3_abs(matrix_apply(&box->axes, vec3_sub(point, box->centre)));
    return local.x <= box->half.x && local.y <= box->half.y && local.z <= box->half.z;
}

/* Four vectors, one in each place. */
typedef struct {
    vec4 x, y, z;
} four_vectors;

KERNEL_FN four_vectors four_of(vec4 x, vec4 y, vec4 z) {
    four_vectors made = {x, y, z};
    return made;
}

KERNEL_FN four_vectors four_times(vec3 a) {
    return four_of(vec4_all(a.x), vec4_all(a.y), vec4_all(a.z));
}

KERNEL_FN vec3 four_at(const four_vectors *a, uint32_t place) {
    return vec3_of(a->x[(int)place], a->y[(int)place], a->z[(int)place]);
}

KERNEL_FN four_vectors four_add(four_vectors a, four_vectors b) {
    return four_of(a.x + b.x, a.y + b.y, a.z + b.z);
}

KERNEL_FN four_vectors four_sub(four_vectors a, four_vectors b) {
    return four_of(a.x - b.x, a.y - b.y, a.z - b.z);
}

KERNEL_FN four_vectors four_abs(four_vectors a) {
    return four_of(vec4_abs(a.x), vec4_abs(a.y), vec4_abs(a.z));
}

KERNEL_FN vec4 four_dot(four_vectors a, four_vectors b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* As matrix_apply and matrix_apply_transpose. */
KERNEL_FN four_vectors four_apply(const four_vectors *rows, four_vectors a) {
    return four_of(four_dot(rows[0], a), four_dot(rows[1], a), four_dot(rows[2], a));
}

KERNEL_FN four_vectors four_undo(const four_vectors *rows, four_vectors a) {
    return four_of(four_dot(four_of(rows[0].x, rows[1].x, rows[2].x), a),
                   four_dot(four_of(rows[0].y, rows[1].y, rows[2].y), a),
                   four_dot(four_of(rows[0].z, rows[1].z, rows[2].z), a));
}

/* The nearest points of the boxes from -half to half. */
KERNEL_FN four_vectors four_clamped(four_vectors a, four_vectors half) {
    return four_of(vec4_least(vec4_most(a.x, half.x * -1.0), half.x),
                   vec4_least(vec4_most(a.y, half.y * -1.0), half.y),
                   vec4_least(vec4_most(a.z, half.z * -1.0), half.z));
}

/* The squared distances to those. */
KERNEL_FN vec4 four_squares_beyond(four_vectors a, four_vectors half) {
    four_vectors excess = four_sub(four_abs(a), half);
    excess = four_of(vec4_most(excess.x, vec4_zero()), vec4_most(excess.y, vec4_zero()),
                     vec4_most(excess.z, vec4_zero()));
    return four_dot(excess, excess);
}

typedef struct {
    four_vectors centre, axes[3], half;
} four_boxes;

KERNEL_FN oriented_box box_in_place(const four_boxes *all, uint32_t place) {
    oriented_box made = {four_at(&all->centre, place),
                         matrix_of(four_at(&all->axes[0], place), four_at(&all->axes[1], place),
                                   four_at(&all->axes[2], place)),
                         four_at(&all->half, place)};
    return made;
}

KERNEL_FN vec4 squares_to_boxes(const four_boxes *all, vec3 point) {
    return four_squares_beyond(four_apply(all->axes, four_sub(four_times(point), all->centre)),
                               all->half);
}

/* Lower bounds on the distances from four boxes to another. Each is the best of three: the gaps
 * along each box's own axes, and the gap along the way from one to the other after a few
 * projections. */
KERNEL_FN vec4 gaps_of_boxes(const four_boxes *a, const oriented_box *b) {
    four_vectors half = four_times(b->half);
    four_vectors offset = four_apply(a->axes, four_sub(four_times(b->centre), a->centre));
    four_vectors turn[3];
    four_vectors sizes[3];
    UNROLLED
    for (int k = 0; k < 3; k++) {
        turn[k] = four_apply(a->axes, four_times(b->axes.row[k]));
        sizes[k] = four_abs(turn[k]);
    }
    vec4 squares = vec4_most(
        four_squares_beyond(offset, four_add(a->half, four_undo(sizes, half))),
        four_squares_beyond(four_apply(turn, offset), four_add(half, four_apply(sizes, a->half))));
    four_vectors on_b = four_apply(turn, four_sub(four_clamped(offset, a->half), offset));
    on_b = four_add(four_undo(turn, four_clamped(on_b, half)), offset);
    four_vectors way = four_sub(on_b, four_clamped(on_b, a->half));
    vec4 along = four_dot(way, offset) - four_dot(four_abs(way), a->half) -
                 four_dot(four_abs(four_apply(turn, way)), half);
    vec4 length = vec4_root(vec4_most(four_dot(way, way), vec4_all(0x1p-1000)));
    return vec4_most(along / length, vec4_root(squares));
}
