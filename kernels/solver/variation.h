/* Which axis to halve: the one along which the coefficients vary most.
 *
 * Variation that is linear does not hinder the Newton step, so the nonlinear terms decide. A term
 * counts for an axis once per power of that unknown, which is what halving the axis
 * takes from it.
 *
 * These weights are heuristics. They change the number of cells, and no bound depends on them. */
#pragma once

#include "kernels/solver/model.h"

/* Linear terms count this much, for the part of an axis that the Newton step leaves
 * undetermined. */
#define LINEAR_WEIGHT 0.25

/* An axis is not cut once it is this narrow relative to its coordinates, which leaves a few
 * doubles; nor, near zero, relative to its unit. Following a multiple root further would only cost
 * bits. */
#define FINEST_SHARE 0x1p-49
#define FINEST_NEAR_ZERO 0x1p-120

/* A cell is only undecided for being too narrow to cut when all its axes are below this share of
 * their scale. Until then even an axis that seems not to matter is cut. */
#define NEGLIGIBLE_SHARE 0x1p-44

/* Cuts are off centre, so that roots at round numbers seldom fall on them and are found twice. */
#define CUT_AT (511.0 / 1024)

KERNEL_FN lanes width_of(const cell_model *model, uint32_t j) {
    return model->axis[j].upper.v - model->axis[j].lower.v;
}

KERNEL_FN lanes magnitude_of(const cell_model *model, uint32_t j) {
    return greater(magnitude(model->axis[j].lower.v), magnitude(model->axis[j].upper.v));
}

KERNEL_FN lanes finest_cut(const cell_model *model, uint32_t j) {
    return greater(FINEST_SHARE * magnitude_of(model, j), FINEST_NEAR_ZERO * model->axis[j].unit.v);
}

/* What the width of an axis is measured against. */
KERNEL_FN lanes scale_of(const cell_model *model, uint32_t j) {
    return greater(magnitude_of(model, j), model->axis[j].unit.v);
}

/* An equation's nonlinear terms count by how much the preconditioned rows draw on it, up to this.
 * Near a singular root the true weights grow without bound, and would keep other axes from being
 * cut. */
#define HEAVIEST_USE 16

KERNEL_FN void measure_variation(cell_model *model) {
    const system_plan *plan = model->plan;
    uint32_t n = model->n;
    slot *weight = model->by_monomial;
    for (uint32_t k = 0; k < plan->monomial_count; k++) {
        weight[k].v = splat(0);
    }
    for (uint32_t i = 0; i < model->m; i++) {
        lanes use = splat(1);
        for (uint32_t j = 0; j <= n; j++) {
            use += magnitude(weights_of(model, i)[j].v);
        }
        use = lesser(use, splat(HEAVIEST_USE));
        uint32_t t = plan->equation[i].first_term + 1;
        for (uint32_t j = 0; j < n; j++, t++) {
            weight[1 + j].v += magnitude(model->term[t].v);
        }
        for (; t < plan->equation[i].end_term; t++) {
            weight[plan->terms[t].monomial].v += use * magnitude(model->term[t].v);
        }
    }
    /* A curve is only traced where each inequality holds or is nearly linear. */
    for (uint32_t i = model->m; i < model->constraints && model->m < n; i++) {
        for (uint32_t t = plan->equation[i].first_term + 1 + n; t < plan->equation[i].end_term;
             t++) {
            weight[plan->terms[t].monomial].v +=
                model->constraint[i].is_unmet.v * magnitude(model->term[t].v);
        }
    }
    for (uint32_t j = 0; j < n; j++) {
        lanes undetermined = magnitude(1 - model->row_linear[j * n + j].v);
        model->axis[j].variation.v = LINEAR_WEIGHT * undetermined * weight[1 + j].v;
        weight[1 + j].v = splat(0);
    }
    /* Handing each weight down the chain of parents counts it once per factor. */
    for (uint32_t k = plan->monomial_count - 1; k > 0; k--) {
        model->axis[plan->monomials[k].axis].variation.v += weight[k].v;
        weight[plan->monomials[k].parent].v += weight[k].v;
    }
}

KERNEL_FN lanes greatest_variation(const cell_model *model) {
    lanes most = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        most = greater(model->axis[j].variation.v, most);
    }
    return most;
}

/* Plans up to `halvings` halvings and returns them as a `cut` (see cells.h), which is 0 if the axes
 * that matter are too narrow to be cut. It uses up `variation`, and the steps as working space. */
KERNEL_FN lanes plan_cut(cell_model *model, lanes halvings) {
    slot *width = model->step_up;
    slot *narrowest = model->step_down;
    lanes worthwhile = 0.25 * greatest_variation(model);
    for (uint32_t j = 0; j < model->n; j++) {
        lane_mask matters = model->axis[j].variation.v >= worthwhile;
        narrowest[j].v = pick(matters, finest_cut(model, j), NEGLIGIBLE_SHARE * scale_of(model, j));
        width[j].v = width_of(model, j);
        model->axis[j].variation.v =
            greater(model->axis[j].variation.v, splat(0)); /* in case of NaN */
    }
    lanes cut = splat(0);
    double byte = 256;
    for (int h = 0; h < MAX_HALVINGS && any_lane(halvings > (double)h); h++) {
        lanes best = splat(-1);
        lanes axis = splat(0);
        for (uint32_t j = 0; j < model->n; j++) {
            lane_mask better = (width[j].v > narrowest[j].v) & (model->axis[j].variation.v > best);
            best = pick(better, model->axis[j].variation.v, best);
            axis = pick(better, splat(j), axis);
        }
        cut += pick((halvings > (double)h) & (best >= 0), 1 + byte * axis, splat(0));
        byte *= 256;
        for (uint32_t j = 0; j < model->n; j++) {
            lanes share = pick(axis == (double)j, splat(0.5), splat(1));
            model->axis[j].variation.v *= share;
            width[j].v *= share;
        }
    }
    return cut;
}
