/* Lower bounds on the distance between two shells and two outlines. They are signed: a negative one
 * bounds how far each reaches past the other. */
#pragma once

#include "kernels/distance/outline.h"

KERNEL_FN round_shell shell_placed(const round_shell *of, const placement *move) {
    round_shell made = {placement_apply(move, of->centre), matrix_apply(&move->turn, of->axis),
                        of->radius, of->taper};
    return made;
}

KERNEL_FN bool is_sphere(const round_shell *of) {
    return vec3_dot(of->axis, of->axis) == 0;
}

/* By how much one shell is outside another, and by how much inside it. */
typedef struct {
    double outside, inside;
} shell_gaps;

/* As gaps_of_shells, but only good for nearly one axis. The distances of a point of the box from
 * the two axes differ by no more than the axes do there, and the rest is linear. */
KERNEL_FN shell_gaps gaps_of_cones(const round_shell *fixed, const round_shell *other,
                                   const oriented_box *box) {
    vec3 own = vec3_sub(box->centre, fixed->centre);
    vec3 others = vec3_sub(box->centre, other->centre);
    double apart = vec3_distance(across_axis(own, fixed->axis), across_axis(others, other->axis)) +
                   vec3_length(vec3_cross(fixed->axis, other->axis)) * vec3_length(box->half);
    vec3 own_rise = vec3_scale(fixed->axis, fixed->taper);
    vec3 other_rise = vec3_scale(other->axis, other->taper);
    double middle = vec3_dot(others, other_rise) - vec3_dot(own, own_rise);
    double error_bound = apart + box_reach(box, vec3_sub(other_rise, own_rise));
    double scale = 1 / sqrt(1 + fixed->taper * fixed->taper);
    shell_gaps gaps = {(other->radius.lower + middle - error_bound - fixed->radius.upper) * scale,
                       (fixed->radius.lower - other->radius.upper - middle - error_bound) * scale};
    return gaps;
}

/* Between `fixed` and the part of `other` that is in a box. That is a sphere only if `fixed` is. A
 * point of that is c + s axis + r, with c level with the box. Across the fixed axis its distance is
 * |e + r| within s times the tilt, where e is the offset of c; and |e + r|^2 = |e|^2 + 2 e . r +
 * |r|^2 is linear in the point. */
KERNEL_FN shell_gaps gaps_of_shells(const round_shell *fixed, const round_shell *other,
                                    const oriented_box *box) {
    if (!is_sphere(fixed) && (fixed->taper != 0 || other->taper != 0)) {
        return gaps_of_cones(fixed, other, box);
    }
    /* From a sphere's centre, the height along the other's axis counts as well. */
    vec3 axis = is_sphere(fixed) ? other->axis : fixed->axis;
    double reach = box_reach(box, other->axis);
    double height =
        is_sphere(fixed) ? fabs(vec3_dot(vec3_sub(box->centre, fixed->centre), axis)) : 0;
    interval heights =
        interval_of(most_of(height - reach, 0), is_sphere(fixed) ? height + reach : 0);
    double rise = other->taper * vec3_dot(vec3_sub(box->centre, other->centre), axis);
    interval radius =
        interval_of(most_of(other->radius.lower + rise - fabs(other->taper) * reach, 0),
                    other->radius.upper + rise + fabs(other->taper) * reach);
    vec3 outward = across_axis(vec3_sub(box->centre, other->centre), other->axis);
    vec3 offset = across_axis(vec3_sub(vec3_sub(box->centre, outward), fixed->centre), axis);
    double tilt = vec3_length(vec3_cross(axis, other->axis));
    double drift = tilt * reach;
    vec3 sideways = across_axis(offset, other->axis);
    double most = vec3_length(sideways) * radius.upper;
    double middle = vec3_dot(sideways, outward);
    double spread = box_reach(box, sideways);
    double square = vec3_dot(offset, offset);
    double nearest = square + 2 * most_of(middle - spread, -most) +
                     (1 - tilt * tilt) * radius.lower * radius.lower +
                     heights.lower * heights.lower;
    double farthest = square + 2 * least_of(middle + spread, most) + radius.upper * radius.upper +
                      heights.upper * heights.upper;
    double noise = 0x1p-48 * (square + radius.upper * radius.upper + height * height);
    shell_gaps gaps;
    gaps.outside = sqrt(most_of(nearest - noise, 0)) - fixed->radius.upper - drift;
    gaps.inside = fixed->radius.lower - sqrt(most_of(farthest + noise, 0)) - drift;
    return gaps;
}

/* Along a direction from the first to the second, of any length. */
KERNEL_FN double gap_of_outlines(const cell_outline *both, vec3 direction) {
    vec3 unit = unit_or_zero(direction);
    if (!(vec3_dot(unit, unit) > 0)) {
        return -INFINITY;
    }
    return outline_floor(&both[1], unit, both[0].corner[0]) +
           outline_floor(&both[0], vec3_scale(unit, -1), both[0].corner[0]);
}
