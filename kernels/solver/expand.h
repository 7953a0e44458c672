/* From the user's coefficients to a cell's local model, with a bound on every rounding error.
 *
 * Each local coefficient is a sum of products a c^p r^q, of a coefficient, centres and radii. Along
 * the way a product is rounded at most 4 D + n + 2 times at total degree D, and the magnitudes of
 * all products of an equation sum to
 *
 *     S = sum of |a| (|c| + r)^alpha over its terms.
 *
 * So the errors of all its coefficients sum to at most that many roundoffs times S.
 * The bound is local: it follows the size of the terms near this cell, however large the user's box
 * is. */
#pragma once

#include "kernels/double_double.h"
#include "kernels/solver/model.h"

/* Bounds the sum of all underflows in an expansion. Each is under 2^-1074, and the limits of
 * geometry/solver/plan.h allow far fewer than 2^114 operations. */
#define UNDERFLOW_NOISE 0x1p-960

/* An equation whose coefficients sum to more than this is taken to have overflowed. The room of
 * 2^24 keeps its reciprocal a normal double. */
#define LARGEST_MAGNITUDE_SUM 0x1p+1000

/* The factor 1.01 covers the terms of second order in (1 + u)^k - 1, as k u is far below 0.01. */
KERNEL_FN double expansion_roundings(const system_plan *plan) {
    return 1.01 * (4.0 * plan->degree + plan->unknowns + 2);
}

KERNEL_FN void load_coefficients(slot *term, const system_plan *plan, const double *shared,
                                 const double *varying, const instance_data *data,
                                 const lane_items *owners) {
    for (uint32_t t = 0; t < plan->term_count; t++) {
        term[t].v = splat(shared[t]);
    }
    for (uint32_t v = 0; v < data->varying_count; v++) {
        term[data->varying_terms[v]].v = gather(varying + (size_t)v * data->cases, owners);
    }
}

/* A bound on the effect of underflow. What is lost may later be multiplied by any monomial's worth
 * of coordinates above 1; `reach` holds |c| + r by axis. */
KERNEL_FN lanes underflow_noise(const system_plan *plan, const slot *reach) {
    lanes by_axes = splat(UNDERFLOW_NOISE);
    lanes by_degree = splat(UNDERFLOW_NOISE);
    lanes farthest = splat(1);
    for (uint32_t j = 0; j < plan->unknowns; j++) {
        lanes growth = greater(reach[j].v, splat(1));
        farthest = greater(farthest, growth);
        for (uint32_t k = 0; k < plan->axis_degree[j]; k++) {
            by_axes *= growth;
        }
    }
    for (uint32_t k = 0; k < plan->degree; k++) {
        by_degree *= farthest;
    }
    return lesser(by_axes, by_degree);
}

/* Sets each equation's noise, while `term` still holds the user's coefficients. */
KERNEL_FN void bound_noise(cell_model *model, double roundoff) {
    const system_plan *plan = model->plan;
    slot *reach = model->by_monomial;
    for (uint32_t j = 0; j < model->n; j++) {
        reach[1 + j].v = magnitude(model->axis[j].centre.v) + model->axis[j].radius.v;
    }
    tabulate_monomials(plan, reach);
    lanes underflow = underflow_noise(plan, reach + 1);
    double share = roundoff * expansion_roundings(plan);
    for (uint32_t i = 0; i < model->constraints; i++) {
        lanes magnitude_sum = splat(0);
        lanes largest = splat(1);
        for (uint32_t t = plan->equation[i].first_term; t < plan->equation[i].end_term; t++) {
            lanes size = magnitude(model->term[t].v);
            magnitude_sum += size * reach[plan->terms[t].monomial].v;
            largest = greater(largest, size);
        }
        model->constraint[i].noise.v = share * magnitude_sum + underflow * largest;
    }
}

KERNEL_FN void shift_origin(cell_model *model) {
    const system_plan *plan = model->plan;
    slot *term = model->term;
    for (uint32_t j = 0; j < model->n; j++) {
        lanes centre = model->axis[j].centre.v;
        if (every_lane(centre == 0)) {
            continue; /* as on the first level of most patches */
        }
        const plan_step *end = plan->steps + plan->first_step[j + 1];
        for (const plan_step *step = plan->steps + plan->first_step[j]; step < end; step++) {
            term[step->to].v += centre * term[step->from].v;
        }
    }
}

/* Shifts the origin in double-double, and leaves the nearest doubles in `term`. Only this step
 * cancels, so only it needs the precision. */
