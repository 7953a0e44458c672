/* Subpatches that touch along a curve or over an area.
 *
 * No bound can show that a height is zero. But the height is analytic on a pair of patches, so it
 * is zero all along a valley, a side or a subpatch if it is zero on a part. These tests take it to
 * be zero if its value and gradient are within the gap at probes spread over a subpatch that is not
 * small. That is a heuristic, and so are the thresholds here, which have no recorded calibration. A
 * probe that fails leaves the pair open, to be cut again. */
#pragma once

#include "kernels/intersect/height.h"
#include "kernels/intersect/points.h"

/* A foot this near to a side of its patch, in the patch's coordinates, is on the side. The value is
 * 2^10 times FOOT_STEP, to which feet are found, and below the size of a tiny subpatch. */
#define ON_SIDE 0x1p-32

/* The height may change by this many gaps across a subpatch, at the slope that it has at a probe.
 * By Markov's inequality, a quadratic that stays within the gap can reach 8, and a cubic 18. */
#define STEEPEST_RISE_GAPS 16

/* Two sides run together if moving along one leaves the other at under this rate. Where they do
 * coincide the rate is rounding, and where they cross it is the angle between them. */
#define SIDE_ALIGNMENT 0x1p-20

/* A height that is zero has a quadratic that is no larger than its remainder. The coefficients of
 * that can add up to several times its largest value. Beyond this factor, no probes are tried. */
#define FLAT_COEFFICIENT_FACTOR 8

KERNEL_FN void start_at_centres(const subpatch_pair *pair, double *at) {
    for (int j = 0; j < 4; j++) {
        at[j] = patch_coordinate(pair, j, 0);
    }
}

/* Probe k of three along an axis: the middle, and then the ends. */
KERNEL_FN double probe_along(const subpatch_pair *pair, int axis, int k) {
    return k == 0   ? patch_coordinate(pair, axis, 0)
           : k == 1 ? pair->lower[axis]
                    : pair->upper[axis];
}

KERNEL_FN bool is_within_gap(const pair_view *both, const subpatch_pair *pair,
                             const height_jet *here, int axis) {
    double rise = here->gradient[axis % 2] * (pair->upper[axis] - pair->lower[axis]);
    return here->is_found && fabs(here->height) <= both->patches->gap &&
           fabs(rise) <= STEEPEST_RISE_GAPS * both->patches->gap;
}

/* Whether the height is zero along a valley. Being convex across it, it is then zero nowhere
 * else. */
KERNEL_FN bool is_valley_within_gap(const pair_view *both, const subpatch_pair *valley) {
    for (int k = 0; k < 3; k++) {
        double at[4];
        start_at_centres(valley, at);
        /* The chart may be a corner of the subpatch, so the probes spread over the subpatch. */
        at[valley->free_axis] = probe_along(both->pair, valley->free_axis, k);
        height_jet here = find_valley(both->tables, both->patches, valley->free_axis, at);
        if (!is_within_gap(both, both->pair, &here, valley->free_axis)) {
            return false;
        }
    }
    return true;
}

/* A span may be shorter than `small` along a valley. The last step is then far enough if it has
 * come this fraction of `small`. That is 2^-15 of the patch, over which an isolated point of
 * contact rises by about 2^-30 of the patch, or thousands of default gaps. */
#define SHORT_SPAN_FRACTION 0x1p-7

/* Whether the height stays zero beyond a short valley, in one direction, far enough to tell a curve
 * from a point. The steps double. */
KERNEL_FN bool stays_within_gap(const pair_view *both, const subpatch_pair *valley,
                                double direction) {
    int free_axis = valley->free_axis;
    double at[4];
    start_at_centres(valley, at);
    height_jet here = find_valley(both->tables, both->patches, free_axis, at);
    vec3 start = here.base.point;
    double step = 0.5 * direction * (both->pair->upper[free_axis] - both->pair->lower[free_axis]);
    for (; fabs(step) < 1 && is_within_gap(both, both->pair, &here, free_axis); step *= 2) {
        double far_enough = both->patches->small * (fabs(step) >= 0.5 ? SHORT_SPAN_FRACTION : 1);
        if (vec3_distance(here.base.point, start) > far_enough) {
            return true;
        }
        double rate = -here.hessian[1] / here.hessian[2 * (1 - free_axis % 2)];
        move_base(&here, free_axis, step, at);
        move_base(&here, free_axis ^ 1, rate * step, at);
        here = find_valley(both->tables, both->patches, free_axis, at);
    }
    return false;
}

typedef enum { APART_SOMEWHERE, ONE_SURFACE, ONE_SURFACE_WITH_AREA } coincidence;

/* Probes the base on a 3 by 3 grid. The subpatches share an area if a probe is within the other
 * subpatch, and strictly inside the other's patch. */
