/* Sheets that are nearly parallel: the height of one over the other, as a quadratic in the first's
 * coordinates with bounds on what is left.
 *
 * The curvature that they share cancels in it. Its error is of the third order, so it parts sheets
 * and finds charts long before the forms can, and it shows where the height is convex.
 *
 * With n the base's normal, let p_0, p_1 and v be dual to the other's linear terms and n. Along p
 * the other's coordinates are an affine map L of the base's, within `slip`. Along v the height is
 * the base's form less the other's at those coordinates. */
#pragma once

#include "kernels/intersect/arc_chart.h"

typedef struct {
    int base;
    double constant, linear[2], square[3];
    double rest[3]; /* as in a form */
    double start[2], follow[2][2], slip;
} height_model;

/* The coordinates of either sheet must be this near to linear in the plane. */
#define MOST_DISTORTION 0.5

typedef struct {
    double stretch, stretch_change; /* the norm of L, and of the true map's difference from it */
    double distortion[2], bend[2];  /* along p: of the base, and of the other */
} map_bounds;

/* Of the first two places. */
KERNEL_TEMPLATE double greater_or_nan(vec4 a) {
    return a[0] > a[1] || isnan(a[0]) ? a[0] : a[1];
}

/* The first two directions of the shadows are the duals. `cast` has the base's first. */
KERNEL_TEMPLATE map_bounds bound_map(const shadows *cast, vec4 slack, height_model *model) {
    map_bounds map;
    vec4 slip = slack;
    UNROLLED
    for (int k = 0; k < 2; k++) {
        vec4 distortion = slope_change(&cast[k]);
        vec4 bend = square_size(&cast[k]) * 2.0 + cast[k].rest[2];
        slip = slip + square_size(&cast[k]) + cast[k].rest[0];
        model->follow[0][k] = cast[0].linear[k][0];
        model->follow[1][k] = cast[0].linear[k][1];
        map.distortion[k] = greater_or_nan(distortion);
        map.bend[k] = greater_or_nan(bend);
    }
    model->slip = greater_or_nan(slip);
    map.stretch = greater_or_nan(linear_size(&cast[0]));
    map.stretch_change =
        (map.distortion[0] + map.distortion[1] * map.stretch) / (1 - map.distortion[1]);
    return map;
}

/* Takes off the other's quadratic terms, at the coordinates that L gives. */
KERNEL_FN void subtract_other(height_model *model, const double *square) {
    UNROLLED
    for (int m = 0; m < 3; m++) {
        const double *f = model->follow[m / 2];
        const double *g = model->follow[(m + 1) / 2];
        double f0 = model->start[m / 2];
        double g0 = model->start[(m + 1) / 2];
        model->constant -= square[m] * f0 * g0;
        model->linear[0] -= square[m] * (f0 * g[0] + f[0] * g0);
        model->linear[1] -= square[m] * (f0 * g[1] + f[1] * g0);
        model->square[0] -= square[m] * f[0] * g[0];
        model->square[1] -= square[m] * (f[0] * g[1] + f[1] * g[0]);
        model->square[2] -= square[m] * f[1] * g[1];
    }
}

/* Returns false if the sheets are not graphs over one plane. */
KERNEL_FN bool model_height(const pair_view *both, int base, height_model *model) {
    const sheet_form *own = both->forms[base];
    const sheet_form *other = both->forms[1 - base];
    double cosine = vec3_dot(own->normal, other->normal);
    if (!(fabs(cosine) > 0.9)) {
        return false;
    }
    vec3x4 duals =
        dual_axes(other, own, vec3x4_of(own->normal, own->normal, own->normal, own->normal));
    shadows on_itself = shadows_along(own, duals);
    vec4 distortion = slope_change(&on_itself);
    if (!(distortion[2] < MOST_DISTORTION && distortion[3] < MOST_DISTORTION)) {
        return false;
    }
    enum { UP = 2 };
    vec3 up = vec3_scale(other->normal, 1 / cosine);
    vec3x4 frame = vec3x4_of(fan_member(duals, 0), fan_member(duals, 1), up, up);
    shadows cast[2] = {shadows_along(own, frame), shadows_along(other, frame)};
    vec4 offset = vec3x4_along(frame, both->offset) * (base ? -1.0 : 1.0);
    map_bounds map = bound_map(cast, vec3x4_length(frame) * both->patches->gap, model);
    model->base = base;
    model->constant = offset[UP];
    double squares[3];
    UNROLLED
    for (int k = 0; k < 3; k++) {
        model->start[k % 2] = offset[k % 2];
        model->linear[k % 2] = cast[0].linear[k % 2][UP];
        model->square[k] = cast[0].square[k][UP];
        squares[k] = cast[1].square[k][UP];
    }
    subtract_other(model, squares);
    const vec4 *top = cast[0].rest;
    const vec4 *bottom = cast[1].rest;
    double curved = square_size(&cast[1])[UP];
    double stretch = map.stretch + map.stretch_change;
    double tilt = slope_change(&cast[1])[UP] / (1 - map.distortion[1]);
    model->rest[0] = top[0][UP] + bottom[0][UP] + curved * model->slip * (2 + model->slip) +
                     both->patches->gap / fabs(cosine);
    model->rest[1] = both->patches->gap + top[1][UP] + bottom[1][UP] * stretch +
                     2 * curved * (model->slip * map.stretch + map.stretch_change);
    model->rest[2] = top[2][UP] + bottom[2][UP] * stretch * stretch +
                     tilt * (map.bend[0] + map.bend[1] * stretch * stretch) +
                     2 * curved * map.stretch_change * (map.stretch + stretch);
    return map.distortion[1] < MOST_DISTORTION;
}