KERNEL_FN void shift_origin_double_double(cell_model *model) {
    const system_plan *plan = model->plan;
    for (uint32_t j = 0; j < model->n; j++) {
        for (uint32_t s = plan->first_step[j]; s < plan->first_step[j + 1]; s++) {
            plan_step step = plan->steps[s];
            double_double from = {model->term[step.from].v, model->term_low[step.from].v};
            double_double to = {model->term[step.to].v, model->term_low[step.to].v};
            to = double_double_add(to, double_double_times(from, model->axis[j].centre.v));
            model->term[step.to].v = to.high;
            model->term_low[step.to].v = to.low;
        }
    }
}

KERNEL_FN void scale_axes(cell_model *model) {
    const system_plan *plan = model->plan;
    slot *scale = model->by_monomial;
    for (uint32_t j = 0; j < model->n; j++) {
        scale[1 + j].v = model->axis[j].radius.v;
    }
    tabulate_monomials(plan, scale);
    for (uint32_t t = 0; t < plan->term_count; t++) {
        model->term[t].v *= scale[plan->terms[t].monomial].v;
    }
}

/* Scales each equation to a sum of magnitudes of at most 1, and sums up its nonlinear terms. */
KERNEL_FN void normalise_equations(cell_model *model) {
    const system_plan *plan = model->plan;
    slot *term = model->term;
    double slack = relative_slack(plan);
    for (uint32_t i = 0; i < model->constraints; i++) {
        plan_equation equation = plan->equation[i];
        lanes size = model->constraint[i].noise.v;
        for (uint32_t t = equation.first_term; t < equation.end_term; t++) {
            size += magnitude(term[t].v);
        }
        model->out_of_range |= mask_not(size < LARGEST_MAGNITUDE_SUM);
        lanes scale = model->constraint[i].scale.v = 1 / size;
        model->constraint[i].noise.v = model->constraint[i].noise.v * scale + slack;

        uint32_t t = equation.first_term;
        for (; t <= equation.first_term + model->n; t++) {
            term[t].v *= scale;
        }
        lanes middle = term[equation.first_term].v;
        lanes spread = splat(0);
        for (; t < equation.first_shared; t++) {
            term[t].v *= scale;
            middle += plan->terms[t].middle * term[t].v;
            spread += (1 - plan->terms[t].middle) * magnitude(term[t].v);
        }
        for (; t < equation.end_term; t++) {
            term[t].v *= scale;
            middle += plan->terms[t].middle * term[t].v;
        }
        model->constraint[i].middle.v = middle;
        model->constraint[i].own_spread.v = spread;
    }
}

/* Adds the error bounds of inexact coefficients to the noise. The errors make a polynomial, which
 * grows where the box leaves [-1,1]^n. The factor 1.01 covers the rounding of that growth. */
KERNEL_FN void add_error(cell_model *model, const instance_data *data, const lane_items *owners) {
    lanes growth = splat(1.01);
    for (uint32_t j = 0; j < model->n; j++) {
        lanes reach =
            greater(magnitude(model->axis[j].centre.v) + model->axis[j].radius.v, splat(1));
        for (uint32_t k = 0; k < model->plan->axis_degree[j] && any_lane(reach > 1); k++) {
            growth *= reach;
        }
    }
    for (uint32_t i = 0; i < model->constraints; i++) {
        model->constraint[i].noise.v +=
            growth * gather(data->error_bound + (size_t)i * data->cases, owners);
    }
}

KERNEL_FN void expand_unscaled(cell_model *model, const instance_data *data,
                               const lane_items *owners, solver_precision arithmetic) {
    const system_plan *plan = model->plan;
    load_coefficients(model->term, plan, data->high, data->varying_high, data, owners);
    if (arithmetic == PRECISION_DOUBLE) {
        bound_noise(model, UNIT_ROUNDOFF);
        shift_origin(model);
    } else {
        load_coefficients(model->term_low, plan, data->low, data->varying_low, data, owners);
        bound_noise(model, DOUBLE_DOUBLE_ROUNDOFF);
        shift_origin_double_double(model);
    }
    if (data->error_bound) {
        add_error(model, data, owners);
    }
    scale_axes(model);
}

/* Forms the equations on the box given by the model's centre and radius. */
KERNEL_FN void expand(cell_model *model, const instance_data *data, const lane_items *owners,
                      solver_precision arithmetic) {
    expand_unscaled(model, data, owners, arithmetic);
    normalise_equations(model);
    /* Counting the noise as spread keeps the preconditioner from relying on an equation that is all
     * rounding error. */
    for (uint32_t i = 0; data->error_bound && i < model->m; i++) {
        model->constraint[i].own_spread.v += model->constraint[i].noise.v;
    }
}
