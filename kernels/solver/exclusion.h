/* The sign test on the preconditioned row that is farthest from zero, and the narrowing that it
 * implies.
 *
 * Bounding each term by itself supposes that all reach their least value at one point, and in many
 * unknowns they are far from doing so. So the row is bounded from below by a function that is
 * linear along each axis. That is least at a corner of the cell, and lies above the line between
 * its least values on two opposite faces. One fast transform gives its values at all corners. */
#pragma once

#include "kernels/solver/model.h"

/* The least values of the row's lower bound on the faces `from` and `to` of one axis. */
typedef struct {
    lanes at_from, at_to;
} face_minima;

/* The coefficient of t_j, once t_j^2 is replaced by the line (a + b) t_j - a b. That is the secant
 * over the cell for a concave parabola, and for a convex one the tangent in the middle. */
KERNEL_FN lanes straighten_axis(cell_model *model, plan_axis own, lanes *constant) {
    uint32_t j = own.axis;
    lanes linear = model->separating_row[1 + j].v;
    if (own.square == 0) {
        return linear;
    }
    lanes square = model->separating_row[own.square].v;
    lanes from = model->axis[j].from.v;
    lanes to = model->axis[j].to.v;
    lanes a = pick(square > 0, 0.5 * (from + to), from);
    lanes b = pick(square > 0, a, to);
    model->axis[j].square_slope.v = a + b;
    model->axis[j].square_offset.v = a * b;
    *constant -= square * (a * b);
    return linear + square * (a + b);
}

/* Puts the coefficients of the lower bound into `tensor`, and its slopes along the other axes into
 * `slope`. Those axes are taken at their lower ends. */
KERNEL_FN void bound_separating_row(cell_model *model, slot *slope) {
    const system_plan *plan = model->plan;
    slot *corner = model->tensor;
    for (uint32_t c = 0; c < 1U << plan->corner_axes; c++) {
        corner[c].v = splat(0);
    }
    lanes constant = model->separating_row[0].v;
    for (uint32_t rank = 0; rank < model->n; rank++) {
        uint32_t j = plan->axes[rank].axis;
        lanes linear = straighten_axis(model, plan->axes[rank], &constant);
        if (rank < plan->corner_axes) {
            corner[1U << rank].v = linear;
        } else {
            slope[j].v = linear;
            constant += lesser(linear * model->axis[j].from.v, linear * model->axis[j].to.v);
        }
    }
    for (uint32_t k = model->n + 1; k < plan->monomial_count; k++) {
        const plan_monomial *monomial = &plan->monomials[k];
        lanes coefficient = model->separating_row[k].v;
        corner[monomial->corner].v += monomial->kept * coefficient;
        constant -= monomial->lost * magnitude(coefficient);
    }
    corner[0].v += constant;
}

/* Turns coefficients into values along corner axes `rank` and the next. Coefficients above the
 * system's degree in the later axes are zero, and stay so. */
KERNEL_FN void evaluate_two_axes(cell_model *model, uint32_t rank) {
    const system_plan *plan = model->plan;
    lanes from_s = model->axis[plan->axes[rank].axis].from.v;
    lanes to_s = model->axis[plan->axes[rank].axis].to.v;
    lanes from_t = model->axis[plan->axes[rank + 1].axis].from.v;
    lanes to_t = model->axis[plan->axes[rank + 1].axis].to.v;
    size_t stride = (size_t)1 << rank;
    for (uint32_t later = 0; later < 1U << (plan->corner_axes - rank - 2); later++) {
        if (count_bits(later) > plan->degree) {
            continue;
        }
        slot *first = model->tensor + 4 * stride * later;
        for (slot *at = first; at < first + stride; at++) {
            lanes low = at[0].v + from_s * at[stride].v;
            lanes high = at[0].v + to_s * at[stride].v;
            lanes low_slope = at[2 * stride].v + from_s * at[3 * stride].v;
            lanes high_slope = at[2 * stride].v + to_s * at[3 * stride].v;
            at[0].v = low + from_t * low_slope;
            at[stride].v = high + from_t * high_slope;
            at[2 * stride].v = low + to_t * low_slope;
            at[3 * stride].v = high + to_t * high_slope;
        }
    }
}

/* Folds away the last of the corner axes that are left, and keeps the lesser value of each pair.
 * Unless `is_evaluated`, the pairs are still a constant and a slope. */
KERNEL_TEMPLATE face_minima fold_axis(cell_model *model, uint32_t rank, bool is_evaluated) {
    lanes from = model->axis[model->plan->axes[rank].axis].from.v;
    lanes to = model->axis[model->plan->axes[rank].axis].to.v;
    size_t stride = (size_t)1 << rank;
    face_minima least = {splat(INFINITY), splat(INFINITY)};
    for (slot *at = model->tensor; at < model->tensor + stride; at++) {
        lanes low = is_evaluated ? at[0].v : at[0].v + from * at[stride].v;
        lanes high = is_evaluated ? at[stride].v : at[0].v + to * at[stride].v;
        least.at_from = lesser(low, least.at_from);
        least.at_to = lesser(high, least.at_to);
        at[0].v = lesser(low, high);
    }
    return least;
}

/* Notes which end of axis j is lower, and cuts off the part where the row is above `level`. */
KERNEL_FN void narrow_axis(cell_model *model, uint32_t j, face_minima least, lanes level) {
    lanes from = model->axis[j].from.v;
    lanes to = model->axis[j].to.v;
    lanes first = least.at_from - level;
    lanes last = least.at_to - level;
    lanes zero = from + (to - from) * (first / (first - last));
    model->axis[j].lowest_corner.v = pick(first < last, from, to);
    model->axis[j].from.v = pick((first > 0) & (last < 0), greater(zero - CUT_PADDING, from), from);
    model->axis[j].to.v = pick((last > 0) & (first < 0), lesser(zero + CUT_PADDING, to), to);
}

KERNEL_FN void exclusion_test(cell_model *model) {
    const system_plan *plan = model->plan;
    lanes noise = model->row[model->n].noise.v;
    lanes level = noise_margin(plan) * noise;
    slot *slope = model->step_up;
    bound_separating_row(model, slope);
    uint32_t evaluated = plan->corner_axes / 2 * 2;
    for (uint32_t rank = 0; rank < evaluated; rank += 2) {
        evaluate_two_axes(model, rank);
    }
    for (uint32_t rank = plan->corner_axes; rank-- > 0;) {
        face_minima least =
            rank < evaluated ? fold_axis(model, rank, true) : fold_axis(model, rank, false);
        narrow_axis(model, plan->axes[rank].axis, least, level);
    }
    lanes least = model->tensor[0].v;
    for (uint32_t rank = plan->corner_axes; rank < model->n; rank++) {
        uint32_t j = plan->axes[rank].axis;
        lanes rise = slope[j].v * (model->axis[j].to.v - model->axis[j].from.v);
        face_minima faces = {least + greater(-rise, splat(0)), least + greater(rise, splat(0))};
        narrow_axis(model, j, faces, level);
    }
    /* A coefficient here may be rounded once per monomial, on top of the roundings of the sum. */
    model->empty |= least > 4 * noise;
}
