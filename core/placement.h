/* Rigid motions. */
#pragma once

#include "core/vec3.h"

typedef struct {
    vec3 row[3];
} matrix3;

KERNEL_FN matrix3 matrix_of(vec3 first, vec3 second, vec3 third) {
    matrix3 made = {{first, second, third}};
    return made;
}

KERNEL_FN matrix3 matrix_identity(void) {
    return matrix_of(vec3_of(1, 0, 0), vec3_of(0, 1, 0), vec3_of(0, 0, 1));
}

KERNEL_TEMPLATE vec3 matrix_apply(const matrix3 *map, vec3 point) {
    return vec3_of(vec3_dot(map->row[0], point), vec3_dot(map->row[1], point),
                   vec3_dot(map->row[2], point));
}

/* For a rotation, the transpose is the inverse. */
KERNEL_FN vec3 matrix_apply_transpose(const matrix3 *map, vec3 point) {
    return vec3_add(vec3_add(vec3_scale(map->row[0], point.x), vec3_scale(map->row[1], point.y)),
                    vec3_scale(map->row[2], point.z));
}

/* A rigid motion: the rotation `turn`, and then the translation `shift`. */
typedef struct {
    matrix3 turn;
    vec3 shift;
} placement;

KERNEL_FN placement placement_of(matrix3 turn, vec3 shift) {
    placement made = {turn, shift};
    return made;
}

KERNEL_FN placement placement_identity(void) {
    return placement_of(matrix_identity(), vec3_of(0, 0, 0));
}

KERNEL_FN vec3 placement_apply(const placement *move, vec3 point) {
    return vec3_add(matrix_apply(&move->turn, point), move->shift);
}

KERNEL_FN vec3 placement_apply_inverse(const placement *move, vec3 point) {
    return matrix_apply_transpose(&move->turn, vec3_sub(point, move->shift));
}

/* The motion that applies `inner` first, and then `outer`. */
KERNEL_FN placement placement_compose(const placement *outer, const placement *inner) {
    const vec3 *row = outer->turn.row;
    matrix3 turn = matrix_of(matrix_apply_transpose(&inner->turn, row[0]),
                             matrix_apply_transpose(&inner->turn, row[1]),
                             matrix_apply_transpose(&inner->turn, row[2]));
    return placement_of(turn, placement_apply(outer, inner->shift));
}

KERNEL_FN placement placement_inverse(const placement *move) {
    const vec3 *row = move->turn.row;
    matrix3 back =
        matrix_of(vec3_of(row[0].x, row[1].x, row[2].x), vec3_of(row[0].y, row[1].y, row[2].y),
                  vec3_of(row[0].z, row[1].z, row[2].z));
    return placement_of(back, vec3_scale(matrix_apply(&back, move->shift), -1));
}

/* One key pose of a rigid motion: a rotation about the part's origin, and then a translation. The
 * rotation is given in one of two ways, and the other way must be the identity. */
typedef struct {
    vec3 shift;
    double quaternion[4]; /* w first, and of nearly unit length */
    vec3 degrees;         /* about the fixed x, y and z axes, in that order */
} key_pose;
