/* The operations of lanes.h for one lane. This file defines their meaning, which lanes_vector.h
 * must match. */
#pragma once

typedef double lanes;
typedef int lane_mask;

#define LANE(value, l) (value)

KERNEL_FN lanes splat(double value) {
    return value;
}

KERNEL_FN lanes load_lanes(const double *first) {
    return *first;
}

KERNEL_FN void store_lanes(double *first, lanes values) {
    *first = values;
}

KERNEL_FN lanes load_each(const double *array, const uint32_t *at) {
    return array[*at];
}

KERNEL_FN lane_mask mask_not(lane_mask mask) {
    return !mask;
}

/* Bit l is set if lane l is. */
KERNEL_FN uint32_t lane_bits(lane_mask mask) {
    return mask != 0;
}

KERNEL_FN bool any_lane(lane_mask mask) {
    return mask != 0;
}

KERNEL_FN lanes pick(lane_mask mask, lanes where_set, lanes elsewhere) {
    return mask ? where_set : elsewhere;
}

/* lesser and greater give `b` if either is NaN. */
KERNEL_FN lanes lesser(lanes a, lanes b) {
    return a < b ? a : b;
}

KERNEL_FN lanes greater(lanes a, lanes b) {
    return a > b ? a : b;
}

KERNEL_FN lanes magnitude(lanes a) {
    return fabs(a);
}

KERNEL_FN lanes square_root(lanes a) {
    return sqrt(a);
}

/* a * b + c with one rounding. Nothing else is ever fused. */
KERNEL_FN lanes fused(lanes a, lanes b, lanes c) {
    return fma(a, b, c);
}
