/* The separating row, which is row n: the combination of the equations that stays farthest from
 * zero on the cell.
 *
 * The cell is empty if the convex hull of the equations' values on it misses the origin, and the
 * point of that hull nearest to the origin then gives a row that shows it. Distances are those of
 * the Gram matrix, in which the hull is nearly round. The first guess at that point is the
 * equations' middles. Each later one moves toward their values at the corner where the last row was
 * least (Gilbert, "An iterative procedure for computing the minimum of a quadratic form on a convex
 * set"). Every row on the way narrows the cell.
 *
 * No test relies on the guesses: any combination gives true bounds. */
#pragma once

#include "kernels/solver/exclusion.h"
#include "kernels/solver/precondition.h"

/* The share taken of the step to the nearest point of the segment, since whole steps zigzag. The
 * value is a heuristic that affects only how many cells are excluded. */
#define GILBERT_STEP_SHARE 0.6

KERNEL_FN void combine_separating_row(cell_model *model) {
    const system_plan *plan = model->plan;
    slot *row = model->separating_row;
    for (uint32_t k = 0; k < plan->monomial_count; k++) {
        row[k].v = splat(0);
    }
    lanes noise = splat(0);
    lanes gain = splat(0);
    for (uint32_t i = 0; i < model->m; i++) {
        lanes weight = weights_of(model, i)[model->n].v;
        noise += magnitude(weight) * model->constraint[i].noise.v;
        gain += magnitude(weight);
        UNROLLED_TWICE
        for (uint32_t t = plan->equation[i].first_term; t < plan->equation[i].end_term; t++) {
            row[plan->terms[t].monomial].v += weight * model->term[t].v;
        }
    }
    model->row[model->n].noise.v = noise;
    model->row[model->n].gain.v = gain;
}

/* Forms the first guess. It needs the factors of the Gram matrix. */
KERNEL_FN void form_separating_row(cell_model *model) {
    for (uint32_t i = 0; i < model->m; i++) {
        weights_of(model, i)[model->n].v = model->constraint[i].nearest.v =
            model->constraint[i].middle.v;
    }
    solve_with_gram(model, model->y + model->n, model->n + 1, 1);
    combine_separating_row(model);
}

/* Puts into `toward` the way from `nearest` to the equations' values at the lowest corner. Squares
 * have the values of the lines that stood for them. */
KERNEL_FN void direct_to_lowest_corner(cell_model *model) {
    const system_plan *plan = model->plan;
    slot *value = model->by_monomial;
    for (uint32_t j = 0; j < model->n; j++) {
        value[1 + j].v = model->axis[j].lowest_corner.v;
    }
    tabulate_monomials(plan, value);
    for (const plan_axis *own = plan->axes; own < plan->axes + model->n; own++) {
        uint32_t j = own->axis;
        if (own->square > 0) {
            value[own->square].v =
                model->axis[j].square_slope.v * value[1 + j].v - model->axis[j].square_offset.v;
        }
    }
    for (uint32_t i = 0; i < model->m; i++) {
        lanes sum = -model->constraint[i].nearest.v;
        UNROLLED_TWICE
        for (uint32_t t = plan->equation[i].first_term; t < plan->equation[i].end_term; t++) {
            sum += model->term[t].v * value[plan->terms[t].monomial].v;
        }
        model->constraint[i].toward.v = sum;
    }
}

/* Forms the next guess, after an exclusion test. */
KERNEL_FN void improve_separating_row(cell_model *model) {
    slot *change = model->tensor;
    direct_to_lowest_corner(model);
    for (uint32_t i = 0; i < model->m; i++) {
        change[i].v = model->constraint[i].toward.v;
    }
    solve_with_gram(model, change, 1, 1);
    lanes approach = splat(0);
    lanes length = splat(0);
    for (uint32_t i = 0; i < model->m; i++) {
        approach -= weights_of(model, i)[model->n].v * model->constraint[i].toward.v;
        length += change[i].v * model->constraint[i].toward.v;
    }
    lanes step = lesser(greater(GILBERT_STEP_SHARE * approach / length, splat(0)), splat(1));
    for (uint32_t i = 0; i < model->m; i++) {
        model->constraint[i].nearest.v += step * model->constraint[i].toward.v;
        weights_of(model, i)[model->n].v += step * change[i].v;
    }
    combine_separating_row(model);
}

/* Narrows or excludes the cell with each guess in turn. */
KERNEL_FN void test_separating_rows(cell_model *model) {
    form_separating_row(model);
    exclusion_test(model);
    for (uint32_t k = 1; k < model->plan->separating_rows && !every_lane(is_excluded(model)); k++) {
        improve_separating_row(model);
        exclusion_test(model);
    }
}
