/* Charts: pairs of subpatches that meet in one arc, which is nearly straight.
 *
 * The reasoning is that of kernels/solver/chart.h. Each test bounds the other three coordinates of
 * the arc by lines in the free one. If those bounds are tight enough, the arc stays within the
 * rectangles of the Taylor models wherever it may be within the subpatches. */
#pragma once

#include "kernels/intersect/separation.h"

/* How far a chart goes beyond its subpatches, in the coordinates of a Taylor model. Neighbouring
 * arcs are joined where they overlap, so it must be far above the errors of samples. It is a small
 * part of the 1/3 by which the rectangle exceeds the subpatch. */
#define ARC_OVERLAP 0.02

/* The fraction of its rectangles that a chart may fill. The proof needs it below 1, and the margin
 * keeps rounding from taking a sample out of the box. */
#define ARC_ROOM 0.99

/* How much the nonlinear terms may change a derivative, relative to the linear terms. Below 1 the
 * preconditioned equations are a contraction, so there is at most one arc. The margin is for
 * Newton's method. */
#define CHART_MAX_SLOPE_CHANGE 0.75

/* On the arc, coordinate j of the Taylor models is within remainder[j] of start[j] + rate[j] times
 * the free coordinate. */
typedef struct {
    int free_axis;
    double start[4], rate[4], remainder[4];
} arc_line;

/* A line with a larger remainder says little, and is not tried. The remainders include what the gap
 * does to each coordinate, so this limit also keeps out parallel subpatches, whose inverse is lost
 * in rounding. */
#define WIDEST_LINE 0.5

KERNEL_FN bool is_line_close(const arc_line *line, double most) {
    return line->remainder[0] < most && line->remainder[1] < most && line->remainder[2] < most &&
           line->remainder[3] < most;
}

/* The range of the free coordinate in which a line may be within the subpatches. */
KERNEL_FN interval range_in_subpatches(const arc_line *line) {
    interval range = {-SUBPATCH_REACH, SUBPATCH_REACH};
    UNROLLED
    for (int j = 0; j < 4; j++) {
        double room = copysign(SUBPATCH_REACH + line->remainder[j], line->rate[j]);
        interval own = {(-room - line->start[j]) / line->rate[j],
                        (room - line->start[j]) / line->rate[j]};
        range.lower = j == line->free_axis ? range.lower : most_of(own.lower, range.lower);
        range.upper = j == line->free_axis ? range.upper : least_of(own.upper, range.upper);
    }
    return range;
}

/* Makes the pair a chart of this kind if, over that range, the line keeps within the rectangles. */
KERNEL_FN pair_kind take_line(const arc_line *line, interval range, pair_kind kind,
                              subpatch_pair *pair) {
    double steepest = 1;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        steepest = j == line->free_axis ? steepest : most_of(fabs(line->rate[j]), steepest);
    }
    range = interval_of(range.lower - ARC_OVERLAP / steepest, range.upper + ARC_OVERLAP / steepest);
    bool fits = true;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        double farthest = fabs(line->start[j] + line->rate[j] * interval_middle(range)) +
                          fabs(line->rate[j]) * interval_radius(range) + line->remainder[j];
        fits &= j == line->free_axis || farthest < ARC_ROOM;
    }
    if (!fits) {
        return PAIR_OPEN;
    }
    pair->free_axis = (uint8_t)line->free_axis;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        bool is_free = j == line->free_axis;
        double lower = patch_coordinate(pair, j, is_free ? range.lower : -1);
        pair->upper[j] = patch_coordinate(pair, j, is_free ? range.upper : 1);
        pair->lower[j] = lower;
    }
    return kind;
}

/* The three equations "first point = second point", linear in the four coordinates. Row j of the
 * inverse solves for coordinate j while the free one is held, whose own row is zero. */
typedef struct {
    int free_axis;
    vec3x4 rows;
    vec4 slopes; /* the derivatives by the free coordinate */
} arc_inverse;

/* Cramer's rule, from the tangents of both surfaces. The row of the axis beside the free one
 * follows the other surface's normal, and the other surface's rows are normal to that axis's
 * tangent. */
