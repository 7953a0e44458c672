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
        steepest = j == line->free_axis ? steepest : fmax(steepest, fabs(line->drift[j]));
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

/* For four vectors in space, the rows that solve for three of their weights. */
typedef struct {
    vec3 rows[4];
} arc_inverse;

KERNEL_FN arc_inverse invert_without(const vec3 *columns, int free_axis) {
    arc_inverse inverse;
    inverse.rows[free_axis] = vec3_of(0, 0, 0);
    for (int k = 0; k < 3; k++) {
        inverse.rows[(free_axis + 1 + k) % 4] = vec3_cross(
            columns[(free_axis + 1 + (k + 1) % 3) % 4], columns[(free_axis + 1 + (k + 2) % 3) % 4]);
    }
    double scale = 1 / vec3_dot(inverse.rows[(free_axis + 1) % 4], columns[(free_axis + 1) % 4]);
    for (int j = 0; j < 4; j++) {
        inverse.rows[j] = vec3_scale(inverse.rows[j], scale);
    }
    return inverse;
}

/* Preconditions the three equations "first point = second point" with the forms' linear parts. The
 * free axis is the one along which the arc moves fastest. */
KERNEL_FN pair_kind find_crossing_chart(const pair_view *both) {
    const sheet_form *const *forms = both->forms;
    vec3 columns[4] = {forms[0]->linear[0], forms[0]->linear[1],
                       vec3_scale(forms[1]->linear[0], -1), vec3_scale(forms[1]->linear[1], -1)};
    vec3 normals[2] = {vec3_cross(columns[0], columns[1]), vec3_cross(columns[2], columns[3])};
    arc_line line = {0, {0}, {0}, {0}};
    double fastest = 0;
    for (int k = 0; k < 4; k++) {
        double speed = fabs(vec3_dot(normals[1 - k / 2], columns[k ^ 1]));
        line.free_axis = speed > fastest ? k : line.free_axis;
        fastest = speed > fastest ? speed : fastest;
    }
    arc_inverse inverse = invert_without(columns, line.free_axis);
    for (int j = 0; j < 4; j++) {
        vec3 row = inverse.rows[j];
        shadow shadows[2] = {shadow_along(forms[0], row), shadow_along(forms[1], row)};
        if (!(slope_change(&shadows[0]) + slope_change(&shadows[1]) < 0.75)) {
            return PAIR_OPEN;
        }
        extent first = nonlinear_spread(&shadows[0], 1);
        extent second = nonlinear_spread(&shadows[1], 1);
        line.start[j] = second.middle - first.middle - vec3_dot(row, both->offset);
        line.drift[j] = -vec3_dot(row, columns[line.free_axis]);
        line.rest[j] = first.radius + second.radius + both->patches.gap * vec3_length(row);
    }
    return take_line(&line, PAIR_CROSSING, both->pair);
}
