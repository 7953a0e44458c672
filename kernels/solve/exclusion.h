/* The sign test on the preconditioned row that is farthest from zero.
 *
 * Bounding each term by itself supposes that all reach their least value at one point. Often they
 * cannot: s + t + s t is never below -1, because (1 + s) (1 + t) >= 0. In general, for a monomial
 * p t with coefficient q, and coefficients a of p and b of t with q a b > 0, an equal part
 * w <= min(|q|, |a|, |b|) of all three is at least -w together, and not just -3 w. This recovers
 * most of what the row's Bernstein coefficients would show, without a tensor over all unknowns. */
#pragma once

#include "kernels/solve/model.h"

KERNEL_FN lanes toward_zero(lanes value, lanes amount) {
    return value - pick(value > 0, amount, -amount);
}

/* A lower bound on `square` p^2, whose linear part it moves into the coefficient of p. A parabola
 * lies above its tangents, and the one at its lowest point on [-1,1] serves best. */
KERNEL_FN lanes bound_square(lanes square, slot *linear) {
    lanes convex = greater(square, splat(0));
    lanes lowest = -linear->v / greater(2 * convex, greater(magnitude(linear->v), splat(0x1p-500)));
    linear->v += 2 * convex * lowest;
    return lesser(square, -convex * lowest * lowest);
}

/* Uses up `far_row`. */
KERNEL_FN void exclusion_test(cell_model *model) {
    const system_plan *plan = model->plan;
    slot *row = model->far_row;
    lanes least = row[0].v;
    for (uint32_t k = plan->monomial_count - 1; k > model->n; k--) {
        slot *parent = &row[plan->monomials[k].parent];
        slot *factor = &row[1 + plan->monomials[k].axis];
        lanes q = row[k].v;
        if (parent == factor) {
            least += bound_square(q, factor);
        } else if (plan->monomials[k].middle > 0) {
            least += lesser(splat(0), q);
        } else {
            lanes part = lesser(magnitude(q), lesser(magnitude(parent->v), magnitude(factor->v)));
            part = pick(q * parent->v * factor->v > 0, part, splat(0));
            parent->v = toward_zero(parent->v, part);
            factor->v = toward_zero(factor->v, part);
            least -= magnitude(q);
        }
    }
    for (uint32_t j = 0; j < model->n; j++) {
        least += lesser(row[1 + j].v * model->from[j].v, row[1 + j].v * model->to[j].v);
    }
    /* A coefficient here may be rounded once per monomial, on top of the roundings of the sum. */
    model->empty |= least > 4 * model->row_noise[model->n].v;
}