KERNEL_TEMPLATE arc_inverse invert_without(const vec3 *first, const vec3 *second, int free_axis) {
    bool is_first = free_axis < 2;
    const vec3 *own = is_first ? first : second;
    const vec3 *other = is_first ? second : first;
    vec3 held = own[1 - free_axis % 2];
    vec3x4 left = is_first ? vec3x4_of(other[0], other[0], other[1], held)
                           : vec3x4_of(other[1], held, other[0], other[0]);
    vec3x4 right = is_first ? vec3x4_of(other[1], other[1], held, other[0])
                            : vec3x4_of(held, other[0], other[1], other[1]);
    double odd = free_axis % 2;
    vec4 signs = is_first ? vec4_of(odd, 1 - odd, -1, -1) : vec4_of(1, 1, -odd, odd - 1);
    double volume = vec3_dot(vec3_cross(other[0], other[1]), held);
    arc_inverse inverse;
    inverse.free_axis = free_axis;
    inverse.rows = vec3x4_scale(vec3x4_cross(left, right), signs * (1 / volume));
    vec4 is_free = vec4_of(free_axis == 0, free_axis == 1, free_axis == 2, free_axis == 3);
    inverse.slopes =
        is_free + vec3x4_along(inverse.rows, own[free_axis % 2]) * (is_first ? -1.0 : 1.0);
    return inverse;
}

/* The axis along which the arc moves fastest. */
KERNEL_FN int fastest_axis(const vec3 *first, const vec3 *second) {
    vec3 normals[2] = {vec3_cross(first[0], first[1]), vec3_cross(second[0], second[1])};
    vec4 speeds = vec4_abs(vec3x4_dot(vec3x4_of(normals[1], normals[1], normals[0], normals[0]),
                                      vec3x4_of(first[1], first[0], second[1], second[0])));
    int axis = 0;
    double fastest = 0;
    UNROLLED
    for (int k = 0; k < 4; k++) {
        axis = speeds[k] > fastest ? k : axis;
        fastest = most_of(speeds[k], fastest);
    }
    return axis;
}

/* The line that bounds all common points whose coordinates are within `reach` of 0. */
KERNEL_TEMPLATE arc_line line_within(const pair_view *both, const arc_inverse *inverse,
                                     const projected_model *projected, double reach) {
    interval4 first = nonlinear_spread(&projected[0], reach);
    interval4 second = nonlinear_spread(&projected[1], reach);
    vec4 start = second.middle - first.middle - vec3x4_along(inverse->rows, both->offset);
    vec4 remainder =
        first.radius + second.radius + vec3x4_length(inverse->rows) * both->patches->gap;
    arc_line line;
    line.free_axis = inverse->free_axis;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        line.start[j] = start[j];
        line.rate[j] = inverse->slopes[j];
        line.remainder[j] = remainder[j];
    }
    return line;
}

/* As slope_change, less the derivative along one of the model's own axes, if `held` is 0 or 1. */
KERNEL_TEMPLATE vec4 change_across(const projected_model *of, int held) {
    double moves[2] = {held == 0 ? 0.0 : 1.0, held == 1 ? 0.0 : 1.0};
    return vec4_abs(of->square[0]) * (2 * moves[0]) +
           vec4_abs(of->square[1]) * (moves[0] + moves[1]) +
           vec4_abs(of->square[2]) * (2 * moves[1]) + of->remainder[1];
}

/* Tests for a transversal arc, with the equations preconditioned by the models' linear parts. */
KERNEL_FN pair_kind find_crossing_chart(const pair_view *both) {
    const taylor_model *const *taylor = both->taylor;
    arc_inverse inverse = invert_without(taylor[0]->linear, taylor[1]->linear,
                                         fastest_axis(taylor[0]->linear, taylor[1]->linear));
    projected_model projected[2] = {project_model(taylor[0], inverse.rows),
                                    project_model(taylor[1], inverse.rows)};
    arc_line line = line_within(both, &inverse, projected, SUBPATCH_REACH);
    if (!is_line_close(&line, WIDEST_LINE)) {
        return PAIR_OPEN;
    }
    interval range = range_in_subpatches(&line);
    if (range.lower > range.upper) {
        return PAIR_APART;
    }
    vec4 change = change_across(&projected[0], inverse.free_axis) +
                  change_across(&projected[1], inverse.free_axis - 2);
    if (!(change[0] < CHART_MAX_SLOPE_CHANGE && change[1] < CHART_MAX_SLOPE_CHANGE &&
          change[2] < CHART_MAX_SLOPE_CHANGE && change[3] < CHART_MAX_SLOPE_CHANGE)) {
        return PAIR_OPEN;
    }
    line = line_within(both, &inverse, projected, 1);
    return take_line(&line, range, PAIR_CROSSING, both->pair);
}
