/* Newton's method for the least distance within a box, in the 2 coordinates of one patch or the 4
 * of two. It proves nothing: the searches bound what it may have missed.
 *
 * Unlike the projectors of core/projection.h, it uses the exact Hessian and an active set. The
 * searches need both, because their targets are far from the surface and their minima often lie on
 * a side of the box. */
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

/* The least pivot, as a share of a tangent's squared length (heuristic). Along a valley of equal
 * distances the Hessian is singular, and this keeps rounding noise from causing long steps. */
#define NEWTON_LEAST_PIVOT 0x1p-30

/* An iterate is accepted if its squared distance is at most this factor above the best one, so that
 * rounding does not reject the last steps (heuristic). */
#define NEWTON_ALLOWED_RISE (1 + 0x1p-40)

/* A gain below this share of the squared distance is a few roundings of it. */
#define NEWTON_LEAST_GAIN 0x1p-50

/* A coordinate whose tangent has a smaller squared length is held, or its pivot could underflow. */
#define NEWTON_LEAST_SPEED 0x1p-900

/* A step to a side of the box is this much longer, so that rounding does not leave it short. */
#define NEWTON_OVERSHOOT (1 + 0x1p-40)

/* Solves for the Newton step by L D L', with each pivot made positive so that the step goes
 * downhill. Held coordinates do not move. */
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
        inverse[i] = is_held[i] ? 0 : 1 / most_of(fabs(pivot), NEWTON_LEAST_PIVOT * here->speed[i]);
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

/* Moves `at` by a Newton step, or up to the side of the box. Returns false, and leaves `at` alone,
 * if a whole step would gain less than `enough` in the squared distance. */
KERNEL_TEMPLATE bool step_downhill(int count, const distance_jet *here, const interval *box,
                                   double enough, double *at) {
    bool is_held[NEWTON_MOST];
    double step[NEWTON_MOST];
    UNROLLED
    for (int i = 0; i < count; i++) {
        is_held[i] = !(here->speed[i] > NEWTON_LEAST_SPEED) ||
                     leaves_range(box[i], at[i], -here->gradient[i]);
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
    if (!(gain > most_of(enough, NEWTON_LEAST_GAIN * here->value))) {
        return false;
    }
    share = share < 1 ? share * NEWTON_OVERSHOOT : 1;
    UNROLLED
    for (int i = 0; i < count; i++) {
        at[i] = clamped(at[i] + share * step[i], box[i].lower, box[i].upper);
    }
    return true;
}
