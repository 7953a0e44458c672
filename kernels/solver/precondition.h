/* The preconditioner Y, and the equations G = Y F.
 *
 * The usual choice, the inverse of the Jacobian A at the centre, is only good on cells so small
 * that F is nearly linear. Here row j of Y is the least-squares choice: it makes the coefficients
 * of G_j - t_j as small as it can, the nonlinear ones Q included:
 *
 *     Y = A' (A A' + Q Q')^-1
 *
 * On small cells this tends to the inverse of A. On large ones it favours the combinations of
 * equations whose nonlinear terms cancel. It exists where A is singular, and takes a Cholesky
 * factorisation, which has no pivoting for lanes to disagree on.
 *
 * No test relies on Y being accurate: any Y gives true bounds. */
#pragma once

#include "kernels/solver/model.h"

/* The ridge is added to the diagonal of A A' + Q Q', whose entries are at most 1. At eight
 * roundoffs it outweighs their rounding. */
#define GRAM_RIDGE 0x1p-50

/* A pivot below this, in a combination of size 1, is within 2^6 of the ridge and is not trusted. */
#define SMALLEST_PIVOT 0x1p-44

KERNEL_FN const slot *linear_terms(const cell_model *model, uint32_t equation) {
    return model->term + model->plan->equation[equation].first_term + 1;
}

/* The lower triangle of A A' + Q Q'. Terms that only one equation has cannot cancel, and are
 * taken together as if they were two equal ones. */
KERNEL_FN void form_gram(cell_model *model) {
    const system_plan *plan = model->plan;
    uint32_t m = model->m;
    for (uint32_t i = 0; i < m; i++) {
        const slot *a = linear_terms(model, i);
        for (uint32_t k = 0; k <= i; k++) {
            const slot *b = linear_terms(model, k);
            lanes sum = splat(0);
            for (uint32_t j = 0; j < model->n; j++) {
                sum += a[j].v * b[j].v;
            }
            model->gram[i * m + k].v = sum;
        }
        lanes own = model->constraint[i].own_spread.v;
        model->gram[i * m + i].v += 0.5 * own * own + GRAM_RIDGE;
    }
    for (uint32_t c = 0; c < plan->column_count; c++) {
        plan_column own = plan->columns[c];
        const plan_shared_term *first = plan->shared_terms + own.first;
        for (const plan_shared_term *a = first; a < plan->shared_terms + own.end; a++) {
            lanes weighted = (own.half_range * own.half_range) * model->term[a->term].v;
            slot *row = model->gram + (size_t)a->equation * m;
            for (const plan_shared_term *b = first; b <= a; b++) {
                row[b->equation].v += weighted * model->term[b->term].v;
            }
        }
    }
}

/* Factors the Gram matrix as L D L'. L replaces its lower triangle, and `pivot` gets 1 / D. */
KERNEL_FN void factor_gram(cell_model *model) {
    uint32_t m = model->m;
    slot *gram = model->gram;
    for (uint32_t i = 0; i < m; i++) {
        slot *row = gram + (size_t)i * m;
        for (uint32_t k = 1; k < i; k++) {
            lanes sum = row[k].v;
            for (uint32_t p = 0; p < k; p++) {
                sum -= row[p].v * gram[k * m + p].v;
            }
            row[k].v = sum;
        }
        lanes pivot = row[i].v;
        for (uint32_t k = 0; k < i; k++) {
            lanes entry = row[k].v * model->constraint[k].pivot.v;
            pivot -= entry * row[k].v;
            row[k].v = entry;
        }
        model->constraint[i].pivot.v = 1 / greater(pivot, splat(GRAM_RIDGE));
    }
}

/* L^-1 F has orthogonal rows of squared length D. This bounds how much of the equations, and so of
 * the ridge, goes into each, and how much of their noise, and compares those with its length. */
KERNEL_FN void assess_combinations(cell_model *model) {
    uint32_t m = model->m;
    double most = noise_limit(model->plan);
    lanes tiny_pivots = splat(0);
    lanes noisy_count = splat(0);
    for (uint32_t i = 0; i < m; i++) {
        lanes size = splat(1);
        lanes noise = model->constraint[i].noise.v;
        for (uint32_t k = 0; k < i; k++) {
            lanes weight = magnitude(model->gram[i * m + k].v);
            size += weight * model->constraint[k].combined_size.v;
            noise += weight * model->constraint[k].combined_noise.v;
        }
        model->constraint[i].combined_size.v = size;
        model->constraint[i].combined_noise.v = noise;
        tiny_pivots += pick(size * size * model->constraint[i].pivot.v > 1 / SMALLEST_PIVOT,
                            splat(1), splat(0));
        noisy_count +=
            pick(noise * noise * model->constraint[i].pivot.v > most * most, splat(1), splat(0));
    }
    model->singular |= tiny_pivots > surplus_equations(model);
    model->noisy |= noisy_count > surplus_equations(model);
}

/* Whether more combinations than the surplus have a squared length below `least`. */
KERNEL_FN lane_mask has_small_pivots(const cell_model *model, double least) {
    lanes count = splat(0);
    for (uint32_t i = 0; i < model->m; i++) {
        count += pick(model->constraint[i].pivot.v > 1 / least, splat(1), splat(0));
    }
    return count > surplus_equations(model);
}

