/* For the Hausdorff distance: projects intervals of one curve onto spans of another.
 *
 * A foot, which is a locally nearest point, is found by descent and proves nothing. The feet are
 * guesses that the solver then checks. */
#pragma once

#include "core/interval.h"
#include "core/projection.h"

/* A knot span of a curve, or a corner point between two spans. */
typedef struct {
    patch_signature signature;
    size_t first; /* the index of its first coefficient */
} listed_span;

typedef struct {
    listed_span own, other;
    interval range; /* the interval of `own` to project */
    double start;   /* the parameter on `other` at which the descent starts */
} span_pairing;

typedef struct {
    vec3 middle, foot;
    double at; /* the parameter of the foot */
} middle_foot;

/* The power-basis coefficients of two cubics in x. t(x) runs over the interval, and s(x) runs along
 * the other span. */
typedef struct {
    double powers[8];
} cubic_matching;

typedef union {
    middle_foot middle;
    cubic_matching matching;
} pairing_result;

typedef struct {
    const span_pairing *pairings;
    const double *coefficients;
    pairing_result *results;
} pairing_args;

/* A span as a power net. Stating that it has no second axis lets the compiler drop the loops over
 * that axis. */
KERNEL_FN patch_view net_of_span(const pairing_args *args, listed_span of) {
    patch_view made = {of.signature, args->coefficients + of.first};
    made.signature.axes = of.signature.axes > 0;
    made.signature.degree[1] = 0;
    return made;
}

KERNEL_FN vec3 point_of_span(patch_view of, double x) {
    double at[2] = {x, 0};
    return patch_view_evaluate(of, at).point;
}

KERNEL_FN double foot_on_span(patch_view of, vec3 target, double start) {
    double at[2] = {start, 0};
    if (of.signature.axes > 0) {
        patch_view_project(of, target, 0, at);
    }
    return at[0];
}

KERNEL_FN void project_midpoints(const pairing_args *args, size_t i) {
    span_pairing pair = args->pairings[i];
    patch_view other = net_of_span(args, pair.other);
    vec3 middle = point_of_span(net_of_span(args, pair.own), interval_middle(pair.range));
    double at = foot_on_span(other, middle, pair.start);
    middle_foot found = {middle, point_of_span(other, at), at};
    args->results[i].middle = found;
}

/* s(x) is the cubic through four feet, with its Bezier points kept within the other span. */
KERNEL_FN void match_intervals(const pairing_args *args, size_t i) {
    span_pairing pair = args->pairings[i];
    patch_view own = net_of_span(args, pair.own);
    patch_view other = net_of_span(args, pair.other);
    double feet[4];
    for (int k = 0; k < 4; k++) {
        vec3 target = point_of_span(own, interval_at(pair.range, 2.0 * k / 3 - 1));
        feet[k] = foot_on_span(other, target, pair.start);
    }
    double second = clamp_to_patch((2 * feet[3] - 5 * feet[0]) / 6 + 3 * feet[1] - 1.5 * feet[2]);
    double third = clamp_to_patch((2 * feet[0] - 5 * feet[3]) / 6 + 3 * feet[2] - 1.5 * feet[1]);
    cubic_matching made = {{interval_middle(pair.range), interval_radius(pair.range), 0, 0,
                            (feet[0] + feet[3] + 3 * (second + third)) / 8,
                            3 * (feet[3] - feet[0] + third - second) / 8,
                            3 * (feet[0] + feet[3] - second - third) / 8,
                            (feet[3] - feet[0] + 3 * (second - third)) / 8}};
    args->results[i].matching = made;
}
