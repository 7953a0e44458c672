/* Nearly parallel subpatches: the height of one, the *base*, over the other, as a quadratic in the
 * base's coordinates with bounds on the remainder.
 *
 * The curvature that the two share cancels in the height. The remainder is of the third order, so
 * this model separates subpatches and finds charts long before their own Taylor models can. It also
 * shows where the height is convex.
 *
 * With n the base's normal, let p_0, p_1 and v be dual to the other's linear terms and n. Along p
 * the other's coordinates are an affine map L = start + jacobian (s, t) of the base's, within
 * `map_error`. Along v the height is the base's model less the other's at those coordinates. */
#pragma once

#include "kernels/intersect/arc_chart.h"

typedef struct {
    int base;
    double constant, linear[2], square[3];
    double remainder[3]; /* as in a taylor_model */
    double start[2], jacobian[2][2], map_error;
} height_model;

/* A subpatch is a graph over the plane if the derivatives of its projection differ from the
 * identity by less than 1. The bounds divide by 1 less that difference, so this limit keeps them
 * within a factor of 2. */
#define HEIGHT_MAX_DISTORTION 0.5

/* No height is modelled if the normals are over 26 degrees apart. This heuristic only saves time:
 * the bounds hold at any angle, but steeper crossings get charts without them. */
#define HEIGHT_MIN_COSINE 0.9

typedef struct {
    double stretch, stretch_change; /* the norm of L, and of the true map's difference from it */
    double distortion[2], second_derivative[2]; /* along p: of the base, and of the other */
} map_bounds;

/* The greater of the first two elements, or NaN if either is. */
KERNEL_TEMPLATE double greater_or_nan(vec4 a) {
    return a[0] > a[1] || isnan(a[0]) ? a[0] : a[1];
}

/* Bounds the map from the base's coordinates to the other's. `projected` has the base and then the
 * other, along directions of which the first two are p_0 and p_1. */
KERNEL_TEMPLATE map_bounds bound_map(const projected_model *projected, vec4 slack,
                                     height_model *model) {
    map_bounds map;
    vec4 map_error = slack;
    UNROLLED
    for (int k = 0; k < 2; k++) {
        vec4 distortion = slope_change(&projected[k]);
        vec4 second_derivative = square_size(&projected[k]) * 2.0 + projected[k].remainder[2];
        map_error = map_error + square_size(&projected[k]) + projected[k].remainder[0];
        model->jacobian[0][k] = projected[0].linear[k][0];
        model->jacobian[1][k] = projected[0].linear[k][1];
        map.distortion[k] = greater_or_nan(distortion);
        map.second_derivative[k] = greater_or_nan(second_derivative);
    }
    model->map_error = greater_or_nan(map_error);
    map.stretch = greater_or_nan(linear_size(&projected[0]));
    map.stretch_change =
        (map.distortion[0] + map.distortion[1] * map.stretch) / (1 - map.distortion[1]);
    return map;
}

