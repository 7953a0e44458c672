/* Lower bounds on the distance between two round bounds, and between two convex proxies. These
 * *separations* are signed: a negative one bounds how far each shape reaches past the other. */
#pragma once

#include "kernels/distance/convex_proxy.h"

KERNEL_FN round_bound round_bound_placed(const round_bound *of, const placement *move) {
    round_bound made = {placement_apply(move, of->centre), matrix_apply(&move->turn, of->axis),
                        of->radius, of->taper};
    return made;
}

KERNEL_FN bool is_sphere(const round_bound *of) {
    return vec3_dot(of->axis, of->axis) == 0;
}

/* How far one round bound is outside another, and how far inside it. */
typedef struct {
    double outside, inside;
} round_separation;

/* As separation_of_round_bounds, for cones. It is tight only if the axes nearly coincide. The
 * distances of a point of the box from the two axes differ by no more than the axes do there, and
 * the rest is linear. */
KERNEL_FN round_separation separation_of_cones(const round_bound *fixed, const round_bound *other,
                                               const obb *box) {
    vec3 own = vec3_sub(box->centre, fixed->centre);
    vec3 others = vec3_sub(box->centre, other->centre);
    double apart = vec3_distance(across_axis(own, fixed->axis), across_axis(others, other->axis)) +
                   vec3_length(vec3_cross(fixed->axis, other->axis)) * vec3_length(box->half);
    vec3 own_rise = vec3_scale(fixed->axis, fixed->taper);
    vec3 other_rise = vec3_scale(other->axis, other->taper);
    double middle = vec3_dot(others, other_rise) - vec3_dot(own, own_rise);
    double error_bound = apart + obb_reach(box, vec3_sub(other_rise, own_rise));
    double scale = 1 / sqrt(1 + fixed->taper * fixed->taper);
    round_separation separations = {
        (other->radius.lower + middle - error_bound - fixed->radius.upper) * scale,
        (fixed->radius.lower - other->radius.upper - middle - error_bound) * scale};
    return separations;
}

/* The rounding of the squared distances of separation_of_round_bounds, as a share of
 * S = |e|^2 + |r|^2 + height^2. Since 2 |e . r| <= |e|^2 + |r|^2, the terms that can cancel have
 * magnitudes that add up to at most 2 S. This allows 16 roundings of 2^-53 for each. An error in e
 * itself is a length, which the models' error bounds cover. */
#define ROUND_SQUARE_ROUNDING 0x1p-48

/* The separation of `fixed` from the part of `other` that is in a box. `other` may be a sphere only
 * if `fixed` is one. A point of `other` is c + s axis + r, where c is the point of its axis beside
 * the centre of the box. Its distance from the fixed axis is |e + r|, to within s times the tilt
 * between the axes, where e is the offset of c. And |e + r|^2 = |e|^2 + 2 e . r + |r|^2 is linear
 * in the point. */
KERNEL_FN round_separation separation_of_round_bounds(const round_bound *fixed,
                                                      const round_bound *other, const obb *box) {
    if (!is_sphere(fixed) && (fixed->taper != 0 || other->taper != 0)) {
        return separation_of_cones(fixed, other, box);
    }
    /* From a sphere's centre, the height along the other's axis counts as well. */
    vec3 axis = is_sphere(fixed) ? other->axis : fixed->axis;
    double reach = obb_reach(box, other->axis);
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
    double spread = obb_reach(box, sideways);
    double square = vec3_dot(offset, offset);
    double nearest = square + 2 * most_of(middle - spread, -most) +
                     (1 - tilt * tilt) * radius.lower * radius.lower +
                     heights.lower * heights.lower;
    double farthest = square + 2 * least_of(middle + spread, most) + radius.upper * radius.upper +
                      heights.upper * heights.upper;
    double noise = ROUND_SQUARE_ROUNDING * (square + radius.upper * radius.upper + height * height);
    round_separation separations;
    separations.outside = sqrt(most_of(nearest - noise, 0)) - fixed->radius.upper - drift;
    separations.inside = fixed->radius.lower - sqrt(most_of(farthest + noise, 0)) - drift;
    return separations;
}

/* The separation of two proxies along a direction from the first to the second, of any length. */
KERNEL_FN double separation_of_proxies(const convex_proxy *both, vec3 direction) {
    vec3 unit = unit_or_zero(direction);
    if (!(vec3_dot(unit, unit) > 0)) {
        return -INFINITY;
    }
    return proxy_lower_bound(&both[1], unit, both[0].corner[0]) +
           proxy_lower_bound(&both[0], vec3_scale(unit, -1), both[0].corner[0]);
}
