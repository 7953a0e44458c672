/* Charts: pairs whose sheets meet in one arc that is nearly straight.
 *
 * The reasoning is that of kernels/solver/chart.h. Each test bounds the other three coordinates of
 * the arc by lines in the free one. If those are close enough, the arc stays within the forms'
 * rectangles wherever it may be within the sheets. */
#pragma once

#include "kernels/intersect/shadow.h"

/* Of a form's coordinates: how far a chart goes beyond its sheets, into the next. */
#define ARC_OVERLAP 0.02

/* Of its rectangles: what a chart may fill, so that no rounding takes a sample out of them. */
#define ARC_ROOM 0.99

/* Against the linear terms: how much the others may change a slope. Under 1 there is one arc at
 * most, and the margin is for Newton's method. */
#define MOST_CHANGE 0.75

/* Coordinate j of the forms is within rest[j] of start[j] + drift[j] times the free one. */
typedef struct {
    int free_axis;
    double start[4], drift[4], rest[4];
} arc_line;

/* A line that is wider says little. Its rests include what the gap does to each coordinate, so this
 * also keeps out parallel sheets, whose inverse is lost in rounding. */
#define WIDEST_LINE 0.5

KERNEL_FN bool is_line_close(const arc_line *line, double most) {
    return line->rest[0] < most && line->rest[1] < most && line->rest[2] < most &&
           line->rest[3] < most;
}

/* The range of the free coordinate in which a line may be within the sheets. */
KERNEL_FN interval range_in_sheets(const arc_line *line) {
    interval range = {-SHEET_REACH, SHEET_REACH};
    UNROLLED
    for (int j = 0; j < 4; j++) {
        double room = copysign(SHEET_REACH + line->rest[j], line->drift[j]);
        interval own = {(-room - line->start[j]) / line->drift[j],
                        (room - line->start[j]) / line->drift[j]};
        range.lower = j == line->free_axis ? range.lower : most_of(own.lower, range.lower);
        range.upper = j == line->free_axis ? range.upper : least_of(own.upper, range.upper);
    }
    return range;
}

/* Makes the pair a chart of this kind if, over that range, the line keeps within the rectangles. */
KERNEL_FN pair_kind take_line(const arc_line *line, interval range, pair_kind kind,
                              sheet_pair *pair) {
    double steepest = 1;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        steepest = j == line->free_axis ? steepest : most_of(fabs(line->drift[j]), steepest);
    }
    range = interval_of(range.lower - ARC_OVERLAP / steepest, range.upper + ARC_OVERLAP / steepest);
    bool fits = true;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        double farthest = fabs(line->start[j] + line->drift[j] * interval_middle(range)) +
                          fabs(line->drift[j]) * interval_radius(range) + line->rest[j];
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
    vec4 slopes; /* against the free coordinate */
} arc_inverse;

/* From the tangents of both surfaces. The rows of the free axis's neighbour follow the other's
 * normal, and the other's rows are across the neighbour. */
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

/* The one along which the arc moves fastest. */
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

/* Of the points that are within `reach` of the forms' centres. */
KERNEL_TEMPLATE arc_line line_within(const pair_view *both, const arc_inverse *inverse,
                                     const shadows *cast, double reach) {
    extents first = nonlinear_spread(&cast[0], reach);
    extents second = nonlinear_spread(&cast[1], reach);
    vec4 start = second.middle - first.middle - vec3x4_along(inverse->rows, both->offset);
    vec4 rest = first.radius + second.radius + vec3x4_length(inverse->rows) * both->patches->gap;
    arc_line line;
    line.free_axis = inverse->free_axis;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        line.start[j] = start[j];
        line.drift[j] = inverse->slopes[j];
        line.rest[j] = rest[j];
    }
    return line;
}

/* As slope_change, less the slope along one of the form's own axes, if `held` is 0 or 1. */
KERNEL_TEMPLATE vec4 change_across(const shadows *of, int held) {
    double moves[2] = {held == 0 ? 0.0 : 1.0, held == 1 ? 0.0 : 1.0};
    return vec4_abs(of->square[0]) * (2 * moves[0]) +
           vec4_abs(of->square[1]) * (moves[0] + moves[1]) +
           vec4_abs(of->square[2]) * (2 * moves[1]) + of->rest[1];
}

/* Preconditions the equations with the forms' linear parts. */
KERNEL_FN pair_kind find_crossing_chart(const pair_view *both) {
    const sheet_form *const *forms = both->forms;
    arc_inverse inverse = invert_without(forms[0]->linear, forms[1]->linear,
                                         fastest_axis(forms[0]->linear, forms[1]->linear));
    shadows cast[2] = {shadows_along(forms[0], inverse.rows),
                       shadows_along(forms[1], inverse.rows)};
    arc_line line = line_within(both, &inverse, cast, SHEET_REACH);
    if (!is_line_close(&line, WIDEST_LINE)) {
        return PAIR_OPEN;
    }
    interval range = range_in_sheets(&line);
    if (range.lower > range.upper) {
        return PAIR_APART;
    }
    vec4 change =
        change_across(&cast[0], inverse.free_axis) + change_across(&cast[1], inverse.free_axis - 2);
    if (!(change[0] < MOST_CHANGE && change[1] < MOST_CHANGE && change[2] < MOST_CHANGE &&
          change[3] < MOST_CHANGE)) {
        return PAIR_OPEN;
    }
    line = line_within(both, &inverse, cast, 1);
    return take_line(&line, range, PAIR_CROSSING, both->pair);
}