/* Rows of Y and G are formed several at a time, with their sums in registers. That gives the
 * processor independent additions to overlap, and shares the work of following the tables. */
enum { ROWS_AT_ONCE = 5 };

#define EACH_ROW(r) UNROLLED for (int r = 0; r < rows; r++)

/* Turns the first columns of `y`, which is m by `pitch`, from right-hand sides into solutions. */
KERNEL_TEMPLATE void solve_with_gram(const cell_model *model, slot *y, size_t pitch, int rows) {
    size_t m = model->m;
    lanes sum[ROWS_AT_ONCE];
    for (size_t i = 1; i < m; i++) {
        EACH_ROW(r) {
            sum[r] = y[i * pitch + r].v;
        }
        for (size_t k = 0; k < i; k++) {
            EACH_ROW(r) {
                sum[r] -= model->gram[i * m + k].v * y[k * pitch + r].v;
            }
        }
        EACH_ROW(r) {
            y[i * pitch + r].v = sum[r];
        }
    }
    for (size_t i = m; i-- > 0;) {
        EACH_ROW(r) {
            sum[r] = y[i * pitch + r].v * model->constraint[i].pivot.v;
        }
        for (size_t k = m - 1; k > i; k--) {
            EACH_ROW(r) {
                sum[r] -= model->gram[k * m + i].v * y[k * pitch + r].v;
            }
        }
        EACH_ROW(r) {
            y[i * pitch + r].v = sum[r];
        }
    }
}

KERNEL_TEMPLATE void combine_linear_terms(cell_model *model, uint32_t first, int rows) {
    for (uint32_t k = 0; k < model->n; k++) {
        lanes sum[ROWS_AT_ONCE] = {splat(0)};
        for (uint32_t i = 0; i < model->m; i++) {
            EACH_ROW(r) {
                sum[r] += weights_of(model, i)[first + r].v * linear_terms(model, i)[k].v;
            }
        }
        EACH_ROW(r) {
            model->row_linear[(first + r) * model->n + k].v = sum[r];
        }
    }
}

KERNEL_TEMPLATE void combine_summaries(cell_model *model, uint32_t first, int rows) {
    lanes middle[ROWS_AT_ONCE] = {splat(0)};
    lanes spread[ROWS_AT_ONCE] = {splat(0)};
    lanes noise[ROWS_AT_ONCE] = {splat(0)};
    lanes gain[ROWS_AT_ONCE] = {splat(0)};
    for (uint32_t i = 0; i < model->m; i++) {
        EACH_ROW(r) {
            lanes weight = weights_of(model, i)[first + r].v;
            middle[r] += weight * model->constraint[i].middle.v;
            spread[r] += magnitude(weight) * model->constraint[i].own_spread.v;
            noise[r] += magnitude(weight) * model->constraint[i].noise.v;
            gain[r] += magnitude(weight);
        }
    }
    EACH_ROW(r) {
        model->row[first + r].middle.v = middle[r];
        model->row[first + r].spread.v = spread[r];
        model->row[first + r].noise.v = noise[r];
        model->row[first + r].gain.v = gain[r];
    }
}

KERNEL_TEMPLATE void combine_shared_terms(cell_model *model, uint32_t first, int rows) {
    const system_plan *plan = model->plan;
    lanes spread[ROWS_AT_ONCE] = {splat(0)};
    for (uint32_t c = 0; c < plan->column_count; c++) {
        plan_column own = plan->columns[c];
        lanes sum[ROWS_AT_ONCE] = {splat(0)};
        for (uint32_t s = own.first; s < own.end; s++) {
            plan_shared_term shared = plan->shared_terms[s];
            const slot *weights = weights_of(model, shared.equation) + first;
            EACH_ROW(r) {
                sum[r] += weights[r].v * model->term[shared.term].v;
            }
        }
        EACH_ROW(r) {
            spread[r] += own.half_range * magnitude(sum[r]);
        }
    }
    EACH_ROW(r) {
        model->row[first + r].spread.v += spread[r];
    }
}

KERNEL_TEMPLATE void form_rows(cell_model *model, uint32_t first, int rows) {
    solve_with_gram(model, model->y + first, model->n + 1, rows);
    combine_summaries(model, first, rows);
    combine_linear_terms(model, first, rows);
    combine_shared_terms(model, first, rows);
}

/* Forms rows 0 to n - 1. */
KERNEL_FN void precondition(cell_model *model) {
    form_gram(model);
    factor_gram(model);
    assess_combinations(model);
    uint32_t n = model->n;
    for (uint32_t i = 0; i < model->m; i++) {
        for (uint32_t j = 0; j < n; j++) {
            weights_of(model, i)[j].v = linear_terms(model, i)[j].v;
        }
    }
    for (uint32_t first = 0, left = n; left > 0; left = n - first) {
        uint32_t rows = left <= ROWS_AT_ONCE ? left : left == 6 ? 3 : ROWS_AT_ONCE;
        if (rows == 1) {
            form_rows(model, first, 1);
        } else if (rows == 2) {
            form_rows(model, first, 2);
        } else if (rows == 3) {
            form_rows(model, first, 3);
        } else if (rows == 4) {
            form_rows(model, first, 4);
        } else {
            form_rows(model, first, ROWS_AT_ONCE);
        }
        first += rows;
    }
}
