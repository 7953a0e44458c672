/* Charts: pairs whose sheets meet in one arc that is nearly straight.
 *
 * The reasoning is that of kernels/solve/chart.h. Each test bounds the other three coordinates of
 * the arc by lines in the free one. If those are close enough, the arc stays within the forms'
 * rectangles wherever it may be within the sheets. */
#pragma once

#include "kernels/intersect/shadow.h"

/* Twice this, and the overlap, are under the third of a form's rectangle that is not the sheet. */
#define ARC_BEND 0.15
#define ARC_OVERLAP 0.02

/* Coordinate j of the forms is within rest[j] of start[j] + drift[j] times the free one. */
typedef struct {
    int free_axis;
    double start[4], drift[4], rest[4];
} arc_line;

/* If the line is close enough, it makes the pair a chart of this kind, or finds it apart. */
KERNEL_FN pair_kind take_line(const arc_line *line, pair_kind kind, sheet_pair *pair) {
    interval range = {-SHEET_REACH, SHEET_REACH};
    for (int j = 0; j < 4; j++) {
        if (j == line->free_axis) {
            continue;
        }
        if (!(line->rest[j] < ARC_BEND)) {
            return PAIR_OPEN;
        }
        double room = copysign(SHEET_REACH + line->rest[j], line->drift[j]);
        interval own = {(-room - line->start[j]) / line->drift[j],
                        (room - line->start[j]) / line->drift[j]};
        range.lower = own.lower > range.lower ? own.lower : range.lower;
        range.upper = own.upper < range.upper ? own.upper : range.upper;
    }
    double steepest = 1;
    for (int j = 0; j < 4; j++) {
        steepest = j == line->free_axis ? steepest : most_of(fabs(line->drift[j]), steepest);
    }
    pair->free_axis = (uint8_t)line->free_axis;
    if (range.lower > range.upper) {
        return PAIR_APART;
    }
    for (int j = 0; j < 4; j++) {
        bool is_free = j == line->free_axis;
        double lower =
            patch_coordinate(pair, j, is_free ? range.lower - ARC_OVERLAP / steepest : -1);
        pair->upper[j] =
            patch_coordinate(pair, j, is_free ? range.upper + ARC_OVERLAP / steepest : 1);
        pair->lower[j] = lower;
    }
    return kind;
}

/* The three equations "first point = second point", linear in the four coordinates. Row j of the
 * inverse solves for coordinate j while the free one is held, whose own row is zero. */
typedef struct {
    fan rows;
    quad slopes; /* against the free coordinate */
} arc_inverse;

/* From the tangents of both surfaces. The rows of the free axis's neighbour follow the other's
 * normal, and the other's rows are across the neighbour. */
KERNEL_TEMPLATE arc_inverse invert_without(const vec3 *first, const vec3 *second, int free_axis) {
    bool is_first = free_axis < 2;
    const vec3 *own = is_first ? first : second;
    const vec3 *other = is_first ? second : first;
    vec3 held = own[1 - free_axis % 2];
    fan left = is_first ? fan_of(other[0], other[0], other[1], held)
                        : fan_of(other[1], held, other[0], other[0]);
    fan right = is_first ? fan_of(other[1], other[1], held, other[0])
                         : fan_of(held, other[0], other[1], other[1]);
    double odd = free_axis % 2;
    quad signs = is_first ? quad_of(odd, 1 - odd, -1, -1) : quad_of(1, 1, -odd, odd - 1);
    double volume = vec3_dot(vec3_cross(other[0], other[1]), held);
    arc_inverse inverse;
    inverse.rows = fan_scale(fan_cross(left, right), signs * (1 / volume));
    quad is_free = quad_of(free_axis == 0, free_axis == 1, free_axis == 2, free_axis == 3);
    inverse.slopes =
        is_free + fan_along(inverse.rows, own[free_axis % 2]) * (is_first ? -1.0 : 1.0);
    return inverse;
}

/* The one along which the arc moves fastest. */
KERNEL_FN int fastest_axis(const vec3 *first, const vec3 *second) {
    vec3 normals[2] = {vec3_cross(first[0], first[1]), vec3_cross(second[0], second[1])};
    quad speeds = quad_abs(fan_dot(fan_of(normals[1], normals[1], normals[0], normals[0]),
                                   fan_of(first[1], first[0], second[1], second[0])));
    int axis = 0;
    double fastest = 0;
    UNROLLED
    for (int k = 0; k < 4; k++) {
        axis = speeds[k] > fastest ? k : axis;
        fastest = most_of(speeds[k], fastest);
    }
    return axis;
}

/* Preconditions the equations with the forms' linear parts. */
KERNEL_FN pair_kind find_crossing_chart(const pair_view *both) {
    const sheet_form *const *forms = both->forms;
    arc_line line;
    line.free_axis = fastest_axis(forms[0]->linear, forms[1]->linear);
    arc_inverse inverse = invert_without(forms[0]->linear, forms[1]->linear, line.free_axis);
    shadows cast[2] = {shadows_along(forms[0], inverse.rows),
                       shadows_along(forms[1], inverse.rows)};
    quad change = slope_change(&cast[0]) + slope_change(&cast[1]);
    if (!(change[0] < 0.75 && change[1] < 0.75 && change[2] < 0.75 && change[3] < 0.75)) {
        return PAIR_OPEN;
    }
    extents first = nonlinear_spread(&cast[0], 1);
    extents second = nonlinear_spread(&cast[1], 1);
    quad start = second.middle - first.middle - fan_along(inverse.rows, both->offset);
    quad rest = first.radius + second.radius + fan_length(inverse.rows) * both->patches->gap;
    UNROLLED
    for (int j = 0; j < 4; j++) {
        line.start[j] = start[j];
        line.drift[j] = inverse.slopes[j];
        line.rest[j] = rest[j];
    }
    return take_line(&line, PAIR_CROSSING, both->pair);
}
