/* A sheet's form along four directions, and the tests that need no more: those that part two
 * sheets, or crop them to each other. Comparisons are written so that a NaN concludes nothing. */
#pragma once

#include "kernels/intersect/pairs.h"
#include "kernels/vec3x4.h"

typedef struct {
    vec4 linear[2], square[3], rest[3];
} shadows;

KERNEL_TEMPLATE shadows shadows_along(const sheet_form *of, vec3x4 directions) {
    vec4 along = vec3x4_along(directions, of->normal);
    vec3x4 flat = {directions.x - along * of->normal.x, directions.y - along * of->normal.y,
                   directions.z - along * of->normal.z};
    vec4 across = vec3x4_length(flat);
    shadows cast;
    UNROLLED
    for (int k = 0; k < 3; k++) {
        cast.square[k] = vec3x4_along(directions, of->square[k]);
        cast.rest[k] = vec4_abs(along) * of->normal_rest[k] + across * of->rest[k];
    }
    cast.linear[0] = vec3x4_along(directions, of->linear[0]);
    cast.linear[1] = vec3x4_along(directions, of->linear[1]);
    return cast;
}

KERNEL_TEMPLATE vec4 square_size(const shadows *of) {
    return vec4_abs(of->square[0]) + vec4_abs(of->square[1]) + vec4_abs(of->square[2]);
}

/* A bound on the sum of the slopes of the nonlinear terms. */
KERNEL_TEMPLATE vec4 slope_change(const shadows *of) {
    return square_size(of) * 2.0 + of->rest[1];
}

typedef struct {
    vec4 middle, radius;
} extents;

/* Of the nonlinear terms, where both coordinates are within `reach`. */
KERNEL_TEMPLATE extents nonlinear_spread(const shadows *of, double reach) {
    vec4 even = vec4_abs(of->square[0]) + vec4_abs(of->square[2]);
    extents found = {(of->square[0] + of->square[2]) * (0.5 * reach * reach),
                     (even * 0.5 + vec4_abs(of->square[1]) + of->rest[0] * reach) *
                         (reach * reach)};
    return found;
}

/* A pair under examination. */
typedef struct {
    const patch_tables *tables;
    const patch_pair *patches;
    const sheet_form *forms[2];
    vec3 offset; /* of the first centre from the second */
    sheet_pair *pair;
} pair_view;

/* The first point less the second, over the sheets themselves. `linear` bounds what their linear
 * terms add. */
KERNEL_TEMPLATE extents gap_between(const pair_view *both, vec3x4 directions, const shadows *cast,
                                    vec4 linear) {
    extents first = nonlinear_spread(&cast[0], SHEET_REACH);
    extents second = nonlinear_spread(&cast[1], SHEET_REACH);
    extents gap = {vec3x4_along(directions, both->offset) + first.middle - second.middle,
                   first.radius + second.radius + linear * SHEET_REACH};
    return gap;
}

KERNEL_TEMPLATE vec4 linear_size(const shadows *of) {
    return vec4_abs(of->linear[0]) + vec4_abs(of->linear[1]);
}

KERNEL_TEMPLATE extents gap_along(const pair_view *both, vec3x4 directions) {
    shadows cast[2] = {shadows_along(both->forms[0], directions),
                       shadows_along(both->forms[1], directions)};
    return gap_between(both, directions, cast, linear_size(&cast[0]) + linear_size(&cast[1]));
}

KERNEL_TEMPLATE bool is_parted_along(const pair_view *both, vec3x4 directions) {
    extents gap = gap_along(both, directions);
    return any_above(vec4_abs(gap.middle),
                     gap.radius + vec3x4_length(directions) * both->patches->gap);
}

/* For each axis of the pair, that of its own sheet. */
KERNEL_TEMPLATE vec3x4 normals_of(const pair_view *both) {
    const sheet_form *const *forms = both->forms;
    return vec3x4_of(forms[0]->normal, forms[0]->normal, forms[1]->normal, forms[1]->normal);
}

/* The directions that read the two coordinates of each form off a point near it, along normals. */
KERNEL_TEMPLATE vec3x4 dual_axes(const sheet_form *first, const sheet_form *second,
                                 vec3x4 normals) {
    vec3x4 own =
        vec3x4_of(first->linear[0], first->linear[1], second->linear[0], second->linear[1]);
    vec3x4 across = vec3x4_cross(
        vec3x4_of(first->linear[1], first->linear[0], second->linear[1], second->linear[0]),
        normals);
    return vec3x4_scale(across, vec4_all(1) / vec3x4_dot(across, own));
}

/* The range of each axis, in the coordinate of its form, in which its sheet may meet the other. */
KERNEL_TEMPLATE extents ranges_in_shadow(const pair_view *both) {
    vec3x4 duals = dual_axes(both->forms[0], both->forms[1], normals_of(both));
    shadows cast[2] = {shadows_along(both->forms[0], duals), shadows_along(both->forms[1], duals)};
    /* All terms but the axis itself. */
    vec4 linear = vec4_abs(cast[0].linear[0] - vec4_of(1, 0, 0, 0)) +
                  vec4_abs(cast[0].linear[1] - vec4_of(0, 1, 0, 0)) +
                  vec4_abs(cast[1].linear[0] - vec4_of(0, 0, 1, 0)) +
                  vec4_abs(cast[1].linear[1] - vec4_of(0, 0, 0, 1));
    extents range = gap_between(both, duals, cast, linear);
    range.middle = range.middle * vec4_of(-1, -1, 1, 1);
    range.radius =
        range.radius + vec3x4_length(duals) * both->patches->gap + vec4_abs(range.middle) * 0x1p-40;
    return range;
}

/* The axes that can part two parallelograms. `ranges` is set if it returns false. */
KERNEL_FN bool are_parted(const pair_view *both, extents *ranges) {
    if (is_parted_along(both, normals_of(both))) {
        return true;
    }
    *ranges = ranges_in_shadow(both);
    if (any_above(vec4_abs(ranges->middle) - ranges->radius, vec4_all(SHEET_REACH))) {
        return true;
    }
    const vec3 *first = both->forms[0]->linear;
    const vec3 *second = both->forms[1]->linear;
    return is_parted_along(both,
                           vec3x4_cross(vec3x4_of(first[0], first[0], first[1], first[1]),
                                        vec3x4_of(second[0], second[1], second[0], second[1])));
}

/* From the coordinate of a form to that of its patch. */
KERNEL_FN double patch_coordinate(const sheet_pair *pair, int axis, double t) {
    return 0.5 * (pair->upper[axis] + pair->lower[axis]) +
           0.5 * SHEET_ENLARGEMENT * (pair->upper[axis] - pair->lower[axis]) * t;
}
