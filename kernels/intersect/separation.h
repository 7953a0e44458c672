/* Taylor models projected on four directions at once, and the tests that need no more: the
 * separating-axis test, and the clipping of each subpatch to the other. Comparisons are written so
 * that a NaN concludes nothing. */
#pragma once

#include "kernels/intersect/pairs.h"
#include "kernels/vec3x4.h"

typedef struct {
    vec4 linear[2], square[3], remainder[3];
} projected_model;

/* The remainder along a direction is bounded in two parts: along the normal, where it is small on a
 * nearly flat subpatch, and across it. */
KERNEL_TEMPLATE projected_model project_model(const taylor_model *of, vec3x4 directions) {
    vec4 along = vec3x4_along(directions, of->normal);
    vec3x4 flat = {directions.x - along * of->normal.x, directions.y - along * of->normal.y,
                   directions.z - along * of->normal.z};
    vec4 across = vec3x4_length(flat);
    projected_model projected;
    UNROLLED
    for (int k = 0; k < 3; k++) {
        projected.square[k] = vec3x4_along(directions, of->square[k]);
        projected.remainder[k] =
            vec4_abs(along) * of->normal_remainder[k] + across * of->remainder[k];
    }
    projected.linear[0] = vec3x4_along(directions, of->linear[0]);
    projected.linear[1] = vec3x4_along(directions, of->linear[1]);
    return projected;
}

KERNEL_TEMPLATE vec4 square_size(const projected_model *of) {
    return vec4_abs(of->square[0]) + vec4_abs(of->square[1]) + vec4_abs(of->square[2]);
}

/* A bound on the sum of the first derivatives of the nonlinear terms. */
KERNEL_TEMPLATE vec4 slope_change(const projected_model *of) {
    return square_size(of) * 2.0 + of->remainder[1];
}

/* Four intervals. */
typedef struct {
    vec4 middle, radius;
} interval4;

/* The range of the nonlinear terms where both coordinates are within `reach` of 0. There s^2 and
 * t^2 lie in [0, reach^2], and the remainder, of at least third order, shrinks by reach^3. */
KERNEL_TEMPLATE interval4 nonlinear_spread(const projected_model *of, double reach) {
    vec4 even = vec4_abs(of->square[0]) + vec4_abs(of->square[2]);
    interval4 found = {(of->square[0] + of->square[2]) * (0.5 * reach * reach),
                       (even * 0.5 + vec4_abs(of->square[1]) + of->remainder[0] * reach) *
                           (reach * reach)};
    return found;
}

/* The pair that is being classified. */
typedef struct {
    const patch_tables *tables;
    const patch_pair *patches;
    const taylor_model *taylor[2];
    vec3 offset; /* the first centre less the second */
    subpatch_pair *pair;
} pair_view;

/* The range of the first point less the second along each direction, over the subpatches
 * themselves. `linear` bounds what their linear terms add. */
KERNEL_TEMPLATE interval4 gap_between(const pair_view *both, vec3x4 directions,
                                      const projected_model *projected, vec4 linear) {
    interval4 first = nonlinear_spread(&projected[0], SUBPATCH_REACH);
    interval4 second = nonlinear_spread(&projected[1], SUBPATCH_REACH);
    interval4 gap = {vec3x4_along(directions, both->offset) + first.middle - second.middle,
                     first.radius + second.radius + linear * SUBPATCH_REACH};
    return gap;
}

KERNEL_TEMPLATE vec4 linear_size(const projected_model *of) {
    return vec4_abs(of->linear[0]) + vec4_abs(of->linear[1]);
}

KERNEL_TEMPLATE interval4 gap_along(const pair_view *both, vec3x4 directions) {
    projected_model projected[2] = {project_model(both->taylor[0], directions),
                                    project_model(both->taylor[1], directions)};
    return gap_between(both, directions, projected,
                       linear_size(&projected[0]) + linear_size(&projected[1]));
}

KERNEL_TEMPLATE bool is_separated_along(const pair_view *both, vec3x4 directions) {
    interval4 gap = gap_along(both, directions);
    return any_above(vec4_abs(gap.middle),
                     gap.radius + vec3x4_length(directions) * both->patches->gap);
}

/* For each axis of the pair, the normal of its subpatch. */
KERNEL_TEMPLATE vec3x4 normals_of(const pair_view *both) {
    const taylor_model *const *taylor = both->taylor;
    return vec3x4_of(taylor[0]->normal, taylor[0]->normal, taylor[1]->normal, taylor[1]->normal);
}

/* The dual basis of each model's tangents and the given normal. Its vectors read the model's two
 * coordinates off a point in space. */
KERNEL_TEMPLATE vec3x4 dual_axes(const taylor_model *first, const taylor_model *second,
                                 vec3x4 normals) {
    vec3x4 own =
        vec3x4_of(first->linear[0], first->linear[1], second->linear[0], second->linear[1]);
    vec3x4 across = vec3x4_cross(
        vec3x4_of(first->linear[1], first->linear[0], second->linear[1], second->linear[0]),
        normals);
    return vec3x4_scale(across, vec4_all(1) / vec3x4_dot(across, own));
}

/* The range of each axis, in the coordinate of its model, in which its subpatch may meet the
 * other. */
KERNEL_TEMPLATE interval4 clipped_ranges(const pair_view *both) {
    vec3x4 duals = dual_axes(both->taylor[0], both->taylor[1], normals_of(both));
    projected_model projected[2] = {project_model(both->taylor[0], duals),
                                    project_model(both->taylor[1], duals)};
    /* All terms but the axis itself. */
    vec4 linear = vec4_abs(projected[0].linear[0] - vec4_of(1, 0, 0, 0)) +
                  vec4_abs(projected[0].linear[1] - vec4_of(0, 1, 0, 0)) +
                  vec4_abs(projected[1].linear[0] - vec4_of(0, 0, 1, 0)) +
                  vec4_abs(projected[1].linear[1] - vec4_of(0, 0, 0, 1));
    interval4 range = gap_between(both, duals, projected, linear);
    range.middle = range.middle * vec4_of(-1, -1, 1, 1);
    range.radius = range.radius + vec3x4_length(duals) * both->patches->gap +
                   vec4_abs(range.middle) * TAYLOR_ROUNDING_MARGIN;
    return range;
}

/* The separating-axis test on the axes of two parallelograms: two normals, four duals and four
 * cross products of sides. `ranges` is set if the subpatches are not separated. */
KERNEL_FN bool are_separated(const pair_view *both, interval4 *ranges) {
    if (is_separated_along(both, normals_of(both))) {
        return true;
    }
    *ranges = clipped_ranges(both);
    if (any_above(vec4_abs(ranges->middle) - ranges->radius, vec4_all(SUBPATCH_REACH))) {
        return true;
    }
    const vec3 *first = both->taylor[0]->linear;
    const vec3 *second = both->taylor[1]->linear;
    return is_separated_along(both,
                              vec3x4_cross(vec3x4_of(first[0], first[0], first[1], first[1]),
                                           vec3x4_of(second[0], second[1], second[0], second[1])));
}

/* Converts a coordinate of a Taylor model to that of its patch. */
KERNEL_FN double patch_coordinate(const subpatch_pair *pair, int axis, double t) {
    return 0.5 * (pair->upper[axis] + pair->lower[axis]) +
           0.5 * SUBPATCH_ENLARGEMENT * (pair->upper[axis] - pair->lower[axis]) * t;
}