/* The least of c + b t + a t^2 over the sheet's range. */
KERNEL_FN double least_of_parabola(double c, double b, double a) {
    double t = 2 * a * SHEET_REACH > fabs(b) ? -b / (2 * a) : -copysign(SHEET_REACH, b);
    return c + t * (b + t * a);
}

/* The least of `sign` times the quadratic over the base's sheet: on its sides, or at its bottom. */
KERNEL_FN double least_height(const height_model *model, double sign) {
    double c = sign * model->constant;
    double b[2] = {sign * model->linear[0], sign * model->linear[1]};
    double a[3] = {sign * model->square[0], sign * model->square[1], sign * model->square[2]};
    double least = INFINITY;
    UNROLLED
    for (int side = 0; side < 4; side++) {
        int held = side / 2;
        double t = side % 2 ? SHEET_REACH : -SHEET_REACH;
        least = least_of(least_of_parabola(c + t * (b[held] + t * a[2 * held]),
                                           b[1 - held] + t * a[1], a[2 - 2 * held]),
                         least);
    }
    double determinant = 4 * a[0] * a[2] - a[1] * a[1];
    double s = (a[1] * b[1] - 2 * a[2] * b[0]) / determinant;
    double t = (a[1] * b[0] - 2 * a[0] * b[1]) / determinant;
    bool has_bottom = determinant > 0 && fabs(s) < SHEET_REACH && fabs(t) < SHEET_REACH;
    return has_bottom
               ? least_of(c + s * (b[0] + s * a[0] + t * a[1]) + t * (b[1] + t * a[2]), least)
               : least;
}

KERNEL_FN bool height_has_one_sign(const height_model *model) {
    return least_height(model, model->constant > 0 ? 1 : -1) > model->rest[0];
}

/* The line on which the base's coordinate `across` is start + drift times its other one. */
KERNEL_FN arc_line line_on_base(const height_model *model, int across, double start, double drift,
                                double rest) {
    int own = 2 * model->base;
    arc_line line = {own + 1 - across, {0}, {0}, {0}};
    line.start[own + across] = start;
    line.drift[own + across] = drift;
    line.rest[own + across] = rest;
    for (int a = 0; a < 2; a++) {
        const double *follow = model->follow[a];
        line.start[2 - own + a] = model->start[a] + follow[across] * start;
        line.drift[2 - own + a] = follow[1 - across] + follow[across] * drift;
        line.rest[2 - own + a] = model->slip + fabs(follow[across]) * rest;
    }
    return line;
}

/* The model holds only over the other's rectangle. A line that is this close lies there wherever
 * it may be within the sheets. */
#define ARC_BEND 0.15

KERNEL_FN pair_kind take_close_line(const arc_line *line, pair_kind kind, sheet_pair *pair) {
    if (!is_line_close(line, ARC_BEND)) {
        return PAIR_OPEN;
    }
    interval range = range_in_sheets(line);
    return range.lower > range.upper ? PAIR_APART : take_line(line, range, kind, pair);
}

/* Where the height is steady along one axis, and so has one zero on each line along it. */
KERNEL_FN pair_kind find_shallow_chart(const height_model *model, sheet_pair *pair) {
    int across = fabs(model->linear[1]) > fabs(model->linear[0]);
    double slope = model->linear[across];
    const double *square = model->square;
    if (!(2 * fabs(square[2 * across]) + fabs(square[1]) + model->rest[1] <
          MOST_CHANGE * fabs(slope))) {
        return PAIR_OPEN;
    }
    double rest = 0.5 * (fabs(square[0]) + fabs(square[2])) + fabs(square[1]) + model->rest[0];
    arc_line line =
        line_on_base(model, across, -(model->constant + 0.5 * (square[0] + square[2])) / slope,
                     -model->linear[1 - across] / slope, rest / fabs(slope));
    return take_close_line(&line, PAIR_GLANCING, pair);
}

/* Whether the height is sure to be off zero at some point of its valley, which is on that line. */
KERNEL_FN bool is_valley_off_zero(const height_model *model, const arc_line *line) {
    int across = 1 - line->free_axis % 2;
    int own = line->free_axis ^ 1;
    bool is_off = false;
    for (int k = -1; k <= 1; k++) {
        double t = k * SHEET_REACH;
        double s = line->start[own] + line->drift[own] * t;
        double height = model->constant - model->square[2 * across] * s * s +
                        t * (model->linear[1 - across] + t * model->square[2 - 2 * across]);
        is_off |= fabs(s) + line->rest[own] < 1 && fabs(height) > 2 * model->rest[0];
    }
    return is_off;
}

/* Where the height is convex or concave along one axis, the chart of its valley or ridge. That is
 * where the sheets meet if its height is zero, which the caller must find out. */
KERNEL_FN pair_kind find_valley_chart(const height_model *model, sheet_pair *pair) {
    int across = fabs(model->square[2]) > fabs(model->square[0]);
    double bend = 2 * model->square[2 * across];
    if (!(model->rest[2] < MOST_CHANGE * fabs(bend))) {
        return PAIR_OPEN;
    }
    arc_line line = line_on_base(model, across, -model->linear[across] / bend,
                                 -model->square[1] / bend, model->rest[1] / fabs(bend));
    return is_valley_off_zero(model, &line) ? PAIR_OPEN
                                            : take_close_line(&line, PAIR_TANGENT, pair);
}