KERNEL_FN coincidence probe_subpatch(const pair_view *both, int base) {
    const subpatch_pair *pair = both->pair;
    bool has_area = false;
    for (int k = 0; k < 9; k++) {
        double at[4];
        start_at_centres(pair, at);
        at[2 * base] = probe_along(pair, 2 * base, k / 3);
        at[2 * base + 1] = probe_along(pair, 2 * base + 1, k % 3);
        height_jet here = height_at(both->tables, both->patches, base, at);
        if (!is_within_gap(both, pair, &here, 2 * base) ||
            !is_within_gap(both, pair, &here, 2 * base + 1)) {
            return APART_SOMEWHERE;
        }
        bool is_inside = true;
        for (int j = 2 - 2 * base; j < 4 - 2 * base; j++) {
            is_inside &= fabs(at[j]) < 1 - ON_SIDE && at[j] >= pair->lower[j] - ON_SIDE &&
                         at[j] <= pair->upper[j] + ON_SIDE;
        }
        has_area |= is_inside;
    }
    return has_area ? ONE_SURFACE_WITH_AREA : ONE_SURFACE;
}

/* The sides of a subpatch that are sides of its patch. */
KERNEL_FN uint8_t outer_sides(const subpatch_pair *pair, int which) {
    int sides = 0;
    for (int a = 0; a < 2; a++) {
        sides |= ((pair->lower[2 * which + a] == -1) | (pair->upper[2 * which + a] == 1) << 1)
                 << 2 * a;
    }
    return (uint8_t)sides;
}

/* Whether a side of the first subpatch is one of the second's patch too, with the two on either
 * side of it. Graphs over one plane then meet nowhere else, however closely they join. */
KERNEL_FN bool abuts_along(const pair_view *both, int side) {
    int across = side / 2;
    for (int k = 0; k < 3; k++) {
        double at[4];
        start_at_centres(both->pair, at);
        at[across] = side % 2 ? 1 : -1;
        at[1 - across] = probe_along(both->pair, 1 - across, k);
        height_jet here = height_at(both->tables, both->patches, 0, at);
        bool faces_away = false;
        for (int a = 0; a < 2; a++) {
            const double *jacobian = here.jacobian[a];
            faces_away |= fabs(fabs(at[2 + a]) - 1) < ON_SIDE &&
                          at[across] * at[2 + a] * jacobian[across] < 0 &&
                          fabs(jacobian[1 - across]) < SIDE_ALIGNMENT * fabs(jacobian[across]);
        }
        if (!faces_away || !is_within_gap(both, both->pair, &here, 1 - across)) {
            return false;
        }
    }
    return true;
}

KERNEL_FN bool may_be_flat(const height_model *model) {
    return fabs(model->constant) + fabs(model->linear[0]) + fabs(model->linear[1]) +
               fabs(model->square[0]) + fabs(model->square[1]) + fabs(model->square[2]) <=
           FLAT_COEFFICIENT_FACTOR * model->remainder[0];
}

/* A subpatch that lies across a valley is cut until it is at most this many times as long as the
 * part of the valley in it. Otherwise it would make a singular region of its whole length. */
#define LONGEST_SLIVER 4

KERNEL_FN pair_kind classify_tangency(const pair_view *both, const height_model *model,
                                      bool is_small) {
    subpatch_pair *pair = both->pair;
    coincidence found = may_be_flat(model) ? probe_subpatch(both, model->base) : APART_SOMEWHERE;
    if (found != APART_SOMEWHERE) {
        pair->sides = outer_sides(pair, 0);
        bool has_area = found == ONE_SURFACE_WITH_AREA ||
                        probe_subpatch(both, 1 - model->base) == ONE_SURFACE_WITH_AREA;
        return is_small      ? PAIR_TOUCHING
               : has_area    ? PAIR_OVERLAPPING
               : pair->sides ? PAIR_ABUTTING
                             : PAIR_APART;
    }
    for (int side = 0; side < 4 && !is_small && outer_sides(pair, 1); side++) {
        if ((outer_sides(pair, 0) >> side & 1) && abuts_along(both, side)) {
            pair->sides = (uint8_t)(1 << side);
            return PAIR_ABUTTING;
        }
    }
    subpatch_pair valley = *pair;
    pair_kind kind = find_valley_chart(model, &valley);
    if (kind == PAIR_OPEN || !is_valley_within_gap(both, &valley)) {
        return PAIR_OPEN;
    }
    const vec3 *sides = both->taylor[model->base]->linear;
    double along = vec3_length(sides[valley.free_axis % 2]);
    if (kind == PAIR_TANGENT && along < both->patches->small &&
        !stays_within_gap(both, &valley, 1) && !stays_within_gap(both, &valley, -1)) {
        bool is_sliver = vec3_length(sides[1 - valley.free_axis % 2]) > LONGEST_SLIVER * along;
        return is_small && !is_sliver ? PAIR_TOUCHING : PAIR_OPEN;
    }
    *pair = valley;
    return kind;
}