/* Subtracts the other's quadratic terms, at the coordinates that L gives. */
KERNEL_FN void subtract_other(height_model *model, const double *square) {
    UNROLLED
    for (int m = 0; m < 3; m++) {
        const double *f = model->jacobian[m / 2];
        const double *g = model->jacobian[(m + 1) / 2];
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

/* Returns false if the subpatches are not graphs over one plane. */
KERNEL_FN bool model_height(const pair_view *both, int base, height_model *model) {
    const taylor_model *own = both->taylor[base];
    const taylor_model *other = both->taylor[1 - base];
    double cosine = vec3_dot(own->normal, other->normal);
    if (!(fabs(cosine) > HEIGHT_MIN_COSINE)) {
        return false;
    }
    vec3x4 duals =
        dual_axes(other, own, vec3x4_of(own->normal, own->normal, own->normal, own->normal));
    projected_model on_itself = project_model(own, duals);
    vec4 distortion = slope_change(&on_itself);
    if (!(distortion[2] < HEIGHT_MAX_DISTORTION && distortion[3] < HEIGHT_MAX_DISTORTION)) {
        return false;
    }
    enum { UP = 2 };
    vec3 up = vec3_scale(other->normal, 1 / cosine);
    vec3x4 frame = vec3x4_of(fan_member(duals, 0), fan_member(duals, 1), up, up);
    projected_model projected[2] = {project_model(own, frame), project_model(other, frame)};
    vec4 offset = vec3x4_along(frame, both->offset) * (base ? -1.0 : 1.0);
    map_bounds map = bound_map(projected, vec3x4_length(frame) * both->patches->gap, model);
    model->base = base;
    model->constant = offset[UP];
    double squares[3];
    UNROLLED
    for (int k = 0; k < 3; k++) {
        model->start[k % 2] = offset[k % 2];
        model->linear[k % 2] = projected[0].linear[k % 2][UP];
        model->square[k] = projected[0].square[k][UP];
        squares[k] = projected[1].square[k][UP];
    }
    subtract_other(model, squares);
    const vec4 *top = projected[0].remainder;
    const vec4 *bottom = projected[1].remainder;
    double curved = square_size(&projected[1])[UP];
    double stretch = map.stretch + map.stretch_change;
    double tilt = slope_change(&projected[1])[UP] / (1 - map.distortion[1]);
    model->remainder[0] = top[0][UP] + bottom[0][UP] +
                          curved * model->map_error * (2 + model->map_error) +
                          both->patches->gap / fabs(cosine);
    model->remainder[1] = both->patches->gap + top[1][UP] + bottom[1][UP] * stretch +
                          2 * curved * (model->map_error * map.stretch + map.stretch_change);
    model->remainder[2] =
        top[2][UP] + bottom[2][UP] * stretch * stretch +
        tilt * (map.second_derivative[0] + map.second_derivative[1] * stretch * stretch) +
        2 * curved * map.stretch_change * (map.stretch + stretch);
    return map.distortion[1] < HEIGHT_MAX_DISTORTION;
}

/* The least of c + b t + a t^2 over the subpatch's range. */
KERNEL_FN double least_of_parabola(double c, double b, double a) {
    double t = 2 * a * SUBPATCH_REACH > fabs(b) ? -b / (2 * a) : -copysign(SUBPATCH_REACH, b);
    return c + t * (b + t * a);
}

/* The least of `sign` times the quadratic over the base: on a side, or at the stationary point. */
KERNEL_FN double least_height(const height_model *model, double sign) {
    double c = sign * model->constant;
    double b[2] = {sign * model->linear[0], sign * model->linear[1]};
    double a[3] = {sign * model->square[0], sign * model->square[1], sign * model->square[2]};
    double least = INFINITY;
    UNROLLED
    for (int side = 0; side < 4; side++) {
        int held = side / 2;
        double t = side % 2 ? SUBPATCH_REACH : -SUBPATCH_REACH;
        least = least_of(least_of_parabola(c + t * (b[held] + t * a[2 * held]),
                                           b[1 - held] + t * a[1], a[2 - 2 * held]),
                         least);
    }
    double determinant = 4 * a[0] * a[2] - a[1] * a[1];
    double s = (a[1] * b[1] - 2 * a[2] * b[0]) / determinant;
    double t = (a[1] * b[0] - 2 * a[0] * b[1]) / determinant;
    bool has_bottom = determinant > 0 && fabs(s) < SUBPATCH_REACH && fabs(t) < SUBPATCH_REACH;
    return has_bottom
               ? least_of(c + s * (b[0] + s * a[0] + t * a[1]) + t * (b[1] + t * a[2]), least)
               : least;
}

KERNEL_FN bool height_has_one_sign(const height_model *model) {
    return least_height(model, model->constant > 0 ? 1 : -1) > model->remainder[0];
}

/* The line on which the base's coordinate `across` is start + rate times its other one. */
KERNEL_FN arc_line line_on_base(const height_model *model, int across, double start, double rate,
                                double remainder) {
    int own = 2 * model->base;
    arc_line line = {own + 1 - across, {0}, {0}, {0}};
    line.start[own + across] = start;
    line.rate[own + across] = rate;
    line.remainder[own + across] = remainder;
    for (int a = 0; a < 2; a++) {
        const double *jacobian = model->jacobian[a];
        line.start[2 - own + a] = model->start[a] + jacobian[across] * start;
        line.rate[2 - own + a] = jacobian[1 - across] + jacobian[across] * rate;
        line.remainder[2 - own + a] = model->map_error + fabs(jacobian[across]) * remainder;
    }
    return line;
}

/* The height model holds only over the other's rectangle, which reaches 1 - SUBPATCH_REACH = 1/3
 * beyond its subpatch. The arc is within a line's remainder of the line, and the line is followed
 * to one remainder beyond the subpatch. So twice this bound on the remainders must stay under
 * 1/3. */
#define ARC_BEND 0.15

KERNEL_FN pair_kind take_close_line(const arc_line *line, pair_kind kind, subpatch_pair *pair) {
    if (!is_line_close(line, ARC_BEND)) {
        return PAIR_OPEN;
    }
    interval range = range_in_subpatches(line);
    return range.lower > range.upper ? PAIR_APART : take_line(line, range, kind, pair);
}

/* Finds a chart where the height is monotone along one axis, and so has one zero on each line along
 * it. */
KERNEL_FN pair_kind find_shallow_chart(const height_model *model, subpatch_pair *pair) {
    int across = fabs(model->linear[1]) > fabs(model->linear[0]);
    double slope = model->linear[across];
    const double *square = model->square;
    if (!(2 * fabs(square[2 * across]) + fabs(square[1]) + model->remainder[1] <
          CHART_MAX_SLOPE_CHANGE * fabs(slope))) {
        return PAIR_OPEN;
    }
    double remainder =
        0.5 * (fabs(square[0]) + fabs(square[2])) + fabs(square[1]) + model->remainder[0];
    arc_line line =
        line_on_base(model, across, -(model->constant + 0.5 * (square[0] + square[2])) / slope,
                     -model->linear[1 - across] / slope, remainder / fabs(slope));
    return take_close_line(&line, PAIR_GLANCING, pair);
}

/* Whether the height is sure to be off zero at some point of its valley, which is on that line. */
KERNEL_FN bool is_valley_off_zero(const height_model *model, const arc_line *line) {
    int across = 1 - line->free_axis % 2;
    int own = line->free_axis ^ 1;
    bool is_off = false;
    for (int k = -1; k <= 1; k++) {
        double t = k * SUBPATCH_REACH;
        double s = line->start[own] + line->rate[own] * t;
        double height = model->constant - model->square[2 * across] * s * s +
                        t * (model->linear[1 - across] + t * model->square[2 - 2 * across]);
        is_off |= fabs(s) + line->remainder[own] < 1 && fabs(height) > 2 * model->remainder[0];
    }
    return is_off;
}

/* Finds a chart of the valley or ridge where the height is convex or concave along one axis. The
 * subpatches meet on it if the height is zero there, which the caller must find out. */
KERNEL_FN pair_kind find_valley_chart(const height_model *model, subpatch_pair *pair) {
    int across = fabs(model->square[2]) > fabs(model->square[0]);
    double second_derivative = 2 * model->square[2 * across];
    if (!(model->remainder[2] < CHART_MAX_SLOPE_CHANGE * fabs(second_derivative))) {
        return PAIR_OPEN;
    }
    arc_line line = line_on_base(model, across, -model->linear[across] / second_derivative,
                                 -model->square[1] / second_derivative,
                                 model->remainder[1] / fabs(second_derivative));
    return is_valley_off_zero(model, &line) ? PAIR_OPEN
                                            : take_close_line(&line, PAIR_TANGENT, pair);
}
