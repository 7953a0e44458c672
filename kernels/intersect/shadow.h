/* A sheet's form along one direction, and the tests that need no more: those that part two sheets,
 * or crop them to each other. Comparisons are written so that a NaN concludes nothing. */
#pragma once

#include "core/interval.h"
#include "kernels/intersect/pairs.h"

typedef struct {
    double linear[2], square[3], rest[3];
} shadow;

KERNEL_TEMPLATE shadow shadow_along(const sheet_form *of, vec3 direction) {
    double along = vec3_dot(direction, of->normal);
    double across = vec3_length(vec3_sub(direction, vec3_scale(of->normal, along)));
    shadow cast;
    for (int k = 0; k < 3; k++) {
        cast.square[k] = vec3_dot(direction, of->square[k]);
        cast.rest[k] = fabs(along) * of->normal_rest[k] + across * of->rest[k];
    }
    cast.linear[0] = vec3_dot(direction, of->linear[0]);
    cast.linear[1] = vec3_dot(direction, of->linear[1]);
    return cast;
}

KERNEL_FN double square_size(const shadow *of) {
    return fabs(of->square[0]) + fabs(of->square[1]) + fabs(of->square[2]);
}

/* A bound on the sum of the slopes of the nonlinear terms. */
KERNEL_FN double slope_change(const shadow *of) {
    return 2 * square_size(of) + of->rest[1];
}

typedef struct {
    double middle, radius;
} extent;

/* Of the nonlinear terms, where both coordinates are within `reach`. */
KERNEL_FN extent nonlinear_spread(const shadow *of, double reach) {
    double even = fabs(of->square[0]) + fabs(of->square[2]);
    extent found = {0.5 * reach * reach * (of->square[0] + of->square[2]),
                    reach * reach * (0.5 * even + fabs(of->square[1]) + reach * of->rest[0])};
    return found;
}

/* Over the sheet itself, from its centre. */
KERNEL_FN extent sheet_spread(const shadow *of) {
    extent found = nonlinear_spread(of, SHEET_REACH);
    found.radius += SHEET_REACH * (fabs(of->linear[0]) + fabs(of->linear[1]));
    return found;
}

/* A pair under examination. */
typedef struct {
    const patch_tables *tables;
    patch_pair patches;
    const sheet_form *forms[2];
    vec3 offset; /* of the first centre from the second */
    sheet_pair *pair;
} pair_view;

/* The first point less the second, along a direction. */
KERNEL_FN extent gap_along(const pair_view *both, vec3 direction) {
    shadow shadows[2] = {shadow_along(both->forms[0], direction),
                         shadow_along(both->forms[1], direction)};
    extent first = sheet_spread(&shadows[0]);
    extent second = sheet_spread(&shadows[1]);
    extent gap = {vec3_dot(direction, both->offset) + first.middle - second.middle,
                  first.radius + second.radius};
    return gap;
}

KERNEL_FN bool is_parted_along(const pair_view *both, vec3 direction) {
    extent gap = gap_along(both, direction);
    return fabs(gap.middle) > gap.radius + both->patches.gap * vec3_length(direction);
}

/* The direction that reads one coordinate of a form off a point near it, along `normal`. */
KERNEL_FN vec3 dual_axis(const sheet_form *of, int axis, vec3 normal) {
    vec3 across = vec3_cross(of->linear[1 - axis], normal);
    return vec3_scale(across, 1 / vec3_dot(across, of->linear[axis]));
}

/* The range of one axis, in the coordinate of its form, in which its sheet may meet the other. */
KERNEL_FN interval range_in_shadow(const pair_view *both, int axis) {
    const sheet_form *own = both->forms[axis / 2];
    vec3 direction = dual_axis(own, axis % 2, own->normal);
    shadow shadows[2] = {shadow_along(own, direction),
                         shadow_along(both->forms[1 - axis / 2], direction)};
    extent bent = nonlinear_spread(&shadows[0], SHEET_REACH);
    extent other = sheet_spread(&shadows[1]);
    double middle =
        (axis < 2 ? -1 : 1) * vec3_dot(direction, both->offset) + other.middle - bent.middle;
    double radius = other.radius + bent.radius + both->patches.gap * vec3_length(direction) +
                    0x1p-40 * fabs(middle) + fabs(shadows[0].linear[1 - axis % 2]) +
                    fabs(shadows[0].linear[axis % 2] - 1);
    interval range = {middle - radius, middle + radius};
    return range;
}

/* The axes that can part two parallelograms. `ranges` gets that of each axis, if it returns false.
 */
KERNEL_FN bool are_parted(const pair_view *both, interval *ranges) {
    if (is_parted_along(both, both->forms[0]->normal) ||
        is_parted_along(both, both->forms[1]->normal)) {
        return true;
    }
    for (int axis = 0; axis < 4; axis++) {
        ranges[axis] = range_in_shadow(both, axis);
        if (ranges[axis].lower > SHEET_REACH || ranges[axis].upper < -SHEET_REACH) {
            return true;
        }
    }
    for (int k = 0; k < 4; k++) {
        if (is_parted_along(
                both, vec3_cross(both->forms[0]->linear[k / 2], both->forms[1]->linear[k % 2]))) {
            return true;
        }
    }
    return false;
}

/* From the coordinate of a form to that of its patch. */
KERNEL_FN double patch_coordinate(const sheet_pair *pair, int axis, double t) {
    return 0.5 * (pair->upper[axis] + pair->lower[axis]) +
           0.5 * SHEET_ENLARGEMENT * (pair->upper[axis] - pair->lower[axis]) * t;
}
