/* A damped Newton descent from each cell, to tell a cluster around singular roots from a search
 * that is merely large. The preconditioner's step is the shortest that fits, so it also finds
 * curves. The thresholds are heuristics: they decide which cells are reported as undecided, and
 * never exclude one. */
#pragma once

#include "kernels/solver/exclusion.h"
#include "kernels/solver/expand.h"
#include "kernels/solver/newton.h"
#include "kernels/solver/separating_row.h"

/* At three steps for each bit, the linear convergence at a multiple root reaches DESCENT_DEPTH. */
enum { DESCENT_STEPS = 48 };

/* A point counts as a root when a box this much smaller than the cell cannot be excluded. */
#define DESCENT_DEPTH 0x1p-16

/* How far from the cell's centre, in its radii, the root may be. */
#define DESCENT_REACH 2.0

/* Equations count as nearly dependent when a combination is 2^-12 of their size. */
#define DEPENDENT_PIVOT 0x1p-24

/* Equations are nearly linear if their nonlinear terms have less than this share. A second sheet of
 * an equation's zero set, in or beside the cell, gives more. */
#define NEARLY_LINEAR_SHARE 0.125

/* The box follows the step, as a trust region does: twice its length, within limits. */
KERNEL_FN lanes next_radius_share(lanes step_length, double least) {
    return lesser(greater(2 * step_length, splat(least)), splat(2));
}

/* Moves the model's box by one step in the `active` lanes, and returns the change of its size. */
KERNEL_FN lanes take_descent_step(cell_model *model, lane_mask active) {
    slot *step = model->step_up;
    lanes length = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        step[j].v = splat(0);
        for (uint32_t i = 0; i < model->m; i++) {
            lanes value = model->term[model->plan->equation[i].first_term].v;
            step[j].v -= weights_of(model, i)[j].v * value;
        }
        length = greater(magnitude(step[j].v), length);
    }
    lanes damping = 1 / greater(length, splat(1));
    lanes share = pick(active, next_radius_share(length, 0.25), splat(1));
    for (uint32_t j = 0; j < model->n; j++) {
        model->axis[j].centre.v +=
            pick(active, model->axis[j].radius.v * step[j].v * damping, splat(0));
        model->axis[j].radius.v *= share;
    }
    return share;
}

KERNEL_FN void descend_cells(const descend_args *args, size_t first, slot *scratch) {
    cell_model model;
    model_lay_out(&model, &args->plan, scratch);
    lane_items items = items_from(first, args->count, NULL);
    lane_mask regular;
    lane_items owners = model_load(&model, &args->cells, &args->data, &items, &regular);
    model_frame(&model, no_lanes());

    lane_mask active = mask_not(regular);
    lane_mask dependent = no_lanes();
    lane_mask flat = no_lanes();
    lane_mask found = no_lanes();
    lanes size = splat(1);
    for (int step = 0; step < DESCENT_STEPS && any_lane(active); step++) {
        model_clear_flags(&model);
        expand(&model, &args->data, &owners, PRECISION_DOUBLE);
        precondition(&model);
        form_separating_row(&model);
        exclusion_test(&model);
        if (step == 0) {
            dependent = active & (model.noisy | has_small_pivots(&model, DEPENDENT_PIVOT));
            flat = active & (nonlinear_share(&model) < NEARLY_LINEAR_SHARE);
        }
        kantorovich_bounds bounds = bound_kantorovich(&model);
        active &= mask_not(is_regular(&bounds) | model.out_of_range);
        found |= active & mask_not(model.empty) & ((size <= DESCENT_DEPTH) | model.noisy);
        active &= mask_not(found);
        size *= take_descent_step(&model, active);
    }
    for (uint32_t j = 0; j < model.n; j++) {
        lanes half = 0.5 * (model.axis[j].upper.v - model.axis[j].lower.v);
        found &= magnitude(model.axis[j].centre.v - (model.axis[j].lower.v + half)) <=
                 DESCENT_REACH * half + model.axis[j].radius.v;
    }
    EACH_LANE(l) {
        args->indicators[items.at[l]] = (uint8_t)((LANE(dependent, l) ? INDICATOR_DEPENDENT : 0) |
                                                  (LANE(flat, l) ? INDICATOR_NEARLY_LINEAR : 0) |
                                                  (LANE(found, l) ? INDICATOR_SINGULAR_ROOT : 0));
    }
}
