/* What the preconditioned equations prove: exclusion, an interval Newton step, and Kantorovich's
 * certificate. Comparisons are written so that a NaN concludes nothing. */
#pragma once

#include "kernels/solver/model.h"

/* A Newton step leaves an axis at least this share of the gain of its row. A thinner axis would
 * make the equations of the next level look dependent (see SMALLEST_PIVOT). Its square is 2^12
 * above that pivot. Padding only widens a cell, so no proof depends on it. */
#define ASPECT_PADDING 0x1p-16

/* Row j, less its term in t_j, over the part of the cell that may still hold a root. */
typedef struct {
    lanes middle, radius;
} row_range;

KERNEL_FN row_range range_of_rest(const cell_model *model, uint32_t j) {
    const slot *linear = model->row_linear + (size_t)j * model->n;
    lanes twice_middle = splat(0);
    lanes twice_radius = splat(0);
    for (uint32_t k = 0; k < model->n; k++) {
        if (k != j) {
            twice_middle += linear[k].v * (model->axis[k].to.v + model->axis[k].from.v);
            twice_radius += magnitude(linear[k].v) * (model->axis[k].to.v - model->axis[k].from.v);
        }
    }
    row_range range = {model->row[j].middle.v + 0.5 * twice_middle,
                       model->row[j].spread.v + model->row[j].noise.v + 0.5 * twice_radius};
    return range;
}

/* Every root in [-1,1]^n has t_j within this distance of minus the middle of row j. */
KERNEL_FN lanes image_radius(const cell_model *model, uint32_t j) {
    const slot *linear = model->row_linear + (size_t)j * model->n;
    lanes radius = model->row[j].spread.v + model->row[j].noise.v;
    for (uint32_t k = 0; k < model->n; k++) {
        radius += magnitude(k == j ? linear[k].v - 1 : linear[k].v);
    }
    return radius;
}

/* Kantorovich's theorem for G on [-1,1]^n, in the maximum norm. With
 *
 *     eta >= |G(0)|,   delta >= |I - G'(0)|,   omega >= max_j sum_s sum_t |d2 G_j / dt_s dt_t|,
 *
 * Taylor's formula bounds t - G(t) by eta + delta r + omega r^2 / 2 on the ball of radius r. If
 * eta + delta + omega / 2 < 1, it maps a smaller ball into itself as a contraction, and no root
 * lies outside that ball. So the box holds exactly one root, and it is simple.
 *
 * The second derivatives of a monomial of degree D or less sum to at most D (D - 1) on the box, and
 * the nonlinear coefficients of a row sum to at most twice its spread. */
typedef struct {
    lanes eta, delta, omega;
} kantorovich_bounds;

KERNEL_FN kantorovich_bounds bound_row(const cell_model *model, uint32_t j) {
    double curvature = (double)model->plan->degree * (model->plan->degree - 1);
    lanes spread = model->row[j].spread.v;
    lanes noise = model->row[j].noise.v;
    kantorovich_bounds row = {magnitude(model->row[j].middle.v) + spread + noise,
                              image_radius(model, j), curvature * (2 * spread + noise)};
    return row;
}

KERNEL_FN kantorovich_bounds bound_kantorovich(const cell_model *model) {
    kantorovich_bounds bounds = {splat(0), splat(0), splat(0)};
    lanes zero_or_nan = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        kantorovich_bounds row = bound_row(model, j);
        bounds.eta = greater(bounds.eta, row.eta);
        bounds.delta = greater(bounds.delta, row.delta);
        bounds.omega = greater(bounds.omega, row.omega);
        zero_or_nan += 0 * (row.eta + row.delta);
    }
    bounds.delta += zero_or_nan;
    return bounds;
}

/* Kantorovich's condition. The margin of 2^-20 is far above the rounding of the bounds, each of
 * which is a sum of a few dozen terms below 1. */
KERNEL_FN lane_mask holds_one_root(const kantorovich_bounds *bounds) {
    const double margin = 0x1p-20;
    return bounds->eta + bounds->delta + 0.5 * bounds->omega < 1 - margin;
}

/* Whether G is so nearly the identity that Newton steps will finish the cell without a cut. A step
 * then shrinks the box about fourfold or more. */
KERNEL_FN lane_mask is_regular(const kantorovich_bounds *bounds) {
    return bounds->delta + 0.5 * bounds->omega < 0.25;
}

/* One sweep of Hansen and Sengupta's interval Gauss-Seidel step. `worst_image` is the largest image
 * radius: where every axis shrinks, the cell does not get flatter and needs no padding for it. */
KERNEL_FN void newton_step(cell_model *model, lanes worst_image) {
    double margin = noise_margin(model->plan);
    for (uint32_t j = 0; j < model->n; j++) {
        lanes slope = model->row_linear[j * model->n + j].v;
        row_range rest = range_of_rest(model, j);
        lanes least = -rest.middle - rest.radius;
        lanes most = -rest.middle + rest.radius;
        lane_mask usable = slope > UNIT_ROUNDOFF;
        model->empty |= usable & ((least > slope * model->axis[j].to.v) |
                                  (most < slope * model->axis[j].from.v));
        lanes padding = margin * model->row[j].noise.v +
                        lesser(worst_image, ASPECT_PADDING * model->row[j].gain.v);
        lanes inverse = 1 / slope;
        lanes from = greater((least - padding) * inverse, model->axis[j].from.v);
        lanes to = lesser((most + padding) * inverse, model->axis[j].to.v);
        model->axis[j].from.v = pick(usable, from, model->axis[j].from.v);
        model->axis[j].to.v = pick(usable, to, model->axis[j].to.v);
    }
}
