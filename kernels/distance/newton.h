/* Newton's method for the least distance within a box, in the 2 coordinates of one panel or the 4
 * of two. It proves nothing: the searches bound what it may have missed. */
#pragma once

#include "core/interval.h"
#include "kernels/vec4.h"

enum { NEWTON_MOST = 4 };

/* Half the squared distance, to second order. */
typedef struct {
    double value;
    double gradient[NEWTON_MOST];
    double hessian[NEWTON_MOST][NEWTON_MOST]; /* on and below the diagonal */
    double speed[NEWTON_MOST];                /* the squared length of each tangent */
} distance_jet;

/* Of a tangent's squared length. Along a valley of equal distances, steps are no longer than noise
 * over this. */
#define LEAST_PIVOT 0x1p-30

/* By L D L' with each pivot made positive, so that the step goes downhill. */
KERNEL_TEMPLATE void solve_for_step(int count, const distance_jet *here, const bool *is_held,
                                    double *step) {
    double lower[NEWTON_MOST][NEWTON_MOST];
    double inverse[NEWTON_MOST];
    UNROLLED
    for (int i = 0; i < count; i++) {
        double pivot = here->hessian[i][i];
        double scaled[NEWTON_MOST];
        step[i] = -here->gradient[i];
        UNROLLED
        for (int k = 0; k < i; k++) {
            scaled[k] = here->hessian[i][k];
            UNROLLED
            for (int m = 0; m < k; m++) {
                scaled[k] -= scaled[m] * lower[k][m];
            }
            lower[i][k] = scaled[k] * inverse[k];
            pivot -= scaled[k] * lower[i][k];
            step[i] -= lower[i][k] * step[k];
        }
        inverse[i] = is_held[i] ? 0 : 1 / most_of(fabs(pivot), LEAST_PIVOT * here->speed[i]);
    }
    UNROLLED
    for (int back = 1; back <= count; back++) {
        int i = count - back;
        step[i] *= inverse[i];
        UNROLLED
        for (int k = i + 1; k < count; k++) {
            step[i] -= lower[k][i] * step[k];
        }
    }
}

KERNEL_FN bool leaves_range(interval range, double x, double direction) {
    return direction < 0 ? x <= range.lower : direction > 0 && x >= range.upper;
}

/* Moves `at` by a step, or up to the side of the box. Returns false, and stays, if a whole step
 * would gain less than `enough` in the squared distance. */
KERNEL_TEMPLATE bool step_downhill(int count, const distance_jet *here, const interval *box,
                                   double enough, double *at) {
    bool is_held[NEWTON_MOST];
    double step[NEWTON_MOST];
    UNROLLED
    for (int i = 0; i < count; i++) {
        is_held[i] =
            !(here->speed[i] > 0x1p-900) || leaves_range(box[i], at[i], -here->gradient[i]);
    }
    for (bool is_blocked = true; is_blocked;) {
        solve_for_step(count, here, is_held, step);
        is_blocked = false;
        UNROLLED
        for (int i = 0; i < count; i++) {
            bool leaves = !is_blocked && leaves_range(box[i], at[i], step[i]);
            is_held[i] = is_held[i] || leaves;
            is_blocked = is_blocked || leaves;
        }
    }
    double gain = 0;
    double share = 1;
    UNROLLED
    for (int i = 0; i < count; i++) {
        double room = (step[i] > 0 ? box[i].upper : box[i].lower) - at[i];
        gain -= here->gradient[i] * step[i];
        share = fabs(step[i]) * share > fabs(room) ? room / step[i] : share;
    }
    if (!(gain > most_of(enough, 0x1p-50 * here->value))) {
        return false;
    }
    /* A little further, so that rounding does not leave it just short of the side. */
    share = share < 1 ? share * (1 + 0x1p-40) : 1;
    UNROLLED
    for (int i = 0; i < count; i++) {
        at[i] = clamped(at[i] + share * step[i], box[i].lower, box[i].upper);
    }
    return true;
}
