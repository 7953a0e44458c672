/* The `real` of formulas.h in kernels: a double-double, with a bound on its distance from the
 * truth.
 *
 * With u the unit roundoff, a low part is at most u times its high part. A sum then rounds by under
 * 4 u^2 (|a| + |b|), and a product by under 7 u^2 |a b|. The bounds' own rounding, and underflow,
 * are allowed for once, in real_error_bound. */
#pragma once

#include "kernels/lanes.h"

#define BALL_ARITHMETIC_ROUNDOFF (8 * UNIT_ROUNDOFF * UNIT_ROUNDOFF)

typedef struct {
    double high, low, radius;
} real;

KERNEL_FN real real_of(double value) {
    real exact = {value, 0, 0};
    return exact;
}

/* a + b exactly, with this radius. */
KERNEL_FN real real_two_sum(double a, double b, double radius) {
    double high = a + b;
    double b_part = high - a;
    real sum = {high, (a - (high - b_part)) + (b - b_part), radius};
    return sum;
}

KERNEL_FN real real_add(real a, real b) {
    real highs = real_two_sum(a.high, b.high, 0);
    double radius = a.radius + b.radius + BALL_ARITHMETIC_ROUNDOFF * (fabs(a.high) + fabs(b.high));
    return real_two_sum(highs.high, highs.low + (a.low + b.low), radius);
}

KERNEL_FN real real_sub(real a, real b) {
    real negated = {-b.high, -b.low, b.radius};
    return real_add(a, negated);
}

KERNEL_FN real real_mul(real a, real b) {
    double high = a.high * b.high;
    double low = fma(a.high, b.low, fma(a.low, b.high, fma(a.high, b.high, -high)));
    double radius = fabs(a.high) * b.radius + (fabs(b.high) + b.radius) * a.radius +
                    BALL_ARITHMETIC_ROUNDOFF * fabs(high);
    return real_two_sum(high, low, radius);
}

/* A bound on the error of the high part that holds for formulas of up to a thousand steps. */
KERNEL_FN double real_error_bound(real a) {
    return a.radius * (1 + 0x1p-40) + fabs(a.low) + 0x1p-900;
}

/* 1 or -1, or 0 if it cannot be told. */
KERNEL_FN int real_sign(real a) {
    return (a.high > real_error_bound(a)) - (a.high < -real_error_bound(a));
}

/* Whether a / b, if it lies in [-1, 1], can be given within `allowed`. */
KERNEL_FN bool real_divide_within(real a, real b, double allowed, double *ratio) {
    *ratio = a.high / b.high;
    return real_error_bound(a) + real_error_bound(b) < (allowed - 2 * UNIT_ROUNDOFF) * fabs(b.high);
}
